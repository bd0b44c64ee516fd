package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.model.scan.Experiment;
import io.phaseflow.internal.model.scan.FocalStack;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.Scalar;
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

/** The amplitude and the phase of a scan's picture and of its probe. What is not lit is dark blue. */
final class ScanPictures {
    private static final double[] UNLIT = {0.05, 0.08, 0.25};

    private final Map<String, byte[]> files = new LinkedHashMap<>();
    private final Map<String, String> captions = new LinkedHashMap<>();

    /** A volume shows its middle slice. */
    ScanPictures(Solution solution) throws IOException {
        int[] all = shape(solution, Experiment.SHAPE);
        int[] shape = {all.length > 1 ? all[all.length - 2] : 1, all[all.length - 1]};
        int area = shape[0] * shape[1];
        int from = solution.n() / area / 2 * area;
        double[] lit = Arrays.copyOfRange(ScanFiles.part(solution, Experiment.LIT), from, from + area);
        double pixel = ScanFiles.part(solution, Experiment.PIXEL)[1];
        boolean pupil = ScanFiles.part(solution, FocalStack.ZERNIKE).length > 0;
        for (boolean phase : List.of(false, true)) {
            String name = phase ? "x-phase" : "x";
            double[] values = Arrays.copyOfRange(plane(solution.x(), solution.n(), phase), from, from + area);
            draw(
                    name,
                    (pupil ? "Pupil, " : "Object, ") + (phase ? "phase" : "amplitude"),
                    values,
                    lit,
                    shape,
                    pupil ? -1 : pixel);
            ByteArrayOutputStream tiff = new ByteArrayOutputStream();
            Slab shown = new Slab(
                    IntStream.range(0, values.length)
                            .mapToDouble(j -> lit[j] > 0 ? values[j] : Double.NaN)
                            .toArray(),
                    null);
            TiffWriter.write(Views.join(Views.of(new long[] {shape[0], shape[1]}, shown), null, Scalar.FLOAT32), tiff);
            files.put(name + ".tif", tiff.toByteArray());
        }
        for (String part : List.of("probe", Experiment.PUPIL)) {
            double[] probe = ScanFiles.part(solution, part);
            if (probe.length > 0) {
                int[] frame = shape(solution, Experiment.PUPIL_SHAPE);
                double[] moduli = plane(probe, frame[0] * frame[1], false);
                double top = Arrays.stream(moduli).max().orElse(0);
                String title = part.equals("probe") ? "Probe, " : "Pupil, ";
                draw(
                        "probe",
                        title + "amplitude",
                        moduli,
                        Arrays.stream(moduli).map(r -> 1).toArray(),
                        frame,
                        -1);
                draw(
                        "probe-phase",
                        title + "phase",
                        plane(probe, moduli.length, true),
                        Arrays.stream(moduli).map(r -> r > 0.05 * top ? 1 : 0).toArray(),
                        frame,
                        -1);
            }
        }
    }

    private static int[] shape(Solution solution, String part) {
        return Arrays.stream(ScanFiles.part(solution, part))
                .mapToInt(length -> (int) length)
                .toArray();
    }

    /** Of the first so many entries. */
    private static double[] plane(double[] z, int count, boolean phase) {
        int half = z.length / 2;
        return IntStream.range(0, count)
                .mapToDouble(j -> phase ? Math.atan2(z[half + j], z[j]) : Math.hypot(z[j], z[half + j]))
                .toArray();
    }

    /** The phase, which shows more of most objects than the amplitude does. */
    static byte[] preview(Solution solution) throws IOException {
        return Objects.requireNonNull(new ScanPictures(solution).files.get("x-phase.png"));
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
            caption += "; the bar is "
                    + (pixel == 0
                            ? Math.round(bar) + " pixels"
                            : bar < 0.99e-6 ? Names.brief(bar * 1e9) + " nm" : Names.brief(bar * 1e6) + " um");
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
