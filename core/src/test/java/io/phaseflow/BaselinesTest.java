package io.phaseflow;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.OwnMethodTest.Case;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.random.RandomGenerator;
import org.apache.commons.math3.complex.Complex;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The baselines against transcriptions of their steps, and against the programs that they solve. */
class BaselinesTest {
    private static final int N = 6, M = 40;

    private static List<double[]> iterates(Case c, String method, double[][] start) {
        return c.iterates(Options.builder()
                .method(method)
                .start(Naive.signal(start, c.complex()))
                .maxIterations(4));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void kaczmarzProjectsOntoOneRandomRowAtATime(boolean complex) {
        Case c = Case.dense(M, N, complex, 1);
        double[][] z = Naive.vector(new Random(2), N, complex);
        List<double[]> found = iterates(c, "kaczmarz", z);
        RandomGenerator random = new Draws(0, "own method", 0).generator();
        for (int step = 1; step <= 2 * M; step++) {
            int i = random.nextInt(M);
            double[][][] row = {{c.a()[0][i]}, {c.a()[1][i]}};
            double[][] product = Naive.times(row, z);
            Complex u = new Complex(product[0][0], product[1][0]);
            Complex change = u.multiply(c.b()[i] / u.abs()).subtract(u);
            double square = Math.pow(Naive.norm(new double[][] {row[0][0], row[1][0]}), 2);
            double[][] move = Naive.adjointTimes(row, new double[][] {{change.getReal()}, {change.getImaginary()}});
            Vectors.add(z[0], 1 / square, move[0]);
            Vectors.add(z[1], 1 / square, move[1]);
            if (step % M == 0) {
                assertArrayEquals(Naive.flat(z, complex), found.get(step / M), 1e-12);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void fienupFeedsBackWhatLiesOutsideTheRange(boolean complex) {
        Case c = Case.dense(M, N, complex, 1);
        double[][] z = Naive.vector(new Random(2), N, complex);
        List<double[]> found = iterates(c, "fienup", z);
        RealMatrix a = MatrixUtils.createRealMatrix(2 * M, 2 * N);
        a.setSubMatrix(c.a()[0], 0, 0);
        a.setSubMatrix(c.a()[0], M, N);
        a.setSubMatrix(c.a()[1], M, 0);
        a.setSubMatrix(MatrixUtils.createRealMatrix(c.a()[1]).scalarMultiply(-1).getData(), 0, N);
        RealMatrix inverse = new SingularValueDecomposition(a).getSolver().getInverse();
        RealMatrix inside = a.multiply(inverse);
        RealMatrix outside = MatrixUtils.createRealIdentityMatrix(2 * M).subtract(inside);
        RealVector v = a.operate(MatrixUtils.createRealVector(Naive.flat(z, true)));
        for (int t = 1; t <= 4; t++) {
            double[] w = v.toArray();
            RealVector p = MatrixUtils.createRealVector(Vectors.of(
                    2 * M, k -> c.b()[k % M] * w[k] / Math.hypot(w[k % M], w[M + k % M])));
            assertArrayEquals(Arrays.copyOf(inverse.operate(p).toArray(), complex ? 2 * N : N), found.get(t), 1e-11);
            v = inside.operate(p).add(outside.operate(v.subtract(p.mapMultiply(0.9))));
        }
    }

    @Test
    void phaseMaxEndsAtTheVertexThatTheSimplexMethodFinds() {
        Case c = Case.dense(14, N, false, 1);
        double[] anchor = Vectors.resize(Naive.vector(new Random(2), N, false)[0], 1);
        List<LinearConstraint> bounds = new ArrayList<>();
        for (int i = 0; i < c.b().length; i++) {
            bounds.add(new LinearConstraint(c.a()[0][i], Relationship.LEQ, c.b()[i]));
            bounds.add(new LinearConstraint(c.a()[0][i], Relationship.GEQ, -c.b()[i]));
        }
        Signal vertex = Signal.real(new SimplexSolver()
                .optimize(new LinearObjectiveFunction(anchor, 0), new LinearConstraintSet(bounds), GoalType.MAXIMIZE)
                .getPoint());
        assertTrue(
                vertex.errorTo(Signal.real(c.x()[0])) > 0.1, "the anchor is so poor that the vertex is not the signal");
        Result result = PhaseFlow.solve(
                c.problem(),
                Options.builder()
                        .method("phasemax")
                        .start(Signal.real(anchor))
                        .maxIterations(50_000)
                        .build());
        assertEquals(0, result.signal().errorTo(vertex), 1e-8);
    }

    /** Here the lifted matrix is a vector of n² numbers, and the equations are a matrix on those. */
    @Test
    void phaseLiftTakesTheStepsOfDouglasAndRachford() {
        Case c = Case.dense(14, N, false, 1);
        List<double[]> found = iterates(c, "phaselift", Naive.vector(new Random(2), N, false));
        RealMatrix lifted = MatrixUtils.createRealMatrix(Arrays.stream(c.a()[0])
                .map(row -> Vectors.of(N * N, k -> row[k / N] * row[k % N]))
                .toArray(double[][]::new));
        RealMatrix inverse = new SingularValueDecomposition(lifted).getSolver().getInverse();
        RealVector y = MatrixUtils.createRealVector(c.b()).map(b -> b * b);
        RealVector x = MatrixUtils.createRealVector(new double[N * N]);
        RealVector v = x;
        for (int t = 1; t <= 4; t++) {
            RealVector reflected = x.mapMultiply(2).subtract(v);
            v = x.add(inverse.operate(y.subtract(lifted.operate(reflected))));
            double[][] shifted = new double[N][];
            for (int j = 0; j < N; j++) {
                shifted[j] = v.getSubVector(j * N, N).toArray();
                shifted[j][j] -= 0.01;
            }
            // The positive part of a symmetric S is the mean of S and its modulus UΣUᵀ.
            SingularValueDecomposition svd = new SingularValueDecomposition(MatrixUtils.createRealMatrix(shifted));
            RealMatrix positive = svd.getU()
                    .multiply(svd.getS())
                    .multiply(svd.getUT())
                    .add(MatrixUtils.createRealMatrix(shifted))
                    .scalarMultiply(0.5);
            x = MatrixUtils.createRealVector(Vectors.of(N * N, k -> positive.getEntry(k / N, k % N)));
            SingularValueDecomposition leading = new SingularValueDecomposition(positive);
            double[] z = Vectors.times(leading.getU().getColumn(0), Math.sqrt(leading.getNorm()));
            assertEquals(0, Signal.real(found.get(t)).errorTo(Signal.real(z)), 1e-9);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"kaczmarz", "fienup", "phasemax", "phaselift"})
    void eachRecoversComplexSignalsFromRowsAndMasksAndRealOnesFromComplexRows(String method) {
        Case dense = Case.dense(90, N, true, 4);
        for (Case c : List.of(dense, Case.masks(12, 8))) {
            Result result = PhaseFlow.solve(
                    c.problem(), Options.builder().method(method).build());
            assertEquals(Status.EXACT, result.status());
            assertEquals(0, result.signal().errorTo(Naive.signal(c.x(), true)), 1e-8);
        }
        double[][] real = {dense.x()[0], new double[N]};
        Result result = PhaseFlow.solve(
                Naive.problem(dense.a(), true, Naive.moduli(Naive.times(dense.a(), real))),
                Options.builder().method(method).signal(Field.REAL).build());
        assertEquals(0, result.signal().errorTo(Signal.real(real[0])), 1e-8);
    }

    @Test
    void phaseLiftIsRefusedBeyondItsSize() {
        Problem wide = Case.dense(300, 129, false, 1).problem();
        Options options = Options.builder().method("phaselift").build();
        assertTrue(assertThrows(InputException.class, () -> PhaseFlow.solve(wide, options))
                .getMessage()
                .contains("n up to 128"));
    }
}
