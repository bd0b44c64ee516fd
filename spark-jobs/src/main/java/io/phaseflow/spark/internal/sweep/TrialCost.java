package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Method;
import io.phaseflow.Parameter;
import io.phaseflow.Precision;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import java.util.List;

/**
 * Predicts the seconds that one core takes for the trials on one matrix, as passes times the cost of a pass. The
 * constants are fitted to sweeps of Gaussian maps, for a core between a 2021 Xeon and a 2024 EPYC.
 */
final class TrialCost {
    /** Seconds for each number of the map: to draw it, and to read it in one signal's pass, alone or in company. */
    private static final double DRAW = 7e-9;

    private static final double FLOAT_ALONE = 0.12e-9, FLOAT_SHARED = 0.055e-9;
    private static final double DOUBLE_ALONE = 0.3e-9, DOUBLE_SHARED = 0.17e-9;
    private static final double QUADRATIC = 0.65e-9;

    /** A lone pass is so much slower once the map has left a core's own cache, and again once it has left the last. */
    private static final double OUT_OF_CACHE = 1.3, IN_MEMORY = 1.7;

    private static final double LAST_CACHE_BYTES = 16e6;

    /** Seconds for each row of a pass, which for coded diffraction include its share of two FFTs. */
    private static final double FLOAT_ROW = 2e-9, DOUBLE_ROW = 7e-9, PATTERN_ROW = 38e-9, QUADRATIC_ROW = 1e-6;

    /** Seconds for a trial's survey and verdict, and for a multiplication of a factorisation. */
    private static final double TRIAL = 2e-4, FACTORISATION = 0.12e-9;

    /** Seconds for a multiplication in PhaseLift. */
    private static final double LIFTED = 2e-9;

    /** The share of its budget after which a failure has stalled, on average. */
    private static final double STALLED = 0.42;

    private final Recipe recipe;
    private final Terms terms;
    private final Layout layout;

    /** The rows for each unknown, scaled so that real and complex problems of equal difficulty have about the same. */
    private final double ratio;

    TrialCost(Recipe recipe, Terms terms) {
        this.recipe = recipe;
        this.terms = terms;
        layout = recipe.layout();
        ratio = (recipe.complex() && !recipe.model().signed() ? 0.7 : 1) * (double) recipe.m() / recipe.n();
    }

    /** The list has a variant for each trial. */
    double seconds(List<Variant> variants, int columns) {
        double total = DRAW * numbers();
        long published =
                variants.stream().filter(variant -> variant.choices().isFlow()).count();
        long autos =
                variants.stream().filter(variant -> variant.choices().isAuto()).count();
        boolean factorised = false;
        for (Variant variant : variants) {
            Settings settings = variant.settings(terms, 0);
            boolean auto = settings.isAuto();
            double solve = auto
                    ? defaultPasses(settings) * pass(false, nearLimit() ? 1 : autos)
                    : startPasses(settings, standIn(variant)) * pass(true, 1)
                            + steps(settings, standIn(variant))
                                    * (settings.isFlow() ? pass(true, published) : iteration(variant));
            solve = Math.min(solve, settings.get(Key.MAX_SECONDS));
            total += columns * (recipe.troubles().strengths().isEmpty() ? 1 : 4) * (TRIAL + solve);
            factorised |= auto;
        }
        double side = layout.width();
        boolean stored = !recipe.model().patterns() && !recipe.model().signed();
        return total
                + (factorised && stored && ratio < 2.5 && side <= Gram.LARGEST
                        ? FACTORISATION * side * (numbers() / 2 + 4 * side * side)
                        : 0);
    }

    /** The method whose cost and curve stand in for a variant's. What a user's own will do is not known, so it is taken for RAF. */
    static Method standIn(Variant variant) {
        return variant.choices().has(Key.OWN_METHOD)
                ? Method.RAF
                : variant.choices().get(Key.METHOD);
    }

