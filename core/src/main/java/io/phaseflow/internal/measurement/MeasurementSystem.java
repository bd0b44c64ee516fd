package io.phaseflow.internal.measurement;

import io.phaseflow.InputException;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Survey.Sum;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Costs;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Relay;
import io.phaseflow.internal.pass.RowFunction;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Units;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a solver sees of the data. Entries of A have mean square 1 and so have the measurements, whatever the
 * user's units were. A balanced or whitened system is another view of the same blocks, and shares the count of passes.
 */
public final class MeasurementSystem {
    private static final double[] NOWHERE = {};

    /** Errors of this share of the misfit are far below the scatter of any statistic of it. */
    private static final double STATISTICAL = 0.02;

    /** Rounding errors of this share of the misfit add to it in quadrature, by less than a millionth. */
    private static final double UNSEEN = 1e-3;

    /** If there is a sample, facts about A are taken from that. */
    private record Ledger(
            Reader reader,
            Map<List<Object>, Object> facts,
            @Nullable MeasurementSystem sample) {
        Ledger(Engine engine) {
            this(new Reader(engine), new HashMap<>(), null);
        }
    }

    private final Engine engine;
    private final boolean complexSignal;
    private final RowView view;
    private final Survey survey;
    private final Whitening whitening;
    private final Ledger ledger;

    private MeasurementSystem(
            Engine engine, boolean complexSignal, RowView view, Survey survey, Whitening whitening, Ledger ledger) {
        this.engine = engine;
        this.complexSignal = complexSignal;
        this.view = view;
        this.survey = survey;
        this.whitening = whitening;
        this.ledger = ledger;
    }

    public static MeasurementSystem of(Engine engine, boolean complexSignal, double holdout, long seed) {
        return normalised(engine, complexSignal, rowsInUse(holdout, seed), new Ledger(engine));
    }

    /** The rows that are fitted, in the user's units. */
    public static RowView rowsInUse(double holdout, long seed) {
        return new RowView(1, Double.NaN, 1, holdout, holdout > 0 ? Draws.mix(seed, 1) : 0, false);
    }

    private static MeasurementSystem normalised(Engine engine, boolean complexSignal, RowView raw, Ledger ledger) {
        Survey survey = new Survey(engine, raw);
        RowView view = raw;
        if (survey.get(Sum.NONZERO) > 0) {
            double square = survey.mean(Sum.SQUARE);
            double norm = Math.sqrt(survey.mean(Sum.NORM_SQUARE));
            double gain = norm / Math.sqrt(square);
            if (!(square > 1e-280 && square < 1e280 && gain > 1e-140 && gain < 1e140)) {
                throw new InputException("the measurements are too large or too small to compute with; rescale them");
            }
            // Where no factor on the unknowns scales the products, they stay in the units of the readings.
            view = Double.isNaN(engine.layout().storage().signalGain(1))
                    ? raw.scaled(gain / norm, raw.floor(), 1)
                    : raw.scaled(1 / norm, raw.floor(), gain);
        }
        return new MeasurementSystem(engine, complexSignal, view, survey, Whitening.NONE, ledger);
    }

    /** Each row divided by its norm, or by {@code floor} times the typical norm if that is larger. */
    public MeasurementSystem balanced(double floor) {
        return normalised(engine, complexSignal, view.scaled(1, floor / view.unit(), 1), ledger);
    }

    public boolean isBalanced() {
        return !Double.isNaN(view.floor());
    }

    @SuppressWarnings("ReferenceEquality")
    boolean isWhitened() {
        return whitening != Whitening.NONE;
    }

    Reader reader() {
        return ledger.reader;
    }

    public MeasurementSystem whitened(Whitening change) {
        return new MeasurementSystem(engine, complexSignal, view, survey, change, ledger);
    }

    /**
     * All the rows of which these are a sample, in the same units and variables. They are surveyed during their first
     * pass, before which nothing else may be asked of them.
     */
    public MeasurementSystem extended(Engine all, double holdout, long seed) {
        RowView raw = rowsInUse(holdout, seed);
        Survey pending = new Survey();
        Engine surveyed = new Relay(all, (rows, pass) -> pending.during(rows, pass, raw));
        return new MeasurementSystem(
                surveyed,
                complexSignal,
                raw.scaled(view.unit(), view.floor(), view.gain()),
                pending,
                whitening,
                new Ledger(new Reader(surveyed), new HashMap<>(), this));
    }

    /** Whether products in floats are as good as exact beside this misfit. */
    public static boolean hidesFloats(double misfit) {
        return Units.FLOAT_ROUGHNESS <= UNSEEN * misfit;
    }

