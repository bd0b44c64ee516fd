package io.phaseflow.internal.prior;

import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Descent;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.Step;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Descends on a support that grows where the gradient is steep, and shrinks where an entry is small or may not be. */
final class Pursuit {
    private static final int ROUNDS = 40;

    private final MeasurementSystem system;
    private final Settings settings;
    private final boolean nonnegative;
    private final boolean sparse;
    private final int most;
    private final int n;

    /** A point of the system, which is 0 off its support, with its residual and the steps of its descents. */
    record Fit(double[] z, BitSet support, double residual, List<Step> history) {}

    Pursuit(MeasurementSystem system, Settings settings) {
        this.system = system;
        this.settings = settings;
        Integer count = settings.find(Key.SPARSE);
        nonnegative = settings.get(Key.NONNEGATIVE);
        sparse = count != null;
        n = system.n();
        most = count == null
                ? n
                : (int) Math.min(n, count > 0 ? count : Math.max(1, system.rows() * n / system.dimension() / 3));
    }

    boolean exact(Fit fit) {
        return fit.residual <= settings.exactLevel();
    }

    /** The standard deviation that a misfit of this size gives one entry. */
    private double noise(Fit fit) {
        return fit.residual / Math.sqrt((double) Math.max(1, system.rows() - fit.support.cardinality()));
    }

    /** So many of the entries that pass a size, the largest first. */
    private IntStream largest(IntToDoubleFunction size, double least, int count) {
        double[] sizes = IntStream.range(0, n).mapToDouble(size).toArray();
        return IntStream.range(0, n)
                .filter(j -> sizes[j] > least)
                .boxed()
                .sorted(Comparator.comparingDouble(j -> -sizes[j]))
                .limit(count)
                .mapToInt(Integer::intValue);
    }

    private double size(double[] v, int j) {
        return nonnegative ? v[j] : Phase.modulus(v, n, j);
    }

    private BitSet kept(double[] z, double least) {
        BitSet support = new BitSet();
        largest(j -> size(z, j), least, most).forEach(support::set);
        return support;
    }

    private Fit descend(double[] from, BitSet support, List<Step> history, double settled, int iterations) {
        Diagonal mask = new Diagonal(
                IntStream.range(0, n).mapToDouble(j -> support.get(j) ? 1 : 0).toArray());
        Descent descent = Descent.of(
                system.whitened(mask),
                Objective.of(settings, system, system.toSignal(from)),
                system.toSignal(from),
                new Descent.Until("pursuit", settled, iterations),
                settings,
                iteration -> true);
        return new Fit(
                system.fromSignal(descent.z()),
                support,
                descent.residual(),
                Stream.concat(history.stream(), descent.history().stream()).toList());
    }

    Fit from(double[] start) {
        double[] z =
                nonnegative && Arrays.stream(start).map(v -> v * Math.abs(v)).sum() < 0
                        ? Vectors.times(start, -1)
                        : start;
        double top = Math.abs(size(z, largest(j -> Math.abs(size(z, j)), -1, 1).sum()));
        BitSet first = kept(z, (sparse ? 0.05 : 0.003) * top);
        if (first.isEmpty()) {
            first.set(0);
        }
        Fit fit = descend(z, first, List.of(), 1e-2, 10);
        for (int round = 0, idle = 0; round < ROUNDS && idle < (sparse ? 4 : 2) && !exact(fit); round++) {
            Fit next = pruned(grown(fit), false);
            idle = next.residual < 0.97 * fit.residual ? 0 : idle + 1;
            fit = next;
        }
        return pruned(fit, true);
    }

    private Fit grown(Fit fit) {
        double[] downhill = Vectors.scale(system.pass(fit.z, Objective.AMPLITUDES.function()).vector, -1);
        BitSet support = (BitSet) fit.support.clone();
        int size = support.cardinality();
        largest(
                        j -> fit.support.get(j) ? 0 : size(downhill, j),
                        sparse ? noise(fit) : 0,
                        sparse ? 2 + size / 2 : 2 + size / 8)
                .forEach(support::set);
        return descend(fit.z, support, fit.history, 1e-2, 15);
    }

    /** At the {@code last}, an entry of a sparse signal must stand out among all n, and the descents go to the end. */
    private Fit pruned(Fit from, boolean last) {
        Fit fit = from;
        for (int round = 0; round < (last ? 30 : 1); round++) {
            double deviations = !sparse ? 0 : last ? Math.sqrt(2 * Math.log(n)) + 0.5 : 2.5;
            BitSet support =
                    kept(fit.z, Math.max(exact(fit) ? 100 * settings.exactLevel() : 0, deviations * noise(fit)));
            if (support.isEmpty()) {
                largest(j -> size(from.z, j), Double.NEGATIVE_INFINITY, 1).forEach(support::set);
            }
            if (support.equals(fit.support) && (round > 0 || !last || exact(fit))) {
                break;
            }
            fit = descend(fit.z, support, fit.history, last ? 1e-5 : 1e-2, last ? 300 : 15);
        }
        return fit;
    }
}
