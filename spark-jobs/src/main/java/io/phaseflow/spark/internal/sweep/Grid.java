package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.EnsembleChoice;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Sparsity;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import io.phaseflow.spark.internal.simulate.OwnMatrix;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * All that a sweep asks for: its cells of problems, the methods that solve each, and how many trials. If it has goals,
 * these trials are the first round of a search for each goal along each curve.
 */
record Grid(
        String title, List<Instance> cells, List<Variant> variants, int trials, List<Search.Goal> goals, Terms terms) {
    private static final Pattern FORMULA = Pattern.compile("(\\d*\\.?\\d*)\\s*\\*?\\s*n\\s*(?:([+-])\\s*(\\d+))?");
    private static final long MOST_TRIALS = 5_000_000;

    /** The first round of a search, unless trials are given: so many ratios, with at least so many trials at each. */
    private static final int FIRST_RATIOS = 9, FIRST_TRIALS = 8;

    static Grid of(SweepFile file, List<? extends Plugin> functions) {
        Terms terms = new Terms(
                file.one("seed", text -> new BigDecimal(text).longValueExact(), "0"),
                file.one("tolerance", Grid::number, "1e-10"),
                file.one("success-threshold", Grid::positive, "1e-5"),
                file.one("precision", text -> Names.parse(Precision.class, text), "double"),
                file.one("trials-per-matrix", text -> count(text, 1), "1"),
                OwnMatrix.read(file.text("matrix"), file.text("phases")));
        List<Search.Goal> goals = goals(file);
        List<Instance> cells = cells(file, terms.given() != null);
        boolean ownStart = !goals.isEmpty() && !file.has("trials");
        int perMatrix = terms.trialsPerMatrix();
        Grid grid = new Grid(
                file.one("title", text -> text, "phaseflow sweep"),
                ownStart ? evenlySpaced(cells) : cells,
                Variants.of(file, functions),
                ownStart
                        ? ((FIRST_TRIALS - 1) / perMatrix + 1) * perMatrix
                        : file.one("trials", text -> count(text, 1), null),
                goals,
                terms);
        if ((double) grid.cells.size() * grid.variants.size() * grid.trials > MOST_TRIALS) {
            throw new InputException("the grid has over " + MOST_TRIALS + " trials; split it over several folders");
        }
        for (Instance cell : grid.cells) {
            grid.variants.forEach(variant -> cell.subject(terms).check(variant.settings(terms, 0)));
        }
        if (!goals.isEmpty()) {
            ranges(grid.cells).forEach((problem, sizes) -> {
                Settings.require(
                        sizes.size() > 1,
                        "find-rate searches between the least and the greatest of the ratios, but at n = " + problem.n()
                                + " there is only m = " + sizes.first() + "; give a range, such as --ratios 1,3");
                long first = (long) sizes.size() * grid.trials;
                Settings.require(
                        first <= goals.get(0).mostTrials(),
                        "the first round of a search has " + first + " trials, and max-trials is "
                                + goals.get(0).mostTrials() + "; raise it");
            });
        }
        return grid;
    }

    private static List<Search.Goal> goals(SweepFile file) {
        if (!file.has("find-rate")) {
            for (String key : List.of("within", "max-trials")) {
                Settings.require(
                        !file.has(key), key + " belongs to a search; add a rate to find, such as --find-rate 0.5");
            }
            return List.of();
        }
        double within = file.one("within", Grid::positive, "0.02");
        int mostTrials = file.one("max-trials", text -> count(text, 1), "20000");
        Settings.require(mostTrials <= MOST_TRIALS, "max-trials must be at most " + MOST_TRIALS);
        return file.list("find-rate", Grid::rate, null).stream()
                .sorted()
                .map(rate -> new Search.Goal(rate, within, mostTrials))
                .toList();
    }

    private static double rate(String text) {
        Settings.require(number(text) > 0 && number(text) < 1, text + " must be above 0 and below 1, such as 0.5");
        return number(text);
    }

    /** The values of m of each problem, whose own m is set to 0. */
    static Map<Instance, SortedSet<Long>> ranges(List<Instance> cells) {
        Map<Instance, SortedSet<Long>> ranges = new LinkedHashMap<>();
        cells.forEach(cell -> ranges.computeIfAbsent(Curve.withM(cell, 0), problem -> new TreeSet<>())
                .add(cell.m()));
        return ranges;
    }

    /** The least by which m can change: a row, a matrix or a frame, but n for a mask. */
    static long step(Instance problem) {
        boolean masks = !ScanSimulation.makes(problem.model())
                && Names.parse(Family.class, problem.model()).patterns();
        return masks ? problem.n() : 1;
    }

    /** Cells from the least to the greatest m of each problem. */
    private static List<Instance> evenlySpaced(List<Instance> cells) {
        Set<Instance> spaced = new LinkedHashSet<>();
        ranges(cells).forEach((problem, sizes) -> {
            double steps = (double) (sizes.last() - sizes.first()) / step(problem);
            for (int k = 0; k < FIRST_RATIOS - 1; k++) {
                spaced.add(Curve.withM(
                        problem, sizes.first() + step(problem) * Math.round(k * steps / (FIRST_RATIOS - 1))));
            }
            spaced.add(Curve.withM(problem, sizes.last()));
        });
        return List.copyOf(spaced);
    }

    static double number(String text) {
        return new BigDecimal(text).doubleValue();
    }

    /** Whether it stands for no noise, or no limit. */
    static boolean isNone(String text) {
        return text.matches("(?i)inf(inity)?|none");
    }

    static double positive(String text) {
        if (!(number(text) > 0 && Double.isFinite(number(text)))) {
            throw new InputException(text + " must be above 0");
        }
        return number(text);
    }

    static int count(String text, int least) {
        int count = new BigDecimal(text).intValueExact();
        if (count < least) {
            throw new InputException(text + " must be at least " + least);
        }
        return count;
    }

    /** A whole number, or a formula such as 2n-1. */
    private static IntToDoubleFunction rows(String text) {
        Matcher formula = FORMULA.matcher(text);
        if (!formula.matches()) {
            long m = new BigDecimal(text).longValueExact();
            return n -> (double) m;
        }
        double ratio = formula.group(1).isEmpty() ? 1 : number(formula.group(1));
        double offset = formula.group(2) == null ? 0 : number(formula.group(2) + formula.group(3));
        return n -> ratio * n + offset;
    }

    private static List<Instance> cells(SweepFile file, boolean given) {
        List<IntToDoubleFunction> sizes = new ArrayList<>(file.has("m") ? file.list("m", Grid::rows, null) : List.of());
        if (file.has("ratios") || sizes.isEmpty()) {
            file.list("ratios", Grid::positive, null).forEach(ratio -> sizes.add(n -> ratio * n));
        }
        List<String> models = file.list(
                "model", text -> ScanSimulation.makes(text) ? text : Names.of(Names.parse(Family.class, text)), null);
        List<EnsembleChoice> ensembles = file.list("ensemble", EnsembleChoice::named, given ? "given" : "gaussian");
        List<Integer> ns = file.list("n", text -> count(text, 1), null);
        List<Double> qs = file.list("q", Grid::number, "0");
        List<Noise> noises = file.list("noise", text -> Names.parse(Noise.class, text), "amplitude");
        List<Double> snrs = file.list("snr", text -> isNone(text) ? Double.POSITIVE_INFINITY : number(text), "inf");
        List<Double> outliers = file.list("outliers", Grid::number, "0");
        List<Sparsity> signals = file.list("signal", Sparsity::parse, "dense");
        List<Troubles> troubles = file.list("trouble", Troubles::parse, "none");
        List<Integer> columns = file.list("columns", text -> count(text, 1), "1");
        return product(models, ensembles, ns, sizes, qs, noises, snrs, outliers, troubles, columns, signals)
                .map(at -> {
                    int n = ns.get(at[2]);
                    // Where there is no noise, or no signal, the other coordinate means nothing and the cells are one.
                    double snr = noises.get(at[5]) == Noise.SHUFFLED ? Double.POSITIVE_INFINITY : snrs.get(at[6]);
                    Noise noise = Double.isInfinite(snr) && noises.get(at[5]) != Noise.SHUFFLED
                            ? Noise.AMPLITUDE
                            : noises.get(at[5]);
                    return new Instance(
                            models.get(at[0]),
                            ensembles.get(at[1]),
                            n,
                            Math.round(sizes.get(at[3]).applyAsDouble(n)),
                            qs.get(at[4]),
                            noise,
                            snr,
                            outliers.get(at[7]),
                            troubles.get(at[8]),
                            columns.get(at[9]),
                            signals.get(at[10]),
                            0);
                })
                .distinct()
                .toList();
    }

    /** What each name of the user's stands for: a formula, or the digest of a class or function. */
    Map<String, String> definitions() {
        Map<String, String> all = new TreeMap<>();
        Stream.concat(
                        variants.stream().flatMap(variant -> variant.choices().plugins().stream()),
                        cells.stream()
                                .flatMap(cell ->
                                        Stream.ofNullable(cell.ensemble().drawnBy())))
                .forEach(plugin -> all.computeIfAbsent(plugin.name(), name -> plugin.identity()));
        all.values().removeIf(String::isEmpty);
        return all;
    }

    /** Every choice of one index into each list. */
    private static Stream<int[]> product(List<?>... axes) {
        if (Stream.of(axes).mapToDouble(List::size).reduce(1, (a, b) -> a * b) > MOST_TRIALS) {
            throw new InputException("the grid has over " + MOST_TRIALS + " cells; split it over several folders");
        }
        Stream<int[]> choices = Stream.of(new int[0]);
        for (List<?> axis : axes) {
            choices = choices.flatMap(head -> IntStream.range(0, axis.size())
                    .mapToObj(k -> IntStream.concat(Arrays.stream(head), IntStream.of(k))
                            .toArray()));
        }
        return choices;
    }
}