    /** One iteration of a whole solver, which is guessed at two passes. PhaseLift's has products and an eigendecomposition of its matrix. */
    private double iteration(Variant variant) {
        double side = layout.width();
        return variant.method().equals("phaselift")
                ? LIFTED * side * side * (4 * side + (double) recipe.m() * side / recipe.n())
                : 2 * pass(false, 1);
    }

    private double numbers() {
        return recipe.model().patterns() ? (double) recipe.m() : layout.bytes(Precision.DOUBLE) / Double.BYTES;
    }

    /** One signal's pass, when so many share the map. The default method mostly works in doubles. */
    private double pass(boolean published, long company) {
        double rows = (double) recipe.m();
        if (recipe.model().patterns()) {
            return PATTERN_ROW * rows;
        }
        if (recipe.model().signed()) {
            return QUADRATIC * numbers() + QUADRATIC_ROW * rows;
        }
        boolean floats = published && terms.precision() == Precision.SINGLE;
        double alone = floats ? FLOAT_ALONE * (numbers() > Units.SMALL_MATRIX ? OUT_OF_CACHE : 1) : DOUBLE_ALONE;
        alone *= layout.bytes(terms.precision()) > LAST_CACHE_BYTES ? IN_MEMORY : 1;
        double shared = floats ? FLOAT_SHARED : DOUBLE_SHARED;
        double each = shared + (alone - shared) * Math.min(1, 3.0 / Math.max(1, company));
        return (recipe.complex() ? 1.3 : 1) * each * numbers()
                + (floats ? FLOAT_ROW * rows : DOUBLE_ROW * (rows + 300)) * (published ? 1 : 3);
    }

    /** In full passes. The starts of RAF and TAF read only the rows that they select. */
    private double startPasses(Settings settings, Method method) {
        double share = switch (settings.chosenInit()) {
            case RANDOM -> 0;
            case WEIGHTED, MAX_CORRELATION, ORTHOGONAL -> recipe.model().patterns() ? 1 : 0.2;
            default -> 1;
        };
        double iterations = settings.parameter(Parameter.START_ITERATIONS, method == Method.RAF ? 170 : 50);
        return recipe.model().signed() ? 2 : share * iterations;
    }

    /** A descent gains digits at a steady rate, which grows with the ratio, until it converges or stalls. */
    private double steps(Settings settings, Method method) {
        double each = method == Method.TWF ? 2 : 1;
        if (terms.tolerance() == 0) {
            return each * settings.iterationLimit();
        }
        double slowness = switch (method) {
            case RAF, AUTO -> recipe.complex() ? 0.55 : 1;
            case TAF, AF, RWF, GS -> recipe.complex() ? 0.7 : 0.36;
            case TWF -> 1.1;
            case WF -> recipe.model().signed() ? 0.4 : 3;
        };
        double perDigit = slowness * (20 + 100 / Math.pow(Math.max(0.1, ratio - 1), 1.5));
        double steps = Double.isFinite(recipe.snr())
                ? 100 + (1 + Math.max(0, recipe.snr()) / 20) * perDigit
                : -Math.log10(terms.tolerance()) * perDigit;
        double failure = method == Method.WF || method == Method.TWF ? 0.9 : ratio < 1.9 ? STALLED : 0.6;
        int budget = settings.iterationLimit();
        return each * Math.min(steps, Math.min(budget, Math.max(300, failure * budget)));
    }

    /** Near the limit of recovery, the default method tries many starts, for each signal on its own. */
    private boolean nearLimit() {
        return ratio < (recipe.complex() ? 1.55 : 1.27);
    }

    private double defaultPasses(Settings settings) {
        double passes = recipe.model().patterns()
                ? 25 + 130 / Math.pow(Math.max(0.3, ratio - 1), 2)
                : nearLimit() ? 1100 : 25 + 60 / Math.pow(ratio, 0.8);
        return Math.min(terms.tolerance() == 0 ? Double.POSITIVE_INFINITY : passes, 30.0 + settings.iterationLimit());
    }
}
