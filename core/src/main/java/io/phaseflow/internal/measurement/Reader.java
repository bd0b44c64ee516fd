package io.phaseflow.internal.measurement;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.QuantisedPass;
import io.phaseflow.internal.pass.Roughness;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Sends one solve's passes to its engine, on the exact rows or on their narrow copy, and counts them. */
final class Reader {
    /** An anchor in floats then lasts for several steps, and their errors do not show in a residual. */
    private static final double FLOAT_MARGIN = 100;

    final Engine engine;
    int passes;

    private final Map<Integer, Double> measured = new HashMap<>();
    private int bits;
    private int widest;
    private double roughness;

    /** The error that the products of a measurement may have. */
    private double tolerated;

    private @Nullable RowPass anchor;
    private boolean anchorInFloats;
    private double[] anchorGradient = {};

    private @Nullable GramConsumer consumer;
    private @Nullable MeasurementSystem riderSystem;

    Reader(Engine engine) {
        this.engine = engine;
    }

    /** Takes up the copy of so many bits, if there is one of at most this roughness; and otherwise none. */
    boolean narrow(int width, double limit) {
        double found = measured.computeIfAbsent(
                width,
                key -> Math.sqrt(engine.run(new Roughness(key)).statistics[0]
                        / engine.layout().rows()));
        boolean good = found > 0 && found <= limit;
        bits = good ? width : 0;
        roughness = good ? found : 0;
        return good;
    }

    /** Takes up floats without a pass to measure their roughness, which is known. */
    void useFloats() {
        bits = Float.SIZE;
        roughness = Units.FLOAT_ROUGHNESS;
    }

    double roughness() {
        return roughness;
    }

    /** The widest copy that a pass has run on; 0 if none has. */
    int widest() {
        return widest;
    }

    boolean anchored() {
        return anchor != null;
    }

    void distrust() {
        roughness *= 4;
    }

    void carry(@Nullable GramConsumer next, MeasurementSystem system) {
        consumer = next;
        riderSystem = system;
    }

    Sums read(Pass pass) {
        passes++;
        return engine.run(pass);
    }

    /** Lets measurements err by so much from now on. */
    void tolerate(double error) {
        tolerated = error;
    }

    boolean inFloats() {
        return bits == Float.SIZE;
    }

    /** Whether the copy in use serves a measurement without an anchor. */
    boolean roughSuffices() {
        return bits > 0 && roughness <= tolerated;
    }

    /** Another reader of this engine, with the same copy. */
    Reader aside() {
        Reader other = new Reader(engine);
        other.bits = bits;
        other.roughness = roughness;
        other.tolerated = tolerated;
        return other;
    }

    Sums measure(RowPass pass) {
        double[] step = fromAnchor(pass);
        return bits > 0 && roughness * Vectors.norm(step) < tolerated
                ? read(new QuantisedPass(pass.at(step), null, bits, false, anchor, anchorInFloats))
                : read(pass);
    }

    private double[] fromAnchor(RowPass pass) {
        return anchor == null ? pass.point() : Vectors.sum(pass.point(), -1, anchor.point());
    }

    Sums exact(RowPass pass) {
        return send(pass, 0, floatsServe(tolerated));
    }

    /** On the copy, with no anchor. Floats that overflow say nothing of what doubles would do. */
    Sums rough(RowPass pass) {
        Sums sums = send(pass, bits, false);
        return bits == 0 || finite(sums) ? sums : send(pass, 0, false);
    }

    /**
     * Plans a pass on the copy if that errs by at most so much, and otherwise, or for a consumer's sake, an exact one.
     * That moves the anchor.
     */
    Trip plan(RowPass pass, double allowed) {
        if (bits == 0) {
            return new Trip(engine, sent(pass, 0, false, null, false), pass, allowed, 0);
        }
        double[] step = fromAnchor(pass);
        boolean awaited = consumer != null && consumer.wanted() != null && consumer.wantsExact();
        double error = Math.max(Double.MIN_NORMAL, roughness * Vectors.norm(step) + anchorError());
        if (!awaited && error <= allowed) {
            RowPass from = anchor == null ? pass : pass.at(step);
            return new Trip(engine, sent(from, bits, false, anchor, anchorInFloats), pass, allowed, error);
        }
        return exactTrip(pass, allowed);
    }

