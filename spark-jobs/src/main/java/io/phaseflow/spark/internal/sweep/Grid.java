package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Eigensolver;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.Precision;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Sparsity;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import io.phaseflow.spark.internal.simulate.OwnMatrix;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** All that a sweep asks for: its cells of problems, the methods that solve each, and how many trials. */
record Grid(String title, List<Instance> cells, List<Variant> variants, int trials, Terms terms) {
    private static final Pattern FORMULA = Pattern.compile("(\\d*\\.?\\d*)\\s*\\*?\\s*n\\s*(?:([+-])\\s*(\\d+))?");
    private static final long MOST_TRIALS = 5_000_000;

    static Grid of(SweepFile file) {
        Terms terms = new Terms(
                file.one("seed", text -> new BigDecimal(text).longValueExact(), "0"),
                file.one("tolerance", Grid::number, "1e-10"),
                file.has("max-iterations") ? file.one("max-iterations", text -> count(text, 0), null) : null,
                file.one("success-threshold", Grid::positive, "1e-5"),
                file.one("precision", text -> Names.parse(Precision.class, text), "double"),
                1,
                OwnMatrix.read(file.text("matrix"), file.text("phases")));
        Grid grid = new Grid(
                file.one("title", text -> text, "phaseflow sweep"),
                cells(file, terms.given() != null),
                variants(file),
                file.one("trials", text -> count(text, 1), null),
                terms);
        if ((double) grid.cells.size() * grid.variants.size() * grid.trials > MOST_TRIALS) {
            throw new InputException("the grid has over " + MOST_TRIALS + " trials; split it over several folders");
        }
        for (Instance cell : grid.cells) {
            grid.variants.forEach(variant -> cell.subject(terms).check(variant.settings(terms, 0)));
        }
        return grid;
    }

    private static double number(String text) {
        return new BigDecimal(text).doubleValue();
    }

    private static double positive(String text) {
        if (!(number(text) > 0 && Double.isFinite(number(text)))) {
            throw new InputException(text + " must be above 0");
        }
        return number(text);
    }

    private static int count(String text, int least) {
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
        List<Ensemble> ensembles =
                file.list("ensemble", text -> Names.parse(Ensemble.class, text), given ? "given" : "gaussian");
        List<Integer> ns = file.list("n", text -> count(text, 1), null);
        List<Double> qs = file.list("q", Grid::number, "0");
        List<Noise> noises = file.list("noise", text -> Names.parse(Noise.class, text), "amplitude");
        List<Double> snrs = file.list(
                "snr", text -> text.matches("(?i)inf(inity)?|none") ? Double.POSITIVE_INFINITY : number(text), "inf");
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

    private static List<Variant> variants(SweepFile file) {
        List<Method> methods = file.list("methods", text -> Names.parse(Method.class, text), "auto");
        List<Optional<Init>> inits = file.list("inits", text -> choice(Init.class, text), Variant.DEFAULT);
        List<Optional<Eigensolver>> solvers =
                file.list("eigensolver", text -> choice(Eigensolver.class, text), Variant.DEFAULT);
        List<Loss> losses = file.list("loss", text -> Names.parse(Loss.class, text), "amplitude");
        List<String> priors = file.list("prior", Variant::prior, "none");
        List<String> fits =
                file.list("fit", text -> Names.fit(Names.terms(text)).replace(',', '+'), "auto");
        List<Variant> variants = product(methods, inits, solvers, losses, fits, priors)
                .map(at -> {
                    Method method = methods.get(at[0]);
                    Init init = inits.get(at[1]).orElse(null);
                    return new Variant(
                            method,
                            init,
                            method == Method.AUTO && init == null
                                    ? null
                                    : solvers.get(at[2]).orElse(null),
                            method == Method.AUTO || !methods.contains(Method.AUTO)
                                    ? losses.get(at[3])
                                    : Loss.AMPLITUDE,
                            fits.get(at[4]),
                            priors.get(at[5]),
                            Map.of());
                })
                .distinct()
                .toList();
        for (Parameter name : Parameter.values()) {
            if (file.parameters().has(Names.of(name))) {
                variants = with(variants, name, file.parameters().list(Names.of(name), Grid::number, null));
            }
        }
        return variants;
    }

    /** A parameter multiplies the variants that use it, and leaves the others as they are. */
    private static List<Variant> with(List<Variant> variants, Parameter name, List<Double> values) {
        if (variants.stream().noneMatch(variant -> Settings.uses(variant.method(), variant.init(), name))) {
            throw new InputException("no method of the sweep has the parameter " + Names.of(name));
        }
        return variants.stream()
                .flatMap(variant -> !Settings.uses(variant.method(), variant.init(), name)
                        ? Stream.of(variant)
                        : values.stream().map(value -> {
                            Map<Parameter, Double> parameters = new TreeMap<>(variant.parameters());
                            parameters.put(name, value);
                            return new Variant(
                                    variant.method(),
                                    variant.init(),
                                    variant.eigensolver(),
                                    variant.loss(),
                                    variant.fit(),
                                    variant.prior(),
                                    parameters);
                        }))
                .toList();
    }

    private static <E extends Enum<E>> Optional<E> choice(Class<E> type, String text) {
        return text.equals(Variant.DEFAULT) ? Optional.empty() : Optional.of(Names.parse(type, text));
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
