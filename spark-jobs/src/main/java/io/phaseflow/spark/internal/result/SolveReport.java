package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.report.Page;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The page of one solve: its verdict, its picture, its fit and its convergence. {@code shown} are the first columns. */
record SolveReport(Finished solve, List<Solution> shown) {
    private static final int POINTS = 400;
    /** How much of the map is read again to show the fit. */
    private static final int NUMBERS = 1 << 19;

    /** {@code pairs} are the {@link Fitted#PAIRS}, if an instrument was fitted. */
    String html(
            Outcome outcome,
            List<String> warnings,
            Map<String, byte[]> pictures,
            MatrixFigures matrix,
            double @Nullable [] pairs)
            throws IOException {
        Page page = new Page("phaseflow solve").verdict(outcome);
        if (matrix.wanted()) {
            matrix.show(page);
        } else if (pictures.isEmpty()) {
            signal(page);
        } else {
            pictures.forEach((name, png) -> page.picture(
                    png, name.contains("phase") ? "Phase, from -pi (black) to pi (white)" : "The recovered signal"));
        }
        outcome.details().forEach(page::paragraph);
        warnings.forEach(warning -> page.paragraph("warning: " + warning));
        fit(
                page,
                pairs != null ? fromPairs(pairs) : firstRows(),
                pairs != null ? ", with the fitted terms" : solve.data().columns > 1 ? ", " + name(0) : "");
        Chart convergence = new Chart("Convergence of " + solve.settings().methodName(), "passes", "residual").logY();
        for (int k = 0; k < shown.size(); k++) {
            List<Step> history = shown.get(k).trace().history();
            convergence.line(
                    name(k),
                    history.stream()
                            .filter(step -> step.iteration() % (1 + history.size() / POINTS) == 0
                                    || step.iteration() == history.size() - 1)
                            .map(step -> Chart.Point.at(step.passes(), step.residual()))
                            .toList(),
                    false);
        }
        Map<String, Object> inputs = solve.request().inputs().describe();
        return page.figure(convergence.svg())
                .table(List.copyOf(inputs.keySet()), List.of(List.copyOf(inputs.values())))
                .html();
    }

    private String name(int column) {
        return shown.size() == 1
                ? ""
                : (solve.data().layout.storage().pattern().length > 0 ? "band " : "column ") + column;
    }

    /** A signal of one axis, by its values if it is real, and otherwise by its amplitude and its phase. */
    private void signal(Page page) {
        int n = shown.get(0).n();
        boolean real = shown.stream().allMatch(one -> one.x().length == n);
        for (String what : real ? List.of("value") : List.of("amplitude", "phase")) {
            Chart chart = new Chart("The recovered signal" + (real ? "" : ": " + what), "entry", what);
            for (int k = 0; k < shown.size(); k++) {
                double[] z = Phase.complex(shown.get(k).x(), n);
                int stride = 1 + n / (5 * POINTS);
                // Of several entries in one place the largest is drawn, so that no spike is lost.
                List<Chart.Point> points = IntStream.iterate(0, from -> from < n, from -> from + stride)
                        .mapToObj(from -> IntStream.range(from, Math.min(n, from + stride))
                                .boxed()
                                .max(Comparator.comparingDouble(j -> Phase.modulus(z, n, j)))
                                .orElseThrow())
                        .map(j -> Chart.Point.at(
                                j,
                                real
                                        ? z[j]
                                        : what.equals("phase") ? Math.atan2(z[n + j], z[j]) : Phase.modulus(z, n, j)))
                        .toList();
                if (what.equals("phase")) {
                    chart.dots(name(k), points);
                } else {
                    chart.line(name(k), points, n <= 64);
                }
            }
            page.figure(chart.svg());
        }
    }

    private record Reading(long row, double measured, double fitted) {}

    private void fit(Page page, List<Reading> readings, String of) {
        String what = Model.of(solve.data().layout).quantity();
        String frame = solve.data().layout.rowsEach() > 1 ? "reading" : "frame";
        page.figure(new Chart("Measured against fitted" + of, "measured " + what, "fitted " + what)
                .scatter(readings.stream()
                        .map(one -> Chart.Point.at(one.measured, one.fitted))
                        .toList())
                .svg());
        page.figure(new Chart("Residual against " + frame + of, frame, "measured less fitted")
                .dots(
                        "",
                        readings.stream()
                                .map(one -> Chart.Point.at((double) one.row, one.measured - one.fitted))
                                .toList())
                .svg());
        page.figure(new Chart("Residual against fitted value" + of, "fitted " + what, "measured less fitted")
                .dots(
                        "",
                        readings.stream()
                                .map(one -> Chart.Point.at(one.fitted, one.measured - one.fitted))
                                .toList())
                .svg());
    }

    private List<Reading> fromPairs(double[] pairs) {
        long stride = Fitted.stride(solve.data().layout.rows());
        return IntStream.range(0, pairs.length / 2)
                .mapToObj(k -> new Reading(k * stride, pairs[2 * k], pairs[2 * k + 1]))
                .toList();
    }

    /** In floats, if the solve ran in them and the residual hides their rounding. */
    private RowOperator operator(Block block) {
        Solution first = shown.get(0);
        return first.trace().narrowBits() > 0 && MeasurementSystem.hidesFloats(first.residual())
                ? block.operator.narrowed(Float.SIZE)
                : block.operator;
    }

    /** From the first blocks alone, so that the driver need not read all of A. */
    private List<Reading> firstRows() {
        Dataset data = solve.data();
        long units = Math.min(
                data.layout.units(),
                Math.max(
                        Math.min(POINTS / data.layout.rowsEach() + 1, data.layout.perBlock(data.layout.units())),
                        NUMBERS / data.layout.storage().numbersEach(data.layout)));
        int stride = Fitted.stride(units * data.layout.rowsEach());
        List<Reading> found = new ArrayList<>();
        data.blocks(0, units, List.of(0), solve.settings())
                .forEachRemaining(block -> operator(block)
                        .sweep(
                                shown.get(0).x(),
                                (from, count, re, im, offset) -> {
                                    // A user's operator shows all its rows, however few were asked for.
                                    int wanted = Math.min(count, block.readings.size() - from);
                                    for (int i = Math.floorMod(-block.first - from, stride); i < wanted; i += stride) {
                                        found.add(new Reading(
                                                block.first + from + i,
                                                block.readings.amplitude(from + i),
                                                Model.of(data.layout).shown(re[offset + i], im[offset + i])));
                                    }
                                },
                                null));
        return found;
    }
}
