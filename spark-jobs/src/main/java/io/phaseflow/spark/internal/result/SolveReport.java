package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The page of one solve: its verdict, convergence, fit and picture. */
final class SolveReport {
    private static final int POINTS = 400;

    private SolveReport() {}

    static String html(
            Finished solve,
            String summary,
            List<Solution> shown,
            double @Nullable [] pairs,
            Map<String, byte[]> pictures) {
        Page page = new Page("phaseflow solve");
        summary.lines().filter(line -> !line.startsWith("wrote ")).forEach(page::paragraph);
        Map<String, Object> inputs = solve.request().inputs().describe();
        page.table(List.copyOf(inputs.keySet()), List.of(List.copyOf(inputs.values())));
        Chart convergence =
                new Chart("Convergence of " + Names.of(solve.settings().get(Key.METHOD)), "passes", "residual").logY();
        for (int k = 0; k < shown.size(); k++) {
            List<Step> history = shown.get(k).trace().history();
            int stride = 1 + history.size() / POINTS;
            convergence.line(
                    shown.size() > 1 ? "column " + k : "",
                    history.stream()
                            .filter(step -> step.iteration() % stride == 0 || step.iteration() == history.size() - 1)
                            .map(step -> Chart.Point.at(step.passes(), step.residual()))
                            .toList(),
                    false);
        }
        page.figure(convergence.svg())
                .figure((pairs == null
                                ? fit(solve, shown.get(0))
                                : new Chart(
                                                "Measured against fitted, with the instrument",
                                                "measured amplitude",
                                                "fitted amplitude")
                                        .scatter(IntStream.range(0, pairs.length / 2)
                                                .mapToObj(k -> Chart.Point.at(pairs[2 * k], pairs[2 * k + 1]))
                                                .toList()))
                        .svg());
        pictures.forEach((name, png) -> page.picture(
                png, name.contains("phase") ? "Phase, from -pi (black) to pi (white)" : "The recovered signal"));
        return page.html();
    }

    /** From the first rows alone, so that the driver need not hold more of A than one block. */
    private static Chart fit(Finished solve, Solution solution) {
        Dataset data = solve.data();
        int units = (int) Math.min(Math.min(POINTS, data.layout.units()), data.layout.perBlock(data.layout.units()));
        Readings readings = data.readings(0, units, 0, 1, solve.settings()).get(0);
        int stride = 1 + readings.size() / (POINTS + 1);
        List<Chart.Point> points = new ArrayList<>();
        data.operator(0, units, solve.settings().get(Key.PRECISION))
                .sweep(
                        solution.x(),
                        (from, count, re, im, offset) -> {
                            for (int i = 0; i < count; i++) {
                                if ((from + i) % stride == 0) {
                                    points.add(Chart.Point.at(
                                            readings.amplitude(from + i),
                                            Model.of(data.layout).shown(re[offset + i], im[offset + i])));
                                }
                            }
                        },
                        null);
        String what = Model.of(data.layout).quantity();
        return new Chart(
                        "Measured against fitted" + (data.columns > 1 ? ", column 0" : "") + " (" + points.size()
                                + " rows)",
                        "measured " + what,
                        "fitted " + what)
                .scatter(points);
    }
}
