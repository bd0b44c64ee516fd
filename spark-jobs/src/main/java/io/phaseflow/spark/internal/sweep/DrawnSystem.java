package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Field;
import io.phaseflow.Precision;
import io.phaseflow.internal.calibration.Columns;
import io.phaseflow.internal.calibration.Plan;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.plugin.ExternalEstimate;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.PublishedBatch;
import io.phaseflow.spark.internal.python.PythonFunction;
import io.phaseflow.spark.internal.sweep.Subject.Scored;
import io.phaseflow.spark.internal.sweep.Subject.Wanted;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A random map in memory with the measurements of some signals, and the choice of how their solves share its reads. */
final class DrawnSystem implements Subject.Drawn {
    /** A pass over fewer numbers takes less time than a solve needs to wait for the others. */
    private static final int WORTH_WAITING = 1 << 18;

    /** Least squares with known signs factorises AᵀA, which beyond this n would cost more than the trial. */
    private static final int LARGEST_ORACLE = 2048;

    private final Instance instance;
    private final Recipe recipe;
    private final Layout layout;
    private final boolean sharedBySignals;

    /** The numbers of the signals, in order, with the readings and the oracle's error of each. */
    private final int[] columns;

    private final Simulation.Measured measured;
    private final double[] oracleErrors;
    private final SharedFacts facts = new SharedFacts();
    private final Precision precision;

    /** The entries of the map, once a Python function has needed them. */
    private double[][] entries = {};

    DrawnSystem(RandomSystem system, int[] columns) {
        this.columns = columns;
        instance = system.instance();
        recipe = system.recipe();
        layout = recipe.layout();
        precision = system.terms().precision();
        sharedBySignals = system.terms().trialsPerMatrix() > 1;
        Simulation simulation = new Simulation(recipe);
        boolean oracle = recipe.model().real()
                && instance.troubles().strengths().isEmpty()
                && Double.isFinite(instance.snr())
                && instance.n() <= LARGEST_ORACLE
                && instance.m() > instance.n();
        oracleErrors = oracle ? simulation.errorsGivenSigns(columns) : new double[0];
        measured = instance.columns() == 1
                ? simulation.columns(columns, system.terms().precision())
                : simulation.columns(instance.columns(), system.terms().precision());
    }

    private Readings readings(Wanted wanted) {
        return measured.readings().get(Arrays.binarySearch(columns, wanted.column()));
    }

    private Engine engine(Wanted wanted, @Nullable SharedFacts shared) {
        return new LocalEngine(Block.join(measured.map(), readings(wanted), 0), Double.POSITIVE_INFINITY, shared);
    }

    private Scorer scorer(Wanted wanted) {
        int place = Arrays.binarySearch(columns, wanted.column());
        return new Scorer(recipe, wanted, place < oracleErrors.length ? oracleErrors[place] : Double.NaN);
    }

    private Settings settings(Scorer scorer) {
        return scorer.settings().with(Key.GENERIC, recipe.generic()).with(Key.TRIAL, true);
    }

    /** The instance as {@code simulate} writes it, but that phases are turned into their matrix. */
    private PythonFunction.Instance arrays(Wanted wanted) {
        if (entries.length == 0) {
            entries = new Simulation(recipe).entries(0, Math.toIntExact(recipe.units()), precision);
            double[] first = entries[0];
            entries = recipe.phases()
                    ? new double[][] {
                        Vectors.of(first.length, j -> Math.cos(first[j])),
                        Vectors.of(first.length, j -> Math.sin(first[j]))
                    }
                    : entries;
        }
        List<Long> shape = new ArrayList<>(List.of(recipe.units()));
        Arrays.stream(recipe.model().unitShape(recipe.shape())).forEach(length -> shape.add((long) length));
        double[][] b = readings(wanted).asRead();
        return new PythonFunction.Instance(
                shape,
                entries,
                recipe.model().patterns() ? shape : shape.subList(0, 1),
                recipe.complex() ? b : new double[][] {b[0], {}},
                recipe.n(),
                wanted.column());
    }

    /** For a Python function, the settings that judge its answer. A complex answer to a real problem is judged as complex. */
    private Settings answered(Wanted wanted, Settings settings) {
        if (!(settings.find(Key.OWN_METHOD) instanceof PythonFunction function)) {
            return settings;
        }
        ExternalEstimate answer = function.call(arrays(wanted), settings);
        return settings.with(Key.OWN_METHOD, answer)
                .with(Key.MAX_ITERATIONS, null)
                .with(Key.SIGNAL, answer.signal().length > recipe.n() ? Field.COMPLEX : null);
    }

    /** With several columns in a trial, the first is scored. */
    @Override
    public Scored solve(Wanted wanted) {
        Scorer scorer = scorer(wanted);
        if (instance.columns() == 1) {
            // Sharing facts changes the default method's passes, so a trial with its own matrix does without.
            Engine engine = engine(wanted, sharedBySignals ? facts : null);
            return scorer.score(Plan.ALONE.solve(engine, 0, answered(wanted, settings(scorer)), scorer));
        }
        return scorer.score(Columns.solve(
                        measured.map(),
                        measured.readings(),
                        settings(scorer),
                        Double.POSITIVE_INFINITY,
                        column -> column == 0 ? scorer : iteration -> true)
                .get(0)
                .solution());
    }

    /** The published methods and the user's rules are stepped together. The default method's solves run as the columns of one batch. */
    @Override
    public void solveTogether(List<Wanted> all, BiConsumer<Integer, Scored> finish) {
        List<Integer> published = new ArrayList<>();
        List<Integer> others = new ArrayList<>();
        for (int k = 0; instance.columns() == 1 && k < all.size(); k++) {
            Settings settings = all.get(k).settings();
            boolean noPrior = all.get(k).variant().prior().equals("none");
            if (noPrior && Plan.stepsInCompany(settings)) {
                published.add(k);
            } else if (noPrior && settings.isAuto() && !settings.timed()) {
                others.add(k);
            }
        }
        PublishedBatch.solve(published.size(), place -> {
            int k = published.get(place);
            Scorer scorer = scorer(all.get(k));
            return Plan.member(
                    engine(all.get(k), facts),
                    settings(scorer),
                    scorer,
                    solution -> finish.accept(k, scorer.score(solution)));
        });
        if (sharedBySignals && !others.isEmpty() && layout.rows() * layout.width() >= WORTH_WAITING) {
            layout.storage().batch(measured.map(), facts, recipe.complex(), others.size(), (place, engines) -> {
                int k = others.get(place);
                Scorer scorer = scorer(all.get(k));
                Engine engine = engines.apply(readings(all.get(k)));
                finish.accept(k, scorer.score(Plan.ALONE.solve(engine, 0, settings(scorer), scorer)));
            });
        }
    }
}
