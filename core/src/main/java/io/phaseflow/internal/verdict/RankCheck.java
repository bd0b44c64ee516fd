package io.phaseflow.internal.verdict;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.GramConsumer;
import io.phaseflow.internal.measurement.MeasurementSystem;
import org.jspecify.annotations.Nullable;

/**
 * Shows that a Gram matrix G has full rank, by solving Gv = 0 with conjugate gradients from a random v: what cannot be
 * removed lies in the null space.
 *
 * <p>A narrow copy has full rank where the exact rows may not. So a round on the copy only proposes a y, and what is
 * left is v − Gy by an exact product, which keeps any part of v in the true null space.
 */
public final class RankCheck implements GramConsumer {
    private static final int STEPS = 200;

    /** A null direction keeps a standard normal share of a random vector; this misses it once in 125 times. */
    private static final double VANISHED = 0.01;

    /** A copy moves what is left by its roughness times ‖y‖. With this margin on that, floats need no exact product. */
    private static final double SAFETY = 30;

    private enum Stage {
        BEGIN,
        STEP,
        CONFIRM,
        DEFINITE,
        FAILED
    }

    /** The square of ‖G⁻¹v‖ at which it gives up. */
    private final double limit;

    private Stage stage = Stage.BEGIN;
    private boolean exactOnly;
    private int steps;
    private double stuck = Double.NaN;

    /** What was left when this round began, and G⁻¹ of what had gone by then. */
    private double[] v;

    private final double[] earlier;

    /** In this round: rest = v − Gy, residual = G·rest, and direction = G·preimage. */
    private double[] y;

    private double[] rest;
    private double[] residual = {};
    private double[] direction = {};
    private double[] preimage = {};
    private double square;
    private double drift;

    /** It gives up once the mean λ⁻² of G is seen to exceed {@code inverseSquare}. */
    public RankCheck(double[] random, double inverseSquare) {
        v = random;
        rest = random;
        limit = inverseSquare * Vectors.dot(random, random);
        earlier = new double[random.length];
        y = new double[random.length];
    }

    /** The check of a system under a whitening, however far it has come. One that columns share is run at once. */
    static RankCheck of(MeasurementSystem system, Whitening whitening) {
        return system.fact("definite", RankCheck.class, plain -> {
            // Eigenvalues well below those of independent entries call for a factorisation, where one can be had.
            double usual = Math.pow(1 - Conditioning.load(system), -3);
            RankCheck check = new RankCheck(
                    new Draws(0, "rank", 0).normals(system.dimension()),
                    Gram.stored(system) && Gram.fits(system) ? 3 * usual : Double.POSITIVE_INFINITY);
            if (system.sharesFacts()) {
                plain.whitened(whitening).serve(check);
            }
            return check;
        });
    }

    /** The same, brought to its end. */
    static RankCheck finished(MeasurementSystem system, Whitening whitening) {
        RankCheck check = of(system, whitening);
        system.whitened(whitening).serve(check);
        return check;
    }

    public boolean definite() {
        return stage == Stage.DEFINITE;
    }

    boolean failed() {
        return stage == Stage.FAILED;
    }

    @Override
    public double @Nullable [] wanted() {
        return switch (stage) {
            case BEGIN -> rest;
            case STEP -> direction;
            case CONFIRM -> y;
            case DEFINITE, FAILED -> null;
        };
    }

    @Override
    public boolean wantsExact() {
        return exactOnly || stage == Stage.CONFIRM;
    }

    @Override
    public void take(double[] image, double roughness) {
        drift = Math.max(drift, roughness);
        stage = stage == Stage.BEGIN ? begin(image) : stage == Stage.STEP ? step(image) : confirm(image);
    }

    private Stage begin(double[] image) {
        residual = image;
        direction = image;
        preimage = rest;
        square = Vectors.dot(image, image);
        stuck = Double.isNaN(stuck) ? 1e-12 * square / image.length : stuck;
        return square > stuck ? Stage.STEP : Stage.FAILED;
    }

    private Stage step(double[] image) {
        double length = square / Vectors.dot(direction, image);
        rest = Vectors.sum(rest, -length, direction);
        y = Vectors.sum(y, length, preimage);
        double left = Vectors.norm(rest);
        double[] solved = Vectors.sum(earlier, 1, y);
        if (Vectors.dot(solved, solved) > limit) {
            return Stage.FAILED;
        }
        if (left + SAFETY * drift * Vectors.norm(y) < VANISHED) {
            return Stage.DEFINITE;
        }
        if (drift > 0 && left < 0.7 * Math.max(VANISHED, drift * Vectors.norm(y))) {
            return Stage.CONFIRM;
        }
        residual = Vectors.sum(residual, -length, image);
        double next = Vectors.dot(residual, residual);
        direction = Vectors.sum(residual, next / square, direction);
        preimage = Vectors.sum(rest, next / square, preimage);
        square = next;
        return ++steps < STEPS && square > stuck ? Stage.STEP : Stage.FAILED;
    }

    private Stage confirm(double[] image) {
        rest = Vectors.sum(v, -1, image);
        exactOnly = Vectors.norm(rest) > 0.3 * Vectors.norm(v);
        v = rest;
        Vectors.add(earlier, 1, y);
        y = new double[y.length];
        drift = 0;
        return Vectors.norm(v) < VANISHED ? Stage.DEFINITE : Stage.BEGIN;
    }
}
