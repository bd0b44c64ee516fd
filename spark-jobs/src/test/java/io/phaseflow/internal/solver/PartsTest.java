package io.phaseflow.internal.solver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.user.UserModel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A map that is not linear in its named parts, on the ordinary engine and descent. */
public class PartsTest {
    private static final int N = 40;
    public static final Unknowns UNKNOWNS =
            Unknowns.NONE.with("object", N).with("probe", 2).with("unused", 3);

    /** u = probe₀·object[j] + probe₁·object[j + 1] for ten j from the first. */
    public static final class Window implements RowOperator {
        private static final long serialVersionUID = 1;
        private final int first;

        public Window(int first) {
            this.first = first;
        }

        @Override
        public Layout layout() {
            return new Layout(new UserModel(), UNKNOWNS.size(), 10, false);
        }

        @Override
        public void norms(int from, int count, double[] out) {
            Arrays.fill(out, 0, count, 1);
        }

        @Override
        public long work() {
            return 10;
        }

        @Override
        public boolean mark(BitSet unknowns) {
            unknowns.set(first, first + 11);
            unknowns.set(N, N + 2);
            return true;
        }

        @Override
        public void sweep(double[] z, Visitor visitor, double[] gradient) {
            double[] u = IntStream.range(first, first + 10)
                    .mapToDouble(j -> z[N] * z[j] + z[N + 1] * z[j + 1])
                    .toArray();
            visitor.visit(0, 10, u, new double[10], 0);
            for (int i = 0, j = first; gradient != null && i < 10; i++, j++) {
                for (int k = 0; k < 2; k++) {
                    gradient[j + k] += u[i] * z[N + k];
                    gradient[N + k] += u[i] * z[j + k];
                }
            }
        }
    }

    public static List<Block> blocks(double[] truth) {
        return IntStream.range(0, 3)
                .mapToObj(k -> {
                    Window rows = new Window(12 * k);
                    double[] b = new double[10];
                    rows.sweep(truth, (from, count, re, im, offset) -> System.arraycopy(re, 0, b, 0, 10), null);
                    return new Block(rows, Readings.of(b, false, Double.POSITIVE_INFINITY), 10 * k);
                })
                .toList();
    }

    @Test
    void findsOnePartWhileTheOthersAreHeld() {
        double[] truth = new Random(1).doubles(UNKNOWNS.size(), 1, 2).toArray();
        MeasurementSystem plain = MeasurementSystem.of(new LocalEngine(blocks(truth)), false, 0, 0);
        double[] start = truth.clone();
        UNKNOWNS.put(start, "probe", new double[] {1, 1});
        double gain = plain.fromSignal(truth)[0] / truth[0];
        MeasurementSystem system = plain.whitened(UNKNOWNS.free(start, Map.of("probe", Whitening.NONE)));
        Point found = new Lbfgs(new Run(system, Settings.DEFAULTS, iteration -> true), system, Objective.AMPLITUDES)
                .descend("probe", new double[] {1, 1}, new Lbfgs.Goal(1e-12, 0, 0, 100))
                .point();
        assertEquals(2, found.z().length);
        assertArrayEquals(UNKNOWNS.get(truth, "probe"), Vectors.times(found.z(), 1 / gain), 1e-9);
        assertArrayEquals(
                UNKNOWNS.get(truth, "object"), Vectors.times(UNKNOWNS.get(found.signal(), "object"), gain), 1e-12);
    }
}
