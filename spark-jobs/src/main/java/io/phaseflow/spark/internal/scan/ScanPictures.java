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
import io.phaseflow.spark.internal.report.ColourBar;
import io.phaseflow.spark.internal.report.Page;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The amplitude and the phase of a scan's object and of its probe. What is not lit is dark blue. */
final class ScanPictures {
    private static final double[] UNLIT = {0.05, 0.08, 0.25};

    /** A phase that spans more, in radians, has wrapped or is about to. */
    private static final double WRAPS = 5.5;

    private final Map<String, byte[]> files = new LinkedHashMap<>();
    private final List<Consumer<Page>> figures = new ArrayList<>();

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
                    picture.pixel()[1]);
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
            double pixel = part.equals(Experiment.PROBE) ? picture.pixel()[1] : 0;
            String title = part.equals(Experiment.PROBE) ? "Probe, " : "Pupil, ";
            draw("probe", title + "amplitude", moduli, frame.map(j -> 1), frame.lengths(), pixel);
            draw(
                    "probe-phase",
                    title + "phase",
                    frame.map(probe::phase),
                    frame.map(j -> moduli[j] > 0.05 * top ? 1 : 0),
                    frame.lengths(),
                    pixel);
        }
    }

    /** The phase, which shows more of most objects than the amplitude does. */
    static byte[] preview(Picture picture) throws IOException {
        return Objects.requireNonNull(new ScanPictures(picture).files.get("x-phase.png"));
    }

    /** With a bar in metres if the pixel's size is known, and in pixels if it is 0. */
    private void draw(String name, String title, double[] values, double[] lit, int[] shape, double pixel)
            throws IOException {
        double[] sorted = IntStream.range(0, values.length)
                .filter(j -> lit[j] > 0)
                .mapToDouble(j -> values[j])
                .sorted()
                .toArray();
        double black = sorted.length == 0 ? 0 : sorted[sorted.length / 400];
        double white = sorted.length == 0 ? 1 : sorted[sorted.length - 1 - sorted.length / 400];
        boolean phase = name.endsWith("phase");
        ColourBar colours = phase && white - black > WRAPS
                ? ColourBar.PHASE
                : new ColourBar(black, white, false, phase ? " rad" : "");
        List<double[]> bands = IntStream.range(0, 3)
                .mapToObj(band ->
                        Vectors.of(values.length, j -> lit[j] > 0 ? colours.colour(values[j], band) : UNLIT[band]))
                .toList();
        String caption = title;
        if (Math.min(shape[0], shape[1]) >= 8) {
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
            caption += "; the yellow bar is " + (pixel == 0 ? Math.round(bar) + " pixels" : Names.length(bar));
        }
        byte[] png = Png.of(shape[0], shape[1], bands);
        files.put(name + ".png", png);
        String whole = caption;
        figures.add(page -> page.picture(png, whole, colours));
    }

    Map<String, byte[]> files() {
        return files;
    }

    void show(Page page) {
        figures.forEach(figure -> figure.accept(page));
    }
}
