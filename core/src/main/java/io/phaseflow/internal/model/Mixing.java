package io.phaseflow.internal.model;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Tells from a few entries whether a map mixes like one of independent entries. Only then does counting equations
 * show that an answer is the only one. The inner products of independent rows are normally distributed; those of
 * Fourier, Hadamard, local and weakly mixing maps are mostly near zero, with a few large ones.
 */
public final class Mixing {
    private static final int ROWS = 64;

    /** The upper over the lower quartile of the modulus of a real, and of a complex, normal variable. */
    private static final double REAL = 3.61, COMPLEX = 2.195;

    private Mixing() {}

    /** Entries of some units, spread over the map. This reads too little to count as a pass. */
    private record Sample(long[] units, int count) implements Pass {
        @Override
        public int vectorSize() {
            return 2 * count * units.length;
        }

        @Override
        public int statisticsSize() {
            return 0;
        }

        @Override
        public void run(Block block, Sums sums) {
            Layout layout = block.operator.layout();
            for (int k = 0; k < units.length; k++) {
                long unit = units[k] - block.first / layout.rowsEach();
                if (unit >= 0 && unit < layout.units() && block.operator instanceof RowOperator.Sampled rows) {
                    rows.sample((int) unit, count, sums.vector, 2 * count * k);
                }
            }
        }
    }

    /** So many complex entries of up to so many units, each of length 1. Those that are zero are left out. */
    public static List<double[]> sample(Engine engine, int wanted, int count) {
        long all = engine.layout().units();
        int size = (int) Math.min(wanted, all);
        long[] units = IntStream.range(0, size)
                .mapToLong(k -> {
                    long from = Units.boundary(all, k, size);
                    return from + (long) (Draws.uniformAt(1, k) * (double) (Units.boundary(all, k + 1, size) - from));
                })
                .toArray();
        double[] entries = engine.run(new Sample(units, count)).vector;
        return IntStream.range(0, size)
                .mapToObj(k -> Vectors.resize(Arrays.copyOfRange(entries, 2 * count * k, 2 * count * (k + 1)), 1))
                .filter(unit -> Vectors.norm(unit) > 0)
                .toList();
    }

    /** For rows. What they have in common, such as the mean of a 0/1 matrix, is set aside. */
    public static boolean ofRows(Engine engine) {
        int n = Math.min(engine.layout().n(), 1 << 13);
        List<double[]> rows = sample(engine, ROWS, n);
        if (rows.size() < ROWS / 2) {
            return false;
        }
        double[] mean = new double[2 * n];
        rows.forEach(row -> Vectors.add(mean, 1.0 / rows.size(), row));
        rows.forEach(row -> Vectors.resize(Vectors.add(row, -1, mean), 1));
        double[] moduli = new double[rows.size() * (rows.size() - 1) / 2];
        for (int i = 0, k = 0; i < rows.size(); i++) {
            double[] turned = Phase.rotate(rows.get(i), n, 0, 1);
            // Taking the mean away leaves each pair this much opposed.
            for (int j = 0; j < i; j++) {
                moduli[k++] = Math.hypot(
                        Vectors.dot(rows.get(i), rows.get(j)) + 1.0 / (rows.size() - 1),
                        Vectors.dot(turned, rows.get(j)));
            }
        }
        return normal(moduli, engine.layout().complex(), 1 / Math.sqrt(n));
    }

    /** Whether these are the moduli of normal variables of at least about this size. Sorts them. */
    public static boolean normal(double[] moduli, boolean complex, double size) {
        Arrays.sort(moduli);
        double spread = moduli[3 * moduli.length / 4] / moduli[moduli.length / 4] / (complex ? COMPLEX : REAL);
        return moduli[moduli.length / 2] > 0.45 * size && spread > 0.72 && spread < (complex ? 1.2 : 1.3);
    }

    /** Whether the first entries of some rows have at most two sizes, as those of mirrors do. */
    public static boolean twoValued(Engine engine) {
        List<double[]> rows = sample(engine, 4, Math.min(engine.layout().n(), 256));
        return !rows.isEmpty()
                && rows.stream()
                        .allMatch(row ->
                                Arrays.stream(row).map(Math::abs).distinct().count() <= 2);
    }
}