    /** Makes {@link #rough} passes in floats from now on, if those are as good as exact beside this misfit. */
    public boolean useFloats(double misfit) {
        if (hidesFloats(misfit)) {
            ledger.reader.useFloats();
        }
        return settleForFloats(misfit);
    }

    /** The rows that the fit leaves out. */
    public MeasurementSystem heldOut() {
        return normalised(
                engine, complexSignal, new RowView(1, Double.NaN, 1, view.holdout(), view.seed(), true), ledger);
    }

    /** The factor on each of a block's rows; 0 for one that is not in use. */
    public double[] weights(Block block) {
        return block.weights(view);
    }

    /** What a point of this system is multiplied by, to give the signal for readings of this root mean square. */
    public double signalScale(double amplitude) {
        return amplitude * view.unit();
    }

    public Layout layout() {
        return engine.layout();
    }

    /** Taken before the scaling to mean square 1. */
    public Survey survey() {
        return survey;
    }

    /** The rows in use. */
    public long rows() {
        return survey.count(Sum.ROWS);
    }

    public int n() {
        return layout().n();
    }

    /** The length of a vector: n, or 2n for a complex signal. */
    public int dimension() {
        return complexSignal ? 2 * n() : n();
    }

    public boolean complexSignal() {
        return complexSignal;
    }

    /** Whether Az is complex, which selects the papers' complex parameters. */
    public boolean complexProducts() {
        return complexSignal || layout().complex();
    }

    /** Real unknowns, less the global phase. */
    public long unknowns() {
        return complexSignal ? dimension() - 1 : dimension();
    }

    /** Real equations for each row: two if a quadratic system's values are complex. */
    public int equationsPerRow() {
        return survey.get(Sum.IMAGINARY_SQUARE) > 1e-10 * survey.get(Sum.SQUARE) ? 2 : 1;
    }

    public double equationsPerUnknown() {
        return (double) rows() * equationsPerRow() / unknowns();
    }

    /** Whether x and its conjugate give the same measurements. */
    public boolean conjugateAmbiguous() {
        return complexSignal && !layout().complex() && equationsPerRow() == 1;
    }

    /** mean(b) in this system's units. */
    public double meanAmplitude() {
        return survey.mean(Sum.AMPLITUDE) / Math.sqrt(survey.mean(Sum.SQUARE));
    }

    public int passes() {
        return ledger.reader.passes;
    }

    /** Counts passes that were not asked for one by one, such as the steps that a small matrix takes on its own. */
    public void charge(int passes) {
        ledger.reader.passes += passes;
    }

    public Costs costs() {
        return engine.costs();
    }

    /** One pass: (1/m)·Aᴴc, and the function's statistics. */
    public Sums pass(double[] z, RowFunction function) {
        return pulledBack(ledger.reader.exact(rowPass(z, function)));
    }

    /** The same on the narrow copy, if one is in use: its products err by {@link #roughness} times ‖z‖. */
    public Sums rough(double[] z, RowFunction function) {
        return pulledBack(ledger.reader.rough(rowPass(z, function)));
    }

    /** The same with products that err by at most about so much. */
    public Estimate estimate(double[] z, RowFunction function, double allowed) {
        Trip trip = plan(z, function, allowed);
        return finish(trip, trip.run());
    }

    /** Plans such a pass. Nothing else may be asked until it is finished. */
    public Trip plan(double[] z, RowFunction function, double allowed) {
        return ledger.reader.plan(rowPass(z, function), allowed);
    }

    /** The same for the statistics alone. */
    public Trip planMeasurement(double[] z, RowFunction function, double allowed) {
        return ledger.reader.planMeasurement(new RowPass(view, whitening.apply(z), function, false), allowed);
    }

    public Estimate finish(Trip trip, Sums sums) {
        Estimate found = ledger.reader.finish(trip, sums);
        return trip.asked().gradient() ? new Estimate(pulledBack(found.sums()), found.error()) : found;
    }

    /** From now on uses the narrow copy of so many bits, if there is one of at most this roughness; else none. */
    public boolean narrow(int bits, double limit) {
        return ledger.reader.narrow(bits, limit);
    }

    /**
     * Says that this misfit is noise, beside which {@link #measure} need not be exact. Returns whether floats are in use,
     * and as good as exact for the residual too.
     */
    public boolean settleForFloats(double misfit) {
        ledger.reader.tolerate(STATISTICAL * misfit);
        return ledger.reader.inFloats() && roughness() <= UNSEEN * misfit;
    }

