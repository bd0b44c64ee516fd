package io.phaseflow.internal.model.cdi;

import io.phaseflow.Loss;
import io.phaseflow.Status;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.diffraction.DiffractionRows;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Descent;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One random start on a single pattern: hybrid input-output (HIO), then error reduction, on a support that shrinkwrap may
 * find. The first start is an earlier result, if one is given.
 *
 * @param blurred whether a {@link Coherence} is fitted
 */
record Projections(SinglePattern pattern, int index, boolean blurred, Settings settings) implements Host.Task {
    private static final double BETA = 0.9;

    /** Steps of a cycle, those at its end that reduce the error, and those from one shrinkwrap to the next. */
    private static final int CYCLE = 100, REDUCING = 15, SHRINK_EVERY = 20;

    /** The support is where the blurred modulus exceeds this share of its largest; at first, the autocorrelation's. */
    private static final double THRESHOLD = 0.1, FIRST_THRESHOLD = 0.04;

    /** Cycles in which the support is still loose, and those with no gain after which a start ends. */
    private static final int LOOSE = 8, PATIENCE = 8;

    /** Projections end slowly. Below this residual the data are all but clean, and the ordinary descent takes over. */
    private static final double QUIET = 0.02;

    /** A blur leaves a pixel at least this share of its own light, which rounding must not undo. */
    private static final double DIMMEST = 0.01;
    /** A blur lets ghost lobes through, which a higher threshold cuts off. Every other start takes it. */
    private static final double TIGHT = 0.25;

    /** The signal in the making, with the amplitudes that it must have. */
    private final class Iterate {
        final Shape shape = new Shape(pattern.shape());
        final Fourier<double[]> fourier = Fourier.ofDoubles(pattern.shape());
        final int n = shape.size();
        final double[] b;
        final double[] re = new double[n];
        final double[] im = new double[n];
        final double[] nextRe = new double[n];
        final double[] nextIm = new double[n];
        final boolean real = SinglePattern.real(settings);
        final boolean nonnegative = settings.get(Key.NONNEGATIVE);
        final Coherence coherence = new Coherence(shape);
        final double[] power = new double[blurred ? n : 0];
        double[] support;

        Iterate(double[] b, @Nullable Picture earlier) {
            this.b = b;
            double[] given = settings.find(Key.SUPPORT);
            Image measured = Image.real(shape, j -> b[j] > 0 ? b[j] * b[j] : 0);
            support = given != null
                    ? above(
                            pattern.padded(
                                    Vectors.of(given.length, j -> given[j] != 0 ? 1 : 0), pattern.supportShape()),
                            0)
                    : earlier != null
                            ? pattern.padded(
                                    earlier.lit(), earlier.image().shape().lengths())
                            : above(shape.map(measured.inverseDft().centred()::modulus), FIRST_THRESHOLD);
            Draws draws = new Draws(settings.get(Key.SEED), "projections", index);
            double[] start = earlier == null
                    ? null
                    : pattern.padded(
                            earlier.image().z(), earlier.image().shape().lengths());
            for (int j = 0; j < n; j++) {
                re[j] = support[j] * (start != null ? start[j] : draws.uniform());
                im[j] = real ? 0 : support[j] * (start != null ? start[n + j] : draws.uniform() - 0.5);
            }
            if (start == null) {
                Vectors.resize(re, Math.sqrt(Vectors.total(measured.z()) / n));
            }
        }

        double[] above(double[] values, double share) {
            double least = share * Vectors.max(values);
            return shape.map(j -> values[j] > least ? 1 : 0);
        }

        /** Returns the residual of the iterate before the step. A missing amplitude is left as it comes. */
        double step(boolean reducing, boolean positive, double[] inside) {
            System.arraycopy(re, 0, nextRe, 0, n);
            System.arraycopy(im, 0, nextIm, 0, n);
            Planes<double[]> field = new Planes<>(nextRe, nextIm, 0);
            double misfit = 0;
            double energy = 0;
            fourier.forward(field);
            Arrays.setAll(power, j -> nextRe[j] * nextRe[j] + nextIm[j] * nextIm[j]);
            double[] seen = blurred ? coherence.blurred(power) : power;
            for (int j = 0; j < n; j++) {
                double r = Math.sqrt(
                                blurred
                                        ? Math.max(seen[j], DIMMEST * power[j])
                                        : nextRe[j] * nextRe[j] + nextIm[j] * nextIm[j])
                        + 1e-300;
                double wanted = b[j] >= 0 ? b[j] : r;
                misfit += (r - wanted) * (r - wanted);
                energy += b[j] >= 0 ? b[j] * b[j] : 0;
                nextRe[j] *= wanted / r / n;
                nextIm[j] *= wanted / r / n;
            }
            fourier.adjoint(field);
            for (int j = 0; j < n; j++) {
                boolean allowed = inside[j] > 0 && !((nonnegative || positive) && nextRe[j] < 0);
                re[j] = allowed ? nextRe[j] : reducing ? 0 : re[j] - BETA * nextRe[j];
                im[j] = real || positive ? 0 : allowed ? nextIm[j] : reducing ? 0 : im[j] - BETA * nextIm[j];
            }
            return Math.sqrt(misfit / energy);
        }

