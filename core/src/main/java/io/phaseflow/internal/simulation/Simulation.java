package io.phaseflow.internal.simulation;

import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Cholesky;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.solver.Model;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Builds the blocks of any range of a recipe's rows, masks or matrices, and measures a signal with them. */
public final class Simulation {
    private final Recipe recipe;
    private final UnitSampler sampler;
    private final Apparatus apparatus;

    public Simulation(Recipe recipe) {
        this.recipe = recipe;
        this.sampler = new UnitSampler(recipe);
        this.apparatus = new Apparatus(recipe);
    }

    public Recipe recipe() {
        return recipe;
    }

    /** The whole problem, for the recipe's own signal. */
    public List<Block> blocks(Precision precision) {
        List<Block> blocks = new ArrayList<>();
        blocks(0, recipe.units(), precision).forEachRemaining(blocks::add);
        return blocks;
    }

    /** The whole map, and its readings of so many of the recipe's signals. */
    public Measured columns(int count, Precision precision) {
        return columns(IntStream.range(0, count).toArray(), precision);
    }

    /** The same for the signals with these numbers. */
    public Measured columns(int[] columns, Precision precision) {
        List<RowOperator> map = new ArrayList<>();
        List<double[]> signals = Arrays.stream(columns).mapToObj(recipe::signal).toList();
        int parts = recipe.model().signed() ? 2 : 1;
        double[][][] b = new double[columns.length][parts][Math.toIntExact(recipe.m())];
        Units.blocks(recipe.layout(), 0, recipe.units(), (first, size) -> {
                    RowOperator rows = operator(first, size, precision);
                    for (int k = 0; k < columns.length; k++) {
                        double[][] found = measure(rows, first, signals.get(k), columns[k]);
                        for (int part = 0; part < parts; part++) {
                            System.arraycopy(
                                    found[part],
                                    0,
                                    b[k][part],
                                    (int) first * recipe.layout().rowsEach(),
                                    found[part].length);
                        }
                    }
                    return rows;
                })
                .forEachRemaining(map::add);
        Model model = Model.of(recipe.layout());
        return new Measured(
                map,
                Stream.of(b)
                        .map(y -> model.readings(y[0], parts == 2 ? y[1] : null, false, Double.POSITIVE_INFINITY, 0))
                        .toList());
    }

    /** A map and columns of amplitudes. */
    public record Measured(List<RowOperator> map, List<Readings> readings) {}

    /** The blocks of these units, each built when it is asked for. */
    public Iterator<Block> blocks(long from, long to, Precision precision) {
        double[] x = recipe.signal(0);
        return Units.blocks(recipe.layout(), from, to, (first, count) -> {
            RowOperator operator = operator(first, count, precision);
            double[][] b = measure(operator, first, x, 0);
            Readings readings = Model.of(recipe.layout()).readings(b[0], b[1], false, Double.POSITIVE_INFINITY, first);
            return new Block(operator, readings, first * recipe.layout().rowsEach());
        });
    }

    /** The entries of these units end to end: real parts, and imaginary parts or nothing. */
    public double[][] entries(long first, int count) {
        int size = recipe.unitEntries();
        double[][] entries = {new double[count * size], new double[recipe.complexEntries() ? count * size : 0]};
        for (int i = 0; i < count; i++) {
            double[] unit = sampler.draw(first + i);
            for (int part = 0; part * size < unit.length; part++) {
                System.arraycopy(unit, part * size, entries[part], i * size, size);
            }
        }
        return entries;
    }

    public RowOperator operator(double[][] entries, long first, Precision precision) {
        return ((ArrayModel) recipe.layout().storage())
                .operator(
                        recipe.layout(),
                        ArrayModel.Source.of("the simulated matrix", entries[0], entries[1]),
                        first,
                        entries[0].length / recipe.unitEntries(),
                        precision);
    }

    /** The entries as a file in this precision would hold them. */
    public double[][] entries(long first, int count, Precision precision) {
        double[][] entries = entries(first, count);
        for (int part = 0; precision == Precision.SINGLE && part < 2; part++) {
            double[] values = entries[part];
            Arrays.setAll(values, j -> (float) values[j]);
        }
        return entries;
    }

    /** Row norms must be those of a matrix read back from a file, or a replay differs in its last bits. */
    private RowOperator operator(long first, int count, Precision precision) {
        return operator(entries(first, count, precision), first, precision);
    }