    /** A pass on the copy if the entries or the readings have few digits themselves, and otherwise an exact one. */
    public Sums coarse(double[] z, RowFunction function) {
        return layout().storage().floats() || ledger.reader.roughSuffices() ? rough(z, function) : pass(z, function);
    }

    /** The relative error of the narrow copy in use; 0 if there is none. */
    public double roughness() {
        return ledger.reader.roughness();
    }

    /** The bits of the widest narrow copy that any pass has used; 0 if none has. */
    public int narrowBits() {
        return ledger.reader.widest();
    }

    /** Whether estimates count from an anchor, whose coefficients are those of the function that it was made with. */
    public boolean anchored() {
        return ledger.reader.anchored();
    }

    /** Takes the narrow copy for rougher than it was thought to be. */
    public void distrust() {
        ledger.reader.distrust();
    }

    /** Gives a consumer products with this system's Gram matrix, during the passes of any view. */
    public void carry(GramConsumer consumer) {
        ledger.reader.carry(consumer, this);
    }

    /** Gives a consumer the products that it still wants, on passes of their own. */
    public void serve(GramConsumer consumer) {
        ledger.reader.carry(null, this);
        for (double[] v = consumer.wanted(); v != null; v = consumer.wanted()) {
            boolean exact = consumer.wantsExact();
            consumer.take((exact ? pass(v, Gram.IDENTITY) : rough(v, Gram.IDENTITY)).vector, exact ? 0 : roughness());
        }
    }

    RowPass rowPass(double[] z, RowFunction function) {
        return new RowPass(view, whitening.apply(z), function, true);
    }

    private Sums pulledBack(Sums sums) {
        return new Sums(pulledBack(sums.vector), sums.statistics);
    }

    double[] pulledBack(double[] sum) {
        return whitening.applyTransposed(Vectors.scale(sum, 1.0 / rows()));
    }

    /** One pass for the statistics alone. */
    public double[] measure(double[] z, RowFunction function) {
        return ledger.reader.measure(new RowPass(view, whitening.apply(z), function, false)).statistics;
    }

    /** Statistics of the measurements and row norms. This is no pass: A is not read. */
    public double[] scan(RowFunction function) {
        return engine.run(new RowPass(view, NOWHERE, function, false)).statistics;
    }

    /** One pass of a model's own, divided by the rows in use. */
    public double[] mean(Function<RowView, Pass> pass) {
        return Vectors.scale(ledger.reader.read(pass.apply(view)).vector, 1.0 / rows());
    }

    /** ‖|Az| − b‖/‖b‖ at the user's weights, from the sum of squared misfits with the view's weights divided out. */
    public double userResidual(double unweightedMisfit, Survey userSurvey) {
        return Math.sqrt(unweightedMisfit / userSurvey.get(Sum.SQUARE)) / view.gain();
    }

    private double signalGain() {
        return Double.isNaN(layout().storage().signalGain(1))
                ? 1
                : layout().storage().signalGain(view.gain());
    }

    /** A point of this system as a signal in the user's units. */
    public double[] toSignal(double[] z) {
        return Vectors.times(whitening.apply(z), 1 / signalGain());
    }

    public double[] fromSignal(double[] x) {
        return whitening.invert(Vectors.times(x, signalGain()));
    }

    public boolean sharesFacts() {
        return engine.sharedFacts() != null;
    }

    /**
     * Something that depends on A and the rows in use, but not on b. It is worked out once, on the unwhitened system,
     * even among the columns of a transmission matrix; each of those is charged its passes, whichever came first.
     */
    public <T> T fact(String name, Class<T> type, Function<MeasurementSystem, T> compute) {
        if (ledger.sample != null) {
            return ledger.sample.fact(name, type, compute);
        }
        List<Object> key = List.of(name, complexSignal, view.floor(), survey.get(Sum.ABSENT));
        Object value = ledger.facts.get(key);
        if (value == null) {
            Supplier<SharedFacts.Fact> work = () -> {
                MeasurementSystem alone = new MeasurementSystem(
                        engine.alone(),
                        complexSignal,
                        view,
                        survey,
                        Whitening.NONE,
                        sharesFacts()
                                ? new Ledger(engine.alone())
                                : new Ledger(ledger.reader.aside(), new HashMap<>(), null));
                return new SharedFacts.Fact(compute.apply(alone), alone.passes());
            };
            SharedFacts shared = engine.sharedFacts();
            SharedFacts.Fact fact = shared == null ? work.get() : shared.get(key, work);
            value = fact.value();
            ledger.facts.put(key, value);
            ledger.reader.passes += fact.passes();
        }
        return type.cast(value);
    }
}
