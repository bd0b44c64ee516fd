package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.plugin.Plugin;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Draws the entries of any one row, mask or matrix of a recipe, as real parts and then any imaginary parts. */
public final class UnitSampler {
    private static final double CONDITION = 1e4;

    private final Recipe recipe;
    private final int n;
    private final int parts;

    /** For each mixing layer: which pairs of columns it turns, and by what angle. */
    private final List<double[]> angles = new ArrayList<>();

    private final double[] singularValues;
    private final @Nullable OwnEnsemble own;

    public UnitSampler(Recipe recipe) {
        this.recipe = recipe;
        n = recipe.n();
        parts = recipe.complex() ? 2 : 1;
        Plugin drawnBy = recipe.drawnBy();
        own = drawnBy == null ? null : new OwnEnsemble(drawnBy, recipe);
        boolean ill = recipe.ensemble() == Ensemble.ILL_CONDITIONED;
        singularValues = IntStream.range(0, ill ? n : 0)
                .mapToDouble(j -> Math.pow(CONDITION, -j / Math.max(1.0, n - 1)))
                .toArray();
        Vectors.resize(singularValues, Math.sqrt(n));
        for (int gap = 1; ill && gap < n; gap *= 2) {
            angles.add(new Draws(recipe.seed(), "mixing", gap).normals(n));
        }
    }

    public double[] draw(long index) {
        return recipe.model().draw(this, new Draws(recipe.seed(), "row", index), index);
    }

    private double[] given(Recipe.Given matrix, int row) {
        double[] entries = Arrays.copyOf(
                Arrays.copyOfRange(matrix.re(), row * n, (row + 1) * n), matrix.im().length > 0 ? 2 * n : n);
        System.arraycopy(matrix.im(), matrix.im().length > 0 ? row * n : 0, entries, n, entries.length - n);
        return entries;
    }

    double[] mask(Draws draws) {
        double[] mask = new double[2 * n];
        for (int j = 0; j < n; j++) {
            int quarter = (int) (4 * draws.uniform());
            mask[quarter % 2 * n + j] = quarter < 2 ? 1 : -1;
        }
        return mask;
    }

    double[] row(Draws draws, long index) {
        if (own != null) {
            return own.row(draws, index);
        }
        Recipe.Given matrix = recipe.given();
        double turn = 2 * Math.PI;
        return matrix != null
                ? given(matrix, (int) index)
                : switch (recipe.ensemble()) {
                    case PHASES ->
                        DoubleStream.generate(() -> turn * draws.uniform())
                                .limit(n)
                                .toArray();
                    case MIRRORS ->
                        DoubleStream.generate(() -> draws.uniform() < 0.5 ? 0 : 1)
                                .limit(n)
                                .toArray();
                    case FOURIER ->
                        IntStream.range(0, 2 * n)
                                .mapToDouble(j ->
                                        Math.cos(turn * (double) (index * (j % n) % recipe.m()) / (double) recipe.m()
                                                + (j < n ? 0 : turn / 4)))
                                .toArray();
                    case HADAMARD ->
                        IntStream.range(0, n)
                                .mapToDouble(j -> (Long.bitCount(index % n & j) % 2 == 0)
                                                == (index < n
                                                        || Draws.uniformAt(Draws.mix(recipe.seed(), index / n), j)
                                                                < 0.5)
                                        ? 1
                                        : -1)
                                .toArray();
                    default -> random(draws);
                };
    }

    private double[] random(Draws draws) {
        double[] row = draws.normals(parts * n);
        switch (recipe.ensemble()) {
            case BINARY -> Arrays.setAll(row, j -> row[j] > 0 ? Math.sqrt(2) : 0);
            case HEAVY_TAILED -> Arrays.setAll(row, j -> row[j] / Vectors.norm(draws.normals(3)));
            case UNEVEN_ROWS -> Vectors.scale(row, Math.pow(1e-6, draws.uniform()) * Math.sqrt(2 * Math.log(1e6)));
            case ZERO_ROWS -> Vectors.scale(row, draws.uniform() < 0.1 ? 0 : 1);
            case ILL_CONDITIONED -> mix(row);
            case WEAK_MIXING -> {
                row[(int) (n * draws.uniform())] *= 30 * Math.sqrt(n);
                Vectors.scale(row, Math.sqrt(parts / 900.0));
            }
            default -> {}
        }
        double scale =
                (parts == 2 ? Math.sqrt(0.5) : 1) * (recipe.ensemble() == Ensemble.BINARY ? Math.sqrt(parts / 2.0) : 1);
        return scale == 1 ? row : Vectors.scale(row, scale);
    }

    /** Scales the columns and then rotates them, so that no scaling of columns can undo it. */
    private void mix(double[] row) {
        for (int part = 0; part < row.length; part += n) {
            for (int j = 0; j < n; j++) {
                row[part + j] *= singularValues[j];
            }
            for (int layer = 0; layer < angles.size(); layer++) {
                for (int j = 0, gap = 1 << layer; j + gap < n; j++) {
                    if ((j & gap) == 0) {
                        double tangent = angles.get(layer)[j];
                        double cos = 1 / Math.sqrt(1 + tangent * tangent);
                        double low = row[part + j];
                        row[part + j] = cos * (low - tangent * row[part + j + gap]);
                        row[part + j + gap] = cos * (row[part + j + gap] + tangent * low);
                    }
                }
            }
        }
    }

    /** γ‖s‖^q·s. Unit variance needs γ² = d/E‖s‖^(2q + 2), a ratio of gamma functions. */
    double[] matrix(Draws draws) {
        double[] s = draws.normals(parts * n * n);
        double half = s.length / 2.0;
        double power = recipe.q() + 1;
        double logMoment = power * Math.log(2) + logGamma(half + power) - logGamma(half);
        Vectors.scale(s, Math.sqrt(s.length / Math.exp(logMoment)) * Math.pow(Vectors.norm(s), recipe.q()));
        for (int i = 0; recipe.ensemble() == Ensemble.HERMITIAN && i < n; i++) {
            for (int j = 0; j <= i; j++) {
                double re = (s[i * n + j] + s[j * n + i]) * Math.sqrt(0.5);
                double im = (s[n * n + i * n + j] - s[n * n + j * n + i]) * Math.sqrt(0.5);
                s[i * n + j] = re;
                s[j * n + i] = re;
                s[n * n + j * n + i] = -im;
                s[n * n + i * n + j] = im;
            }
        }
        return s;
    }

    /** Stirling's series, after moving the argument above 10. */
    private static double logGamma(double x) {
        return x < 10
                ? logGamma(x + 1) - Math.log(x)
                : (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + (1 - 1 / (30 * x * x)) / (12 * x);
    }
}
