package io.phaseflow.internal.model.scan;

import io.phaseflow.Field;
import io.phaseflow.Status;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.diffraction.DiffractionRows;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Descent;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** One random start on a single pattern: hybrid input-output, then error reduction, on a support that may shrink. */
record Projections(SinglePattern pattern, int index, Settings settings) implements Studio.Task {
    private static final double BETA = 0.9;

    /** Steps of a cycle, and those at its end that reduce the error. */
    private static final int CYCLE = 100, REDUCING = 15;

    /** The support is where the blurred modulus exceeds this share of its largest. */
    private static final double THRESHOLD = 0.1;

    /** The signal in the making, with the amplitudes that it must have. */
    private final class Iterate {
        final int[] shape = pattern.shape();
        final Fourier<double[]> fourier = Fourier.ofDoubles(shape);
        final double[] b;
        final int n;
        final double[] re;
        final double[] im;
        final double[] nextRe;
        final double[] nextIm;
        final boolean real = settings.get(Key.NONNEGATIVE) || settings.find(Key.SIGNAL) == Field.REAL;
        final boolean nonnegative = settings.get(Key.NONNEGATIVE);
        double[] support;

        Iterate(double[] b) {
            this.b = b;
            n = b.length;
            re = new double[n];
            im = new double[n];
            nextRe = new double[n];
            nextIm = new double[n];
            double[] given = pattern.support(settings);
            support = given != null
                    ? given
                    : above(moduli(Waves.polar(n, j -> b[j] > 0 ? b[j] * b[j] : 0, j -> 0)), 0.04);
            Draws draws = new Draws(settings.get(Key.SEED), "projections", index);
            for (int j = 0; j < n; j++) {
                re[j] = support[j] * draws.uniform();
                im[j] = real ? 0 : support[j] * (draws.uniform() - 0.5);
            }
            Vectors.resize(
                    re,
                    Math.sqrt(
                            Arrays.stream(b).filter(v -> v > 0).map(v -> v * v).sum() / n));
        }

        /** Those of the inverse transform, with its origin in the middle. */
        double[] moduli(double[] spectrum) {
            double[] z = Waves.centred(Waves.unitary(spectrum, shape, true), shape, false);
            return IntStream.range(0, n)
                    .mapToDouble(j -> Math.sqrt(Waves.power(z, j)))
                    .toArray();
        }

        double[] above(double[] values, double share) {
            double least = share * Arrays.stream(values).max().orElse(0);
            return Arrays.stream(values).map(v -> v > least ? 1 : 0).toArray();
        }

