package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.report.ArrowMap;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.report.Page;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** The page of an imaging job. */
final class ScanReport {
    /** A chart shows no more points. */
    private static final int MOST_POINTS = 600;

    private ScanReport() {}

    private static List<Chart.Point> series(double[] values, int each, int which, IntToDoubleFunction x) {
        return IntStream.range(0, values.length / each)
                .filter(k -> k % (1 + values.length / each / MOST_POINTS) == 0)
                .mapToObj(k -> Chart.Point.at(x.applyAsDouble(k), values[each * k + which]))
                .toList();
    }

    static String html(
            String command, Solution solution, Outcome outcome, ScanPictures pictures, Map<String, Object> inputs) {
        Page page = new Page("phaseflow " + command).verdict(outcome);
        pictures.show(page);
        outcome.details().forEach(page::paragraph);
        solution.fitted().corrections().forEach(page::paragraph);
        Picture picture = Picture.of(solution);
        double[] rings = picture.get(Experiment.RINGS);
        double[] moves = picture.get(Experiment.CORRECTIONS);
        double[] waves = picture.get(Experiment.ZERNIKE);
        if (rings.length > 0) {
            page.figure(new Chart(
                            command.equals("cdi")
                                    ? "Phase retrieval transfer function (PRTF)"
                                    : "Fourier ring correlation (FRC) of two half sets",
                            "cycles per pixel",
                            "correlation")
                    .fraction()
                    .line("measured", series(rings, 3, 1, k -> rings[3 * k]), true)
                    .line("threshold", series(rings, 3, 2, k -> rings[3 * k]), false)
                    .svg());
        }
        if (Vectors.norm(moves) > 0) {
            boolean leds = picture.get("illumination").length > 0;
            page.figure(ArrowMap.svg(
                    leds ? "LED corrections" : "Position corrections",
                    picture.get(leds ? "illumination" : "positions"),
                    moves));
        }
        if (waves.length > 0) {
            page.figure(new Chart("Zernike coefficients", "Noll's index", "waves")
                    .line("", series(waves, 1, 0, k -> k + 1), true)
                    .svg());
        }
        page.figure(new Chart("Convergence", "passes", "residual")
                .logY()
                .line(
                        "",
                        solution.trace().history().stream()
                                .map(step -> Chart.Point.at(step.passes(), step.residual()))
                                .toList(),
                        false)
                .svg());
        return page.table(List.copyOf(inputs.keySet()), List.of(List.copyOf(inputs.values())))
                .html();
    }
}