    /** Plans a pass for statistics alone: in floats if those err by at most so much without an anchor, and else exact. */
    Trip planMeasurement(RowPass pass, double allowed) {
        double error = roughness * Vectors.norm(pass.point());
        return inFloats() && anchor == null && error <= allowed
                ? new Trip(engine, new QuantisedPass(pass, null, bits, false, null, false), pass, allowed, error)
                : new Trip(engine, pass, pass, allowed, 0);
    }

    private Trip exactTrip(RowPass pass, double allowed) {
        return new Trip(engine, sent(pass, 0, true, null, floatsServe(allowed)), pass, allowed, 0);
    }

    /** Takes the sums of the trip that was last planned. */
    Estimate finish(Trip trip, Sums returned) {
        passes++;
        Sums sums = received(trip.pass(), returned);
        if (trip.pass() instanceof QuantisedPass sent && sent.anchors()) {
            anchorInFloats = sent.floats();
            anchor = finite(sums) ? trip.asked() : null;
            anchorGradient = sums.vector.clone();
            return new Estimate(sums, anchorError());
        }
        if (trip.error() == 0) {
            return new Estimate(sums, 0);
        }
        if (anchor != null) {
            Vectors.add(sums.vector, 1, anchorGradient);
        }
        if (finite(sums)) {
            return new Estimate(sums, trip.error());
        }
        Trip again = exactTrip(trip.asked(), trip.allowed());
        return finish(again, again.run());
    }

    private double anchorError() {
        return anchorInFloats ? Units.FLOAT_ROUGHNESS : 0;
    }

    /** Whether the floats of the rows as given can stand behind a packed copy, where so much error is allowed. */
    private boolean floatsServe(double allowed) {
        return bits > 0
                && bits < Float.SIZE
                && engine.layout().storage().floats()
                && FLOAT_MARGIN * Units.FLOAT_ROUGHNESS <= allowed;
    }

    private static boolean finite(Sums sums) {
        return Double.isFinite(Vectors.dot(sums.vector, sums.vector));
    }

    private Sums send(RowPass pass, int width, boolean floats) {
        Pass sent = sent(pass, width, false, null, floats);
        return received(sent, read(sent));
    }

    /** What the engine is to run, with the product that a consumer wants if that can ride along. */
    private Pass sent(RowPass pass, int width, boolean anchors, @Nullable RowPass from, boolean floats) {
        widest = Math.max(widest, width);
        GramConsumer carried = consumer;
        MeasurementSystem system = riderSystem;
        double[] wanted = carried == null ? null : carried.wanted();
        if (carried == null
                || system == null
                || wanted == null
                || (width == 0) != (bits == 0 || carried.wantsExact())) {
            return width == 0 && !anchors && !floats
                    ? pass
                    : new QuantisedPass(pass, null, width, anchors, from, floats);
        }
        return new QuantisedPass(pass, system.rowPass(wanted, Gram.IDENTITY), width, anchors, from, floats);
    }

    /** Hands the consumer its part of the sums, and returns the rest. */
    private Sums received(Pass pass, Sums both) {
        if (!(pass instanceof QuantisedPass sent) || sent.companion() == null) {
            return both;
        }
        int size = sent.pass().vectorSize();
        double[] image = Arrays.copyOfRange(both.vector, size, both.vector.length);
        Objects.requireNonNull(consumer)
                .take(Objects.requireNonNull(riderSystem).pulledBack(image), sent.bits() == 0 ? 0 : roughness);
        return new Sums(Arrays.copyOf(both.vector, size), both.statistics);
    }
}
