package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The cells that differ only in m, with their thresholds: the rows of {@code thresholds.csv}. */
record CurveSummary(List<CellSummary> cells, List<Threshold> thresholds) {
    static final List<String> COLUMNS = Stream.concat(
                    Curve.COLUMNS.stream(), Stream.of("rate", "ratio", "low", "high", "trials", "status"))
            .toList();

    /** A curve that was searched has the thresholds of its searches. Any other with two cells is fitted at the rates. */
    static List<CurveSummary> of(
            List<CellSummary> cells, List<Double> rates, Map<List<String>, List<Threshold>> searched) {
        Map<List<String>, List<CellSummary>> curves = new LinkedHashMap<>();
        for (CellSummary cell : cells) {
            curves.computeIfAbsent(Curve.withoutM(cell.first().cell()), curve -> new ArrayList<>())
                    .add(cell);
        }
        List<CurveSummary> summaries = new ArrayList<>();
        curves.forEach((curve, its) -> {
            if (searched.containsKey(curve)) {
                summaries.add(new CurveSummary(its, searched.get(curve)));
            } else if (its.size() > 1) {
                SortedMap<Double, Tally> tallies = new TreeMap<>();
                its.forEach(cell -> tallies.put(cell.ratio(), cell.tally()));
                summaries.add(new CurveSummary(
                        its,
                        rates.stream()
                                .map(rate -> Threshold.of(tallies, rate).ifBounded())
                                .toList()));
            }
        });
        return summaries;
    }

    /** Whether the measured rates cross any rate that was sought. */
    boolean crossed() {
        return thresholds.stream().anyMatch(threshold -> threshold.curve() != null);
    }

    CellSummary first() {
        return cells.get(0);
    }

    /** The numbers of a row, which follow its coordinates. Six decimals are far below any interval. */
    static List<Object> values(Threshold threshold) {
        return List.of(
                threshold.rate(),
                Math.rint(threshold.ratio() * 1e6) / 1e6,
                Math.rint(threshold.low() * 1e6) / 1e6,
                Math.rint(threshold.high() * 1e6) / 1e6,
                threshold.trials(),
                threshold.status());
    }
}