        /** Returns the residual of the iterate before the step. A missing amplitude is left as it comes. */
        double step(boolean reducing, boolean positive, double[] inside) {
            System.arraycopy(re, 0, nextRe, 0, n);
            System.arraycopy(im, 0, nextIm, 0, n);
            Planes<double[]> field = new Planes<>(nextRe, nextIm, 0);
            double misfit = 0;
            double energy = 0;
            fourier.forward(field);
            for (int j = 0; j < n; j++) {
                double r = Math.sqrt(nextRe[j] * nextRe[j] + nextIm[j] * nextIm[j]) + 1e-300;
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
        void shrink(double blur, double[] squares, boolean positive) {
            double[] spectrum = Waves.unitary(
                    Waves.polar(n, j -> support[j] * Math.sqrt(nextRe[j] * nextRe[j] + nextIm[j] * nextIm[j]), j -> 0),
                    shape,
                    false);
            double[] smooth = Waves.unitary(
                    new Diagonal(Arrays.stream(squares)
                                    .map(square -> Math.exp(-2 * Math.PI * Math.PI * blur * blur * square))
                                    .toArray())
                            .apply(spectrum),
                    shape,
                    true);
            double[] wanted = above(Arrays.copyOf(smooth, n), THRESHOLD);
            double area = Math.min(0.35 * n, Arrays.stream(support).sum());
            // Without positivity a looser support always fits better, and would grow without end.
            if (!positive && !nonnegative && Arrays.stream(wanted).sum() > area) {
                double least = Arrays.stream(smooth, 0, n).sorted().toArray()[n - 1 - (int) area];
                Arrays.setAll(wanted, j -> smooth[j] > least ? 1 : 0);
            }
            support = wanted;
        }

        double[] signal() {
            double[] z = Arrays.copyOf(re, 2 * n);
            System.arraycopy(im, 0, z, n, n);
            return z;
        }
    }

    @Override
    public Solution run(Studio studio) {
        Iterate iterate = new Iterate(pattern.amplitudes(studio.camera(), settings));
        boolean shrinks = settings.find(Key.SUPPORT) == null;
        long began = System.nanoTime();
        double[] squares = SinglePattern.squares(pattern.shape());
        int limit = Objects.requireNonNullElse(settings.find(Key.MAX_ITERATIONS), 3000);
        List<Step> history = new ArrayList<>();
        double[] best = iterate.signal();
        double[] inside = iterate.support;
        double least = Double.POSITIVE_INFINITY;
        int steps = 0;
        boolean late = false;
        // Half a support at first favours the object over its twin, or the twin over it.
        double[] half = iterate.support.clone();
        int[] lit = IntStream.range(0, half.length).filter(j -> half[j] > 0).toArray();
        Arrays.stream(lit, 0, shrinks || index % 2 == 0 ? 0 : lit.length / 2).forEach(j -> half[j] = 0);
        for (int idle = 0; (history.isEmpty() || steps < limit) && idle < 8 && least > 3e-6 && !late; idle++) {
            double residual = 0;
            for (int k = 0;
                    k < CYCLE;
                    k++, steps++) { // Most objects are nearly positive, and taking them so at first is what finds a
                // support.
                boolean positive = shrinks && index % 4 < 3 && steps < 8 * CYCLE;
                residual = iterate.step(k >= CYCLE - REDUCING, positive, steps < 10 ? half : iterate.support);
                if (shrinks && k % 20 == 0 && steps > 0) {
                    iterate.shrink(Math.max(1, 3 * Math.pow(0.97, steps / 20.0)), squares, positive);
                }
            }
            history.add(new Step(history.size(), "projections", steps, residual));
            late = (System.nanoTime() - began) * 1e-9 > settings.get(Key.MAX_SECONDS);
            // A support that is still shrinking is loose, and fits too well.
            boolean loose = shrinks && steps <= 8 * CYCLE;
            idle = loose || residual < 0.97 * least ? -1 : idle;
            if (loose || residual < least) {
                least = loose ? 2 : residual;
                best = iterate.signal();
                inside = iterate.support;
            }
        }
        Solution found = Session.picture(best, pattern.shape(), new double[2], inside, Map.of());
        double residual = least > 1 ? history.get(history.size() - 1).residual() : least;
        return polished(
                new Solution(
                        best,
                        iterate.n,
                        false,
                        new Verdict(late ? Status.BUDGET : Status.FITTED, ""),
                        new Solution.Residuals(residual, Double.NaN, 0),
                        new Solution.Trace(steps, history.size() - 1, history, 0),
                        Flaws.NONE,
                        found.fitted()),
                iterate,
                inside);
    }

    /** Projections end slowly. Where the data are all but clean, the ordinary descent takes over on the support. */
    private Solution polished(Solution found, Iterate iterate, double[] inside) {
        int n = iterate.n;
        int[] kept = IntStream.range(0, n).filter(j -> inside[j] > 0).toArray();
        if (found.residual() > 0.02 || found.status() == Status.BUDGET || kept.length == 0) {
            return found;
        }
        double[] ones = new double[n];
        Arrays.fill(ones, 1);
        Engine engine = new LocalEngine(List.of(new Block(
                new DiffractionRows(pattern.shape(), ones, new double[n], "the pattern"),
                Readings.signed(iterate.b.clone(), Double.POSITIVE_INFINITY),
                0)));
        MeasurementSystem system = MeasurementSystem.of(engine, !iterate.real, 0, 0);
        Descent descent = Descent.of(
                system.whitened(new Diagonal(inside)),
                Objective.AMPLITUDES,
                Arrays.copyOf(found.x(), system.dimension()),
                new Descent.Until("polish", 1e-3, 1500),
                settings.with(Key.MAX_ITERATIONS, null),
                iteration -> true);
        if (descent.residual() > 0.2 * found.residual()) {
            return found;
        }
        double[] x = Phase.complex(
                iterate.nonnegative
                        ? Arrays.stream(descent.z()).map(v -> Math.max(0, v)).toArray()
                        : descent.z(),
                n);
        List<Step> history = new ArrayList<>(found.trace().history());
        history.add(new Step(history.size(), "polish", found.passes() + system.passes(), descent.residual()));
        return new Solution(
                x,
                n,
                false,
                found.verdict(),
                new Solution.Residuals(descent.residual(), Double.NaN, 0),
                new Solution.Trace(found.passes() + system.passes(), history.size() - 1, history, 0),
                Flaws.NONE,
                found.fitted());
    }
}
