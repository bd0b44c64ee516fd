package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.IterationListener;
import io.phaseflow.Method;
import io.phaseflow.Precision;
import io.phaseflow.internal.instrument.Columns;
import io.phaseflow.internal.instrument.Plan;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** An instance and the methods that have yet to solve it. */
record Assignment(Instance instance, List<Variant> variants, Terms terms) implements Serializable {
    /** Numbers of a matrix that one core gets through in a second: a rough figure for a current server. */
    private static final double NUMBERS_PER_SECOND = 3e9;

    /** Drawing a number costs about as much as this many passes over it. */
    private static final double DRAWING = 20;

    /** The first trials of a cell, whose error is kept for every iteration. */
    static final int TRACED = 5;

    private static final int TRACE_POINTS = 150;

    Recipe recipe() {
        return instance.recipe(terms);
    }

    /** The memory of the instance and its solver. */
    double bytes() {
        Layout layout = recipe().layout();
        double side = instance.model().patterns() ? 0 : Math.min(layout.width(), Gram.LARGEST);
        return layout.bytes(terms.precision())
                + layout.copyBytes(terms.precision() == Precision.SINGLE ? 8 : 16)
                + 32.0 * layout.rows() * instance.columns()
                + 8 * (44.0 * layout.width() + 2 * side * side);
    }

    /** A rough cost on one core. Passes fall with the ratio, and a method that fails uses all its iterations. */
    double seconds() {
        Layout layout = recipe().layout();
        double numbers = instance.model().patterns()
                ? 100.0 * layout.rows()
                : layout.bytes(terms.precision()) / 8 + 20.0 * layout.rows();
        double supply =
                (double) layout.rows() / layout.width() * (instance.model().signed() ? 2 : 1);
        double passes = DRAWING;
        for (Variant variant : variants) {
            Settings settings = variant.settings(terms, 0);
            boolean auto = variant.method() == Method.AUTO;
            double share = terms.tolerance() == 0 ? 1 : auto ? (supply < 1.3 ? 0.3 : 0.03) : Math.min(1, 1.5 / supply);
            passes += (variant.method() == Method.RAF ? 200 : 40)
                    + share * settings.iterationLimit() * (variant.method() == Method.TWF ? 2 : 1);
        }
        return instance.columns()
                * (instance.troubles().strengths().isEmpty() ? 1 : 4)
                * passes
                * numbers
                / NUMBERS_PER_SECOND;
    }

    /** Draws the instance once and runs each method on it, on this core. */
    List<String> run() {
        Simulation simulation = new Simulation(recipe());
        Solve solve;
        if (instance.columns() == 1) {
            solve = on(new LocalEngine(simulation.blocks(terms.precision())));
        } else {
            Simulation.Measured all = simulation.columns(instance.columns(), terms.precision());
            solve = (settings, listener) -> Columns.solve(
                            all.map(),
                            all.readings(),
                            settings,
                            Double.POSITIVE_INFINITY,
                            column -> column == 0 ? listener : iteration -> true)
                    .get(0)
                    .solution();
        }
        boolean oracle = instance.model().real()
                && instance.troubles().strengths().isEmpty()
                && Double.isFinite(instance.snr())
                && instance.n() <= 2048
                && instance.m() > instance.n();
        return run(solve, oracle ? simulation.errorGivenSigns() : Double.NaN, true);
    }

    /** Solves the instance, and gives the answer for its first column. */
    @FunctionalInterface
    interface Solve {
        Solution with(Settings settings, IterationListener listener);
    }

    static Solve on(Engine engine) {
        return (settings, listener) -> Plan.ALONE.solve(engine, 0, settings, listener);
    }

    /** The true signal scores each answer; no solver sees more of it than a prior of its support. */
    List<String> run(Solve solve, double oracleError, boolean recordFailures) {
        double[] truth = recipe().signal(0);
        List<String> lines = new ArrayList<>();
        for (Variant variant : variants) {
            List<String> cells = new ArrayList<>(Trial.key(instance, variant));
            cells.add(Long.toString(recipe().seed()));
            List<double[]> trace = new ArrayList<>();
            long began = System.nanoTime();
            try {
                Solution s = solve.with(
                        variant.settings(terms, recipe().seed())
                                .with(
                                        Key.SUPPORT,
                                        variant.prior().contains("support")
                                                ? IntStream.range(0, instance.n())
                                                        .mapToDouble(
                                                                j -> Phase.modulus(truth, instance.n(), j) > 0 ? 1 : 0)
                                                        .toArray()
                                                : null),
                        iteration -> {
                            if (iteration.index() == 0 || instance.trial() < TRACED) {
                                trace.add(new double[] {
                                    iteration.passes(),
                                    Phase.error(Signals.values(iteration.signal()), truth, instance.n())
                                });
                            }
                            return true;
                        });
                double error = s.error(truth);
                double misfit = s.residual() * Math.sqrt(s.residuals().energy());
                double fit = misfit / Vectors.norm(truth);
                cells.addAll(List.of(
                        Names.of(s.status()),
                        error < terms.threshold() ? "1" : "0",
                        fit < terms.threshold() ? "1" : "0"));
                DoubleStream.of(
                                error,
                                fit,
                                s.residual(),
                                misfit * misfit / (2.0 * instance.m()),
                                !trace.isEmpty() ? trace.get(0)[1] : s.trace().iterations() == 0 ? error : Double.NaN,
                                oracleError,
                                s.passes(),
                                s.trace().iterations(),
                                s.verdict().expectedError())
                        .forEach(value -> cells.add(Double.isNaN(value) ? "" : Csv.number(value)));
                cells.add("");
            } catch (RuntimeException e) {
                if (!recordFailures && !(e instanceof InputException)) {
                    throw e;
                }
                cells.addAll(List.of(
                        "failed",
                        "0",
                        "0",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        "",
                        ("failed: " + e.getMessage()).replaceAll("[,\"\\s]+", " ")));
            }
            cells.add(Csv.number(Math.rint((System.nanoTime() - began) * 1e-5) / 1e4));
            cells.add(instance.trial() < TRACED ? thinned(trace) : "");

            lines.add(new Trial(cells).line());
        }
        return lines;
    }

    /** Passes and error in turn, with spaces between. */
    private static String thinned(List<double[]> trace) {
        int stride = 1 + trace.size() / TRACE_POINTS;
        return IntStream.range(0, trace.size())
                .filter(k -> k % stride == 0 || k == trace.size() - 1)
                .mapToObj(k -> String.format(Locale.ROOT, "%.0f %.3e", trace.get(k)[0], trace.get(k)[1]))
                .collect(Collectors.joining(" "));
    }
}