        /** The support around the last projection on the amplitudes, blurred by so many pixels. */
        void shrink(double blur, boolean positive) {
            double[] smooth = shape.map(Image.real(
                            shape, j -> support[j] * Math.sqrt(nextRe[j] * nextRe[j] + nextIm[j] * nextIm[j]))
                    .blurred(blur)::re);
            double share = Math.min(0.35, Vectors.total(support) / n);
            // Without positivity a looser support always fits better, and would grow without end.
            double least = blurred && index % 2 == 1 ? TIGHT : THRESHOLD;
            support = above(
                    smooth,
                    positive || nonnegative
                            ? least
                            : Math.max(least, Vectors.quantile(smooth, 1 - share - 0.5 / n) / Vectors.max(smooth)));
        }

        Picture picture() {
            return new Picture(
                    new Image(Vectors.of(2 * n, j -> j < n ? re[j] : im[j - n]), shape), new double[2], support);
        }
    }

    @Override
    public Solution run(Host host) {
        Settings timed = settings.started();
        Picture earlier = index == 0 ? Picture.earlier(settings) : null;
        Iterate iterate = new Iterate(pattern.amplitudes(host.camera(), settings), earlier);
        boolean shrinks = settings.find(Key.SUPPORT) == null && earlier == null;
        int limit = Objects.requireNonNullElse(settings.find(Key.MAX_ITERATIONS), 30 * CYCLE);
        List<Step> history = new ArrayList<>();
        Picture best = iterate.picture();
        double least = Double.POSITIVE_INFINITY;
        int steps = 0;
        // Half a support at first favours the object over its twin, or the twin over it.
        double[] half = iterate.support.clone();
        int[] lit = IntStream.range(0, half.length).filter(j -> half[j] > 0).toArray();
        Arrays.stream(lit, 0, shrinks || index % 2 == 0 ? 0 : lit.length / 2).forEach(j -> half[j] = 0);
        for (int idle = 0;
                history.isEmpty() || (steps < limit && idle < PATIENCE && least > 3e-6 && !timed.outOfTime());
                idle++) {
            double residual = 0;
            // Most objects are nearly positive, and taking them so at first is what finds a support.
            boolean loose = shrinks && history.size() < LOOSE;
            boolean positive = loose && index % 4 < 3;
            for (int k = 0; k < CYCLE; k++, steps++) {
                residual = iterate.step(
                        k >= CYCLE - REDUCING || (earlier != null && steps < CYCLE),
                        positive,
                        steps < 10 ? half : iterate.support);
                if (shrinks && k % SHRINK_EVERY == 0 && steps > 0) {
                    iterate.shrink(Math.max(1, 3 * Math.pow(0.97, (double) steps / SHRINK_EVERY)), positive);
                }
            }
            if (blurred) {
                iterate.coherence.fit(iterate.power, iterate.b);
            }
            history.add(new Step(history.size(), "projections", steps, residual));
            // A loose support fits too well to be compared.
            idle = loose || residual < 0.97 * least ? -1 : idle;
            if (loose || residual < least) {
                least = loose ? 2 : residual;
                best = iterate.picture();
            }
        }
        double residual = least > 1 ? history.get(history.size() - 1).residual() : least;
        boolean late = timed.outOfTime();
        if (!late
                && !blurred
                && Vectors.max(best.lit()) > 0
                && (residual <= QUIET || settings.get(Key.LOSS) != Loss.AMPLITUDE)) {
            MeasurementSystem system = system(iterate);
            Descent descent = Descent.of(
                    system.whitened(new Diagonal(best.lit())),
                    Objective.of(settings, system, best.image().z()),
                    Arrays.copyOf(best.image().z(), system.dimension()),
                    new Descent.Until("polish", 1e-3, 1500),
                    timed.with(Key.MAX_ITERATIONS, null),
                    iteration -> true);
            if (descent.residual() <= 0.2 * residual || settings.get(Key.LOSS) != Loss.AMPLITUDE) {
                double[] x = Vectors.of(
                        descent.z().length, j -> iterate.nonnegative ? Math.max(0, descent.z()[j]) : descent.z()[j]);
                best = new Picture(new Image(Phase.complex(x, iterate.n), iterate.shape), best.pixel(), best.lit());
                residual = descent.residual();
                steps += system.passes();
                history.add(new Step(history.size(), "polish", steps, residual));
            }
        }
        return best.with(SinglePattern.BLUR, blurred ? iterate.coherence.widths() : new double[0])
                .solution(
                        new Verdict(late ? Status.BUDGET : Status.FITTED, ""),
                        new Solution.Residuals(residual, Double.NaN, 0),
                        new Solution.Trace(steps, history.size() - 1, history, 0),
                        0,
                        List.of());
    }

    /** The pattern as coded diffraction with a clear mask. */
    private MeasurementSystem system(Iterate iterate) {
        RowOperator rows =
                new DiffractionRows(pattern.shape(), iterate.shape.map(j -> 1), new double[iterate.n], "the pattern");
        return MeasurementSystem.of(
                new LocalEngine(
                        List.of(new Block(rows, Readings.signed(iterate.b.clone(), Double.POSITIVE_INFINITY), 0))),
                !iterate.real,
                0,
                0);
    }
}