    /** The units that were set while these frames were taken. */
    private RowOperator slipped(long first, int count) {
        List<double[][]> each = IntStream.range(0, count)
                .mapToObj(k -> entries(
                        recipe.noise() == Noise.SHUFFLED
                                ? (first + k + 1) % recipe.units()
                                : recipe.troubles()
                                        .setting(Math.toIntExact(first + k), Math.toIntExact(recipe.units())),
                        1))
                .toList();
        return operator(
                IntStream.range(0, 2)
                        .mapToObj(part -> each.stream()
                                .flatMapToDouble(unit -> Arrays.stream(unit[part]))
                                .toArray())
                        .toArray(double[][]::new),
                first,
                Precision.DOUBLE);
    }

    /** The noisy readings of x under the operator of the units from {@code first}, as real and imaginary parts. */
    public double[][] measure(RowOperator operator, long first, double[] x, int column) {
        int rows = (int) operator.layout().rows();
        RowOperator source =
                recipe.noise() == Noise.SHUFFLED || recipe.troubles().slips()
                        ? slipped(first, rows / recipe.layout().rowsEach())
                        : operator;
        long firstRow = first * recipe.layout().rowsEach();
        double[][] u = apparatus.field(source, firstRow, x, column);
        boolean signed = recipe.model().signed();
        double rms = signed ? Vectors.dot(x, x) * (recipe.complex() ? Math.sqrt(2) : 1) : Vectors.norm(x);
        double sigma = rms * Math.pow(10, -recipe.snr() / 20);
        for (int i = 0; i < rows; i++) {
            if (sigma > 0 || recipe.outliers() > 0) {
                disturb(u, i, sigma, rms, new Draws(Draws.mix(recipe.seed(), column), "noise", firstRow + i));
            } else if (!signed) {
                u[0][i] = Math.sqrt(u[0][i] * u[0][i] + u[1][i] * u[1][i]);
            }
        }
        apparatus.record(u[0], firstRow, rms, column);
        return u;
    }

    /**
     * For the real model and the signals with these numbers: the error of least squares that is told the sign of every
     * a·x, which no method can expect to beat.
     */
    public double[] errorsGivenSigns(int... columns) {
        int n = recipe.n();
        List<double[]> signals = Arrays.stream(columns).mapToObj(recipe::signal).toList();
        double[] gram = new double[n * n];
        double[][] right = new double[columns.length][n];
        int size = recipe.layout().perBlock(recipe.m());
        for (long first = 0; first < recipe.m(); first += size) {
            int count = (int) Math.min(size, recipe.m() - first);
            RowOperator rows = operator(first, count, Precision.DOUBLE);
            ((RowOperator.Stored) rows).addGram(Vectors.of(count, row -> 1), gram);
            for (int k = 0; k < columns.length; k++) {
                double[] b = measure(rows, first, signals.get(k), columns[k])[0];
                rows.sweep(
                        signals.get(k),
                        (from, length, re, im, offset) -> {
                            for (int i = 0; i < length; i++) {
                                re[offset + i] = Math.signum(re[offset + i]) * b[from + i];
                            }
                        },
                        right[k]);
            }
        }
        Cholesky factor = new Cholesky(IntStream.range(0, n)
                .mapToObj(i -> Arrays.copyOfRange(gram, i * n, i * n + i + 1))
                .toArray(double[][]::new));
        return Vectors.of(
                columns.length, k -> Phase.error(factor.apply(factor.applyTransposed(right[k])), signals.get(k), n));
    }

    private void disturb(double[][] u, int i, double sigma, double rms, Draws draws) {
        boolean signed = recipe.model().signed();
        if (signed || recipe.noise() == Noise.FIELD) {
            boolean complex = recipe.complex() && recipe.ensemble() != Ensemble.HERMITIAN;
            u[0][i] += sigma * draws.normal() * (complex ? Math.sqrt(0.5) : 1);
            u[1][i] += complex ? sigma * draws.normal() * Math.sqrt(0.5) : 0;
        }
        if (signed) {
            return;
        }
        double b = Math.sqrt(u[0][i] * u[0][i] + u[1][i] * u[1][i]);
        if (recipe.noise() == Noise.POISSON && sigma > 0) {
            // The square root of a large count has variance 1/4, which sets the intensity of one photon.
            double photon = 4 * sigma * sigma;
            b = Math.sqrt(photon * draws.poisson(b * b / photon));
        } else if (recipe.noise() != Noise.FIELD) {
            b += sigma * draws.normal();
        }
        u[0][i] = draws.uniform() < recipe.outliers() ? 10 * rms * draws.uniform() : b;
    }
}
