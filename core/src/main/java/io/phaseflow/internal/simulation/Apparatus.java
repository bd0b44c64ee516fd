package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.simulation.Troubles.Kind;
import java.util.List;
import java.util.stream.LongStream;

/** Applies a recipe's troubles to the fields and the readings of some rows. */
final class Apparatus {
    private final Recipe recipe;
    private final Troubles troubles;
    private final int rowsEach;
    private final double meanPower;

    Apparatus(Recipe recipe) {
        this.recipe = recipe;
        troubles = recipe.troubles();
        rowsEach = recipe.layout().rowsEach();
        meanPower = troubles.of(Kind.JITTER) == 0
                ? 1
                : LongStream.range(0, recipe.units())
                        .mapToDouble(this::power)
                        .average()
                        .orElseThrow();
    }

    /** Log-normal, so that it stays positive. */
    private double power(long frame) {
        double jitter = troubles.of(Kind.JITTER);
        return jitter == 0
                ? 1
                : Math.exp(Math.sqrt(Math.log1p(jitter * jitter)) * new Draws(recipe.seed(), "power", frame).normal());
    }

    static double[][] products(RowOperator rows, double[] x) {
        double[][] u = new double[2][(int) rows.layout().rows()];
        rows.sweep(
                x,
                (from, count, re, im, offset) -> {
                    System.arraycopy(re, offset, u[0], from, count);
                    System.arraycopy(im, offset, u[1], from, count);
                },
                null);
        return u;
    }

    /** The field at the detector. With troubles it is just the amplitude, which is all that the noise needs. */
    double[][] field(RowOperator given, long firstRow, double[] x, int column) {
        RowOperator rows = troubles.of(Kind.STROKE) > 0
                ? ((RowOperator.Tunable) given)
                        .at(troubles.of(Kind.STROKE), false)
                        .get(0)
                : given;
        double[][] u = products(rows, x);
        if (troubles.strengths().isEmpty()) {
            return u;
        }
        Draws draws = new Draws(recipe.seed(), "troubles", column);
        double mean = Vectors.dot(x, x);
        double angle = recipe.complex() ? 2 * Math.PI * draws.uniform() : 0;
        double reference = Math.sqrt(troubles.of(Kind.REFERENCE) * mean);
        double[][] second =
                troubles.of(Kind.MODES) > 0 ? products(rows, secondMode(x, draws)) : new double[2][u[0].length];
        double gain = 1;
        for (int i = 0; i < u[0].length; i++) {
            gain = (firstRow + i) % rowsEach == 0 ? power((firstRow + i) / rowsEach) / meanPower : gain;
            double intensity = Math.pow(u[0][i] + reference * Math.cos(angle), 2)
                    + Math.pow(u[1][i] + reference * Math.sin(angle), 2)
                    + second[0][i] * second[0][i]
                    + second[1][i] * second[1][i];
            u[0][i] = Math.sqrt(gain * intensity + troubles.of(Kind.BACKGROUND) * mean);
            u[1][i] = 0;
        }
        return u;
    }

    /** Orthogonal to the first, which is then the strongest mode as a solve reports it. */
    private double[] secondMode(double[] x, Draws draws) {
        double[] mode = draws.normals(x.length);
        for (double[] along : x.length > recipe.n() ? List.of(x, Phase.rotate(x, recipe.n(), 0, 1)) : List.of(x)) {
            Vectors.add(mode, -Vectors.dot(mode, along) / Vectors.dot(x, x), along);
        }
        return Vectors.resize(mode, Math.sqrt(troubles.of(Kind.MODES)) * Vectors.norm(x));
    }

    /** What the detector makes of the noisy amplitudes, whose root mean square is about {@code rms}. */
    void record(double[] b, long firstRow, double rms, int column) {
        for (int i = 0; !troubles.strengths().isEmpty() && i < b.length; i++) {
            long row = firstRow + i;
            double heat = Draws.uniformAt(
                            Draws.mix(recipe.seed(), rowsEach > 1 ? -1 : column), rowsEach > 1 ? row % rowsEach : row)
                    / troubles.of(Kind.HOT_PIXELS);
            b[i] = heat < 1 ? rms * Math.sqrt(25 * (1 + heat)) : b[i];
            b[i] = Draws.uniformAt(Draws.mix(recipe.seed(), -2), row / rowsEach) < troubles.of(Kind.BLANK_FRAMES)
                    ? 0
                    : b[i];
            b[i] = troubles.of(Kind.CLIPPING) > 0
                    ? Math.min(b[i], Math.sqrt(troubles.of(Kind.CLIPPING) * (rowsEach > 1 ? rms * rms : recipe.n())))
                    : b[i];
            b[i] *= troubles.of(Kind.SQUARED) > 0 ? Math.abs(b[i]) : 1;
        }
    }
}
