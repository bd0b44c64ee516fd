package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.picture.Png;
import io.phaseflow.spark.internal.format.tiff.TiffWriter;
import io.phaseflow.spark.internal.report.Page;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The amplitude and the phase of a scan's picture and of its probe. What is not lit is dark blue. */
final class ScanPictures {
    private static final double[] UNLIT = {0.05, 0.08, 0.25};

    private final Map<String, byte[]> files = new LinkedHashMap<>();
    private final Map<String, String> captions = new LinkedHashMap<>();

    /** A volume shows its middle slice. */
    ScanPictures(Picture picture) throws IOException {
        Image x = picture.image();
        Shape plane = new Shape(x.shape().height(), x.shape().width());
        int from = x.size() / plane.size() / 2 * plane.size();
        double[] lit = plane.map(j -> picture.lit()[from + j]);
        boolean pupil = picture.get(Experiment.ZERNIKE).length > 0;
        for (boolean phase : List.of(false, true)) {
            String name = phase ? "x-phase" : "x";
            double[] values = plane.map(j -> phase ? x.phase(from + j) : x.modulus(from + j));
            draw(
                    name,
                    (pupil ? "Pupil, " : "Object, ") + (phase ? "phase" : "amplitude"),
                    values,
                    lit,
                    plane.lengths(),
                    pupil ? -1 : picture.pixel()[1]);
            ByteArrayOutputStream tiff = new ByteArrayOutputStream();
            TiffWriter.write(
                    Views.join(
                            Views.of(
                                    Shapes.longs(plane.lengths()),
                                    new Slab(plane.map(j -> lit[j] > 0 ? values[j] : Double.NaN), null)),
                            null,
                            Scalar.FLOAT32),
                    tiff);
            files.put(name + ".tif", tiff.toByteArray());
        }
        for (String part : Stream.of(Experiment.PROBE, Experiment.PUPIL)
                .filter(name -> picture.get(name).length > 0)
                .toList()) {
            Shape frame = Shape.of(picture.get(Experiment.PUPIL_SHAPE));
            Image probe = new Image(Modes.split(picture.get(part), frame.size()).get(0), frame);
            double[] moduli = frame.map(probe::modulus);
            double top = Vectors.max(moduli);
            String title = part.equals(Experiment.PROBE) ? "Probe, " : "Pupil, ";
            draw("probe", title + "amplitude", moduli, frame.map(j -> 1), frame.lengths(), -1);
            draw(
                    "probe-phase",
                    title + "phase",
                    frame.map(probe::phase),
                    frame.map(j -> moduli[j] > 0.05 * top ? 1 : 0),
                    frame.lengths(),
                    -1);
        }
    }

    /** The phase, which shows more of most objects than the amplitude does. */
    static byte[] preview(Picture picture) throws IOException {
        return Objects.requireNonNull(new ScanPictures(picture).files.get("x-phase.png"));
    }

    /** With a bar in metres if the pixel's size is known, in pixels if it is 0, and with none if it is negative. */
    private void draw(String name, String title, double[] values, double[] lit, int[] shape, double pixel)
            throws IOException {
        double[] sorted = IntStream.range(0, values.length)
                .filter(j -> lit[j] > 0)
                .mapToDouble(j -> values[j])
                .sorted()
                .toArray();
        double black = sorted.length == 0 ? 0 : sorted[sorted.length / 400];
        double white = sorted.length == 0 ? 1 : sorted[sorted.length - 1 - sorted.length / 400];
        List<double[]> bands = Arrays.stream(UNLIT)
                .mapToObj(unlit -> IntStream.range(0, values.length)
                        .mapToDouble(j ->
                                lit[j] > 0 ? (values[j] - black) / Math.max(Double.MIN_NORMAL, white - black) : unlit)
                        .toArray())
                .toList();
        String caption = title + ", from " + Names.brief(black) + " (black) to " + Names.brief(white) + " (white)";
        if (pixel >= 0 && Math.min(shape[0], shape[1]) >= 8) {
            double unit = pixel > 0 ? pixel : 1;
            double quarter = unit * shape[1] / 4;
            double decade = Math.pow(10, Math.floor(Math.log10(quarter)));
            double bar = decade * (quarter >= 5 * decade ? 5 : quarter >= 2 * decade ? 2 : 1);
            int thick = Math.max(1, shape[0] / 80);
            for (int row = shape[0] - 3 * thick; row < shape[0] - 2 * thick; row++) {
                for (int band = 0; band < 3; band++) {
                    Arrays.fill(
                            bands.get(band),
                            row * shape[1] + 2 * thick,
                            Math.min(values.length, row * shape[1] + 2 * thick + (int) Math.round(bar / unit)),
                            band < 2 ? 1 : 0);
                }
            }
            caption += "; the bar is " + (pixel == 0 ? Math.round(bar) + " pixels" : Names.length(bar));
        }
        files.put(name + ".png", Png.of(shape[0], shape[1], bands));
        captions.put(name + ".png", caption);
    }

    Map<String, byte[]> files() {
        return files;
    }

    void show(Page page) {
        captions.forEach((name, caption) -> page.picture(Objects.requireNonNull(files.get(name)), caption));
    }
}
