package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** Tells which trials to run next. A grid is one round; the searches of a sweep share their rounds, and so Spark's jobs. */
final class Rounds {
    /** A search, and what it searches. */
    private record Running(Curve curve, Search search) {}

    private final Grid grid;
    private final SweepFolder folder;
    private final List<Running> searches = new ArrayList<>();

    Rounds(Grid grid, SweepFolder folder) {
        this.grid = grid;
        this.folder = folder;
        if (grid.goals().isEmpty()) {
            return;
        }
        Grid.ranges(grid.cells()).forEach((problem, sizes) -> {
            SortedMap<Long, Integer> first = new TreeMap<>();
            sizes.forEach(m -> first.put(m, grid.trials()));
            Search.Lattice lattice = new Search.Lattice(
                    problem.n(), Grid.step(problem), grid.terms().trialsPerMatrix());
            for (Variant variant : grid.variants()) {
                for (Search.Goal goal : grid.goals()) {
                    searches.add(new Running(new Curve(problem, variant), new Search(goal, lattice, first)));
                }
            }
        });
    }

    /** The trials that the folder lacks for the next step; none if the sweep is done. */
    List<Batch> next() {
        searches.forEach(running -> catchUp(running.curve, running.search));
        return missing();
    }

    /** All the trials that the sweep is likely still to run. This ends its searches, on outcomes that are only guessed. */
    List<Batch> forecast() {
        for (Running running : searches) {
            catchUp(running.curve, running.search);
            Search.Outcomes likely =
                    new Forecast(running.curve, running.search, grid.terms().trialsPerMatrix());
            while (!running.search.ended()) {
                running.search.advance(likely);
            }
        }
        return missing();
    }

    private List<Batch> missing() {
        Map<Instance, Map<Variant, Integer>> wanted = new LinkedHashMap<>();
        if (searches.isEmpty()) {
            Map<Variant, Integer> all = new LinkedHashMap<>();
            grid.variants().forEach(variant -> all.put(variant, grid.trials()));
            grid.cells().forEach(cell -> wanted.put(cell, all));
        }
        for (Running running : searches) {
            running.search
                    .trials()
                    .forEach((m, count) -> wanted.computeIfAbsent(running.curve.at(m), cell -> new LinkedHashMap<>())
                            .merge(running.curve.variant(), count, Math::max));
        }
        return Batch.missing(wanted, folder);
    }

    /** Takes a search through all the rounds that the folder holds, which is also how it is resumed. */
    private void catchUp(Curve curve, Search search) {
        while (!search.ended()
                && search.trials().entrySet().stream()
                        .allMatch(cell ->
                                stored(curve, cell.getKey(), cell.getValue()).size() == cell.getValue())) {
            search.advance((m, count) -> CellSummary.tally(
                    stored(curve, m, count).values(), grid.terms().trialsPerMatrix()));
        }
    }

    private SortedMap<Integer, Trial> stored(Curve curve, long m, int count) {
        return folder.trials(curve.at(m), curve.variant()).headMap(count);
    }

    /** The searches that have not ended. */
    List<Search> unfinished() {
        return searches.stream()
                .map(Running::search)
                .filter(search -> !search.ended())
                .toList();
    }

    /** What the searches have found so far, by the coordinates of their curves. */
    Map<List<String>, List<Threshold>> thresholds() {
        Map<List<String>, List<Threshold>> found = new LinkedHashMap<>();
        for (Running running : searches) {
            List<Threshold> ofCurve = found.computeIfAbsent(running.curve.coordinates(), curve -> new ArrayList<>());
            Threshold threshold = running.search.threshold();
            if (threshold != null) {
                ofCurve.add(threshold);
            }
        }
        return found;
    }
}
