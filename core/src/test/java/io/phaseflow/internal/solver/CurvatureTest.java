package io.phaseflow.internal.solver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CurvatureTest {
    private static final int N = 12;

    /** H v for H ← (I − ρsyᵀ)H(I − ρysᵀ) + ρssᵀ, from the oldest pair to the newest. */
    private static double[] bfgs(List<double[][]> newestFirst, double scale, double[] v) {
        if (newestFirst.isEmpty()) {
            return Vectors.times(v, scale);
        }
        double[] s = newestFirst.get(0)[0];
        double[] y = newestFirst.get(0)[1];
        double rho = 1 / Vectors.dot(s, y);
        double[] inner =
                bfgs(newestFirst.subList(1, newestFirst.size()), scale, Vectors.sum(v, -rho * Vectors.dot(s, v), y));
        return Vectors.sum(inner, rho * (Vectors.dot(s, v) - Vectors.dot(y, inner)), s);
    }

    @Test
    void followsTheUpdateFormulaWhilePairsComeAndGo() {
        Draws draws = new Draws(1, "test", 0);
        Curvature curvature = new Curvature(1, N);
        List<double[][]> pairs = new ArrayList<>();
        double[] gradient = draws.normals(N);
        for (double scale = 1; pairs.size() < 14; ) {
            double[] expected = bfgs(pairs.subList(0, Math.min(8, pairs.size())), scale, gradient);
            Curvature.Direction direction =
                    curvature.at(pairs.size() % 3 == 0 ? gradient.clone() : gradient, Vectors.dot(gradient, gradient));
            assertArrayEquals(Vectors.times(expected, -1), curvature.step(direction), 1e-10);
            assertEquals(Vectors.dot(expected, gradient), direction.downhill(), 1e-9);
            double[] s = draws.normals(N);
            double[] y = Vectors.sum(s, 0.3, draws.normals(N));
            pairs.add(0, new double[][] {s.clone(), y});
            scale = Vectors.dot(s, y) / Vectors.dot(y, y);
            gradient = Vectors.sum(gradient, 1, y);
            curvature.learn(s, gradient, Vectors.dot(s, y));
        }
    }
}
