package io.phaseflow.internal.model.quadratic;

import io.phaseflow.Eigensolver;
import io.phaseflow.Init;
import io.phaseflow.Parameter;
import io.phaseflow.internal.linear.Eigenvectors;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** The spectral start of a quadratic system. One pass forms S = (1/m)·Σ ȳᵢAᵢ, which is as large as one measurement. */
final class QuadraticStart {
    /** ν = (mean|y|²/2)^¼ in a system's units. */
    public static final double NORM = Math.pow(0.5, 0.25);

    private final double[] s;
    private final int n;

    QuadraticStart(MeasurementSystem system) {
        n = system.n();
        s = system.mean(view -> new WeightedSum(view, Math.multiplyExact(2 * system.n(), system.n())));
    }

    /** The paper's leading singular vector of S, by 10 power iterations on SᴴS, unless the settings say otherwise. */
    double[] direction(Init init, double[] random, Settings settings) {
        if (init == Init.OPTIMAL) {
            return hermitianPart(random);
        }
        UnaryOperator<double[]> square = v -> times(times(v, false), true);
        int steps = (int) settings.parameter(Parameter.START_ITERATIONS, 10);
        return settings.chosenEigensolver() == Eigensolver.LANCZOS
                ? Eigenvectors.lanczos(square, random, steps, 1e-8, () -> false).vector()
                : Eigenvectors.power(square, random, steps, () -> false);
    }

    /** The top eigenvector of S + Sᴴ: the signal's part of S is Hermitian, and half of the noise is not. */
    double[] hermitianPart(double[] random) {
        return Eigenvectors.lanczos(v -> Vectors.add(times(v, false), 1, times(v, true)), random, 60, 1e-4, () -> false)
                .vector();
    }

    /** S v or Sᴴv; for a real v, its real part. */
    private double[] times(double[] v, boolean adjoint) {
        double[] x = Phase.complex(v, n);
        double[] out = new double[2 * n];
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                int at = adjoint ? 2 * n * j + i : 2 * n * i + j;
                double re = s[at];
                double im = adjoint ? -s[at + n] : s[at + n];
                out[i] += re * x[j] - im * x[n + j];
                out[n + i] += re * x[n + j] + im * x[j];
            }
        }
        return Arrays.copyOf(out, v.length);
    }

    /** Σ ȳᵢAᵢ, each row as its real and then its imaginary parts. */
    private record WeightedSum(RowView view, int vectorSize) implements Pass {
        @Override
        public int statisticsSize() {
            return 0;
        }

        @Override
        public boolean bulky() {
            return true;
        }

        @Override
        public void run(Block block, Sums sums) {
            block.forEachTile(view, tile -> {
                for (int i = 0; i < tile.count; i++) {
                    ((QuadraticRows) block.operator)
                            .addMatrix(
                                    (int) (tile.first - block.first) + i,
                                    tile.b[i] * tile.weight[i],
                                    -tile.bIm[i] * tile.weight[i],
                                    sums.vector);
                }
            });
        }
    }
}
