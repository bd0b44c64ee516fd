package io.phaseflow.internal.calibration;

import io.phaseflow.internal.detector.DetectedRows;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowView;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.verdict.PhotonNoise;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The first frames of a fit, on the driver, by column and row.
 *
 * @param read the amplitudes as they were read; NaN for a row that is not in use
 * @param a the fitted ones, and the next three their derivatives by the reference and by the stroke
 */
record ResidualTable(
        int rowsEach,
        double ceiling,
        boolean counts,
        double[][] read,
        double[][] a,
        double[][] byReal,
        double[][] byImaginary,
        double[][] byStroke) {
    private static final int MOST = 1 << 20;
    private static final int FEWEST_FRAMES = 3;

    private record Look(RowView view, Form form, double[] point, int rows, boolean withSlope) implements Pass {
        @Override
        public int vectorSize() {
            return 5 * form.columns() * rows;
        }

        @Override
        public int statisticsSize() {
            return 2;
        }

        @Override
        public boolean bulky() {
            return true;
        }

        @Override
        public void run(Block block, Sums sums) {
            int count = (int) Math.min(block.readings.size(), rows - block.first);
            if (count <= 0) {
                return;
            }
            sums.statistics[0] += block.first == 0 ? block.readings.ceiling : 0;
            double[] weights = new Block(
                            block.operator,
                            Readings.signed(new double[block.readings.size()], Double.POSITIVE_INFINITY),
                            block.first)
                    .weights(view);
            new DetectedRows(block.operator, form, block.first).inspect(point, withSlope, (column, found) -> {
                int at = 5 * column * rows + (int) block.first;
                Readings given = block.readings.column(column);
                for (int i = 0; i < count; i++) {
                    sums.vector[at + i] = weights[i] > 0 ? given.asRead(i) : Double.NaN;
                }
                for (int k = 0; k < found.length; k++) {
                    System.arraycopy(found[k], 0, sums.vector, at + (k + 1) * rows, count);
                }
            });
        }
    }

    /** One pass. {@code counts} says that the misfit is that of the Poisson likelihood. */
    static ResidualTable of(Engine engine, RowView view, State state, boolean withSlope, boolean counts) {
        Layout layout = engine.layout();
        int columns = state.form().columns();
        int rows = (int) Math.min(layout.units(), Math.max(FEWEST_FRAMES, MOST / columns / layout.rowsEach()))
                * layout.rowsEach();
        Sums sums = engine.run(new Look(view, state.form(), state.z(), rows, withSlope));
        double[][][] found = new double[5][columns][];
        for (int k = 0; k < 5 * columns; k++) {
            found[k % 5][k / 5] = Arrays.copyOfRange(sums.vector, k * rows, (k + 1) * rows);
        }
        return new ResidualTable(
                layout.rowsEach(), sums.statistics[0], counts, found[0], found[1], found[2], found[3], found[4]);
    }

    int columns() {
        return read.length;
    }

    int rows() {
        return read[0].length;
    }

    /** Whether a reading is a number, and more than a lower bound. */
    boolean has(int column, int row) {
        return read[column][row] < ceiling;
    }

    double b(int column, int row) {
        return Math.max(0, read[column][row]);
    }

    /** b − a; 0 where there is no reading. */
    double misfit(int column, int row) {
        double b = b(column, row);
        double fitted = a[column][row];
        return !has(column, row)
                ? 0
                : counts ? (b - fitted) * (b + fitted) / (2 * fitted + 0.05 * b + Double.MIN_NORMAL) : b - fitted;
    }

    /** A number for each reading of a column. */
    double[] each(int column, IntToDoubleFunction value) {
        double[] values = new double[rows()];
        int count = 0;
        for (int i = 0; i < values.length; i++) {
            if (has(column, i)) {
                values[count++] = value.applyAsDouble(i);
            }
        }
        return Arrays.copyOf(values, count);
    }

    /** Of a sample of at most some 10⁵ of the values; 0 if there are none. */
    static double median(double[] values) {
        int stride = 1 + values.length / 100_000;
        double[] some = new double[values.length / stride];
        for (int k = 0; k < some.length; k++) {
            some[k] = values[k * stride];
        }
        return some.length == 0 ? 0 : Vectors.select(some, some.length / 2);
    }

    double residual(int column) {
        return Vectors.norm(each(column, i -> misfit(column, i)))
                / Math.max(Double.MIN_NORMAL, Vectors.norm(each(column, i -> b(column, i))));
    }

    /** The typical misfit over the typical deviation of a reading, which compares fits even in other units. */
    double unexplained() {
        return median(
                IntStream.range(0, columns()).mapToDouble(this::unexplained).toArray());
    }

    double unexplained(int c) {
        double middle = median(each(c, i -> b(c, i)));
        return median(each(c, i -> Math.abs(misfit(c, i))))
                / Math.max(Double.MIN_NORMAL, median(each(c, i -> Math.abs(b(c, i) - middle))));
    }

    /** Whether this fit is closer than the other, beyond chance, on the readings that neither has seen. */
    boolean beats(ResidualTable other) {
        double sum = 0;
        double squares = 0;
        double energy = 0;
        int count = 0;
        for (int c = 0; c < columns(); c++) {
            for (int i = 0; i < rows(); i++) {
                if (has(c, i) && Correction.Withheld.tests(i, c)) {
                    double gained = Math.abs(other.misfit(c, i)) - Math.abs(misfit(c, i));
                    sum += gained;
                    squares += gained * gained;
                    energy += b(c, i);
                    count++;
                }
            }
        }
        return sum > 1e-7 * energy && sum > 3 * Math.sqrt(Math.max(0, squares - sum * sum / count));
    }

    /** The squared misfit of a column over what photon noise would leave of the truth; NaN unless it holds counts. */
    double overPhotonNoise(int column) {
        double gain = PhotonNoise.gain(each(column, i -> b(column, i) * b(column, i)));
        if (Double.isNaN(gain)) {
            return gain;
        }
        double root = Math.sqrt(gain);
        return Arrays.stream(each(column, i -> Math.pow(b(column, i) - a[column][i], 2)))
                        .sum()
                / Arrays.stream(each(column, i -> gain * PhotonNoise.misfit(a[column][i] / root)))
                        .sum();
    }

    /** The lowest amplitude if one is negative, and otherwise 0. */
    double lowest() {
        return Stream.of(read)
                .flatMapToDouble(Arrays::stream)
                .filter(b -> b < 0)
                .min()
                .orElse(0);
    }
}
