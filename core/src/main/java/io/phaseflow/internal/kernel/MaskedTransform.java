package io.phaseflow.internal.kernel;

import io.phaseflow.internal.kernel.Butterflies.Points;
import java.util.Arrays;

/**
 * F(mask ⊙ z) of a picture in floats, a filter, and the adjoint, for one mask after another. As in a {@link Turn}, each
 * direction takes one transposition. The masks, z and the gradient are held as strips of adjacent columns, so that
 * memory is read in order, and a filter can work on the strips too. Threads may share one.
 */
public final class MaskedTransform {
    private final Turn.FloatButterflies butterflies = Kernels.simd("SimdFloatButterflies", Turn.FloatButterflies.class);
    private final int lanes = butterflies.lanes();
    private final int rows;
    private final int columns;
    private final StripTransform<float[]> down;
    private final StripTransform<float[]> across;

    /** Where the squares of a strip of columns lie among the strips of rows. */
    private final int[] squares;

    /** Where a thread's working array has one strip, the strips of rows, z, and the gradient; and its end. */
    private final int strip, field, point, gradient, end;

    /** What is done to the transform of so many rows as there are lanes, which are its entries from this one on. */
    public interface Filter {
        /** On a strip, whose entries are in the order of {@link #ordered}. Returns false if it wants them in C order. */
        boolean apply(int from, int count, Pull.Products strip);

        void apply(int from, int count, Planes<float[]> lines);
    }

    /** Only for a shape that {@link #suits}. */
    public MaskedTransform(int rows, int columns) {
        this.rows = rows;
        this.columns = columns;
        down = new StripTransform<>(rows, butterflies);
        across = new StripTransform<>(columns, butterflies);
        squares = Turn.squares(rows, lanes, across.size());
        strip = Math.max(down.first(), across.first());
        field = strip + Math.max(down.size(), across.size());
        point = field + rows / lanes * across.size();
        gradient = point + 2 * rows * columns;
        end = gradient + 2 * rows * columns;
    }

    /** Two sides of whole vectors, and a working array that an index reaches. */
    public static boolean suits(int[] shape) {
        int unit = Kernels.vectorised() ? Math.max(8, Kernels.floats().lanes()) : 1;
        return shape.length == 2
                && Fourier.suitsFloats(shape)
                && shape[0] % unit == 0
                && shape[1] % unit == 0
                && (long) shape[0] * shape[1] <= 1 << 27;
    }

    /** A mask as strips. */
    public float[] strips(double[] re, double[] im) {
        float[] strips = new float[Scratch.FIRST_FLOAT + 2 * rows * columns];
        convert(re, 0, strips, Scratch.FIRST_FLOAT, false);
        convert(im, 0, strips, Scratch.FIRST_FLOAT + lanes, false);
        return strips;
    }

    /** Copies a plane of doubles to one part of some strips, or adds that to it. A few rows at a time stay in cache. */
    private void convert(double[] plane, int from, float[] strips, int at, boolean back) {
        for (int top = 0; top < rows; top += lanes) {
            for (int left = 0; left < columns; left += lanes) {
                Kernels.floats()
                        .convertSquare(
                                plane,
                                from + top * columns + left,
                                columns,
                                strips,
                                at + 2 * (left * rows + top * lanes),
                                back);
            }
        }
    }

    /** A number for each entry of the transform, times a factor, in the order in which a filter meets them in strips. */
    public float[] ordered(double[] values, double factor) {
        float[] ordered = new float[values.length];
        int[] places = across.all(ordered, 0, true).places();
        for (int row = 0; row < rows; row++) {
            for (int column = 0, at = (row - row % lanes) * columns + row % lanes; column < columns; column++) {
                ordered[at + places[column] / 2] = (float) (factor * values[row * columns + column]);
            }
        }
        return ordered;
    }

    /** Begins at this z, in this thread's {@link Scratch}. */
    public Run begin(double[] z, boolean adjoint) {
        return new Run(z, adjoint);
    }

    /** The masks that one thread takes in a pass. */
    public final class Run {
        private final float[] work = butterflies.scratch(end);
        private final boolean adjoint;
        private Planes<float[]> lines = new Planes<>(new float[0], new float[0], 0);

        private Run(double[] z, boolean adjoint) {
            this.adjoint = adjoint;
            Arrays.fill(work, z.length > rows * columns ? gradient : point, end, 0);
            for (int part = 0; part * rows * columns < z.length; part++) {
                convert(z, part * rows * columns, work, point + part * lanes, false);
            }
        }

        private Points<float[]> column(int left) {
            return new Points<>(work, field + 2 * lanes * left, squares, 0, rows);
        }

        public void add(float[] mask, Filter filter) {
            for (int left = 0; left < columns; left += lanes) {
                butterflies.product(
                        mask, Scratch.FIRST_FLOAT + 2 * left * rows, work, point + 2 * left * rows, strip, rows);
                down.transform(work, strip, 0);
                butterflies.transpose(down.all(work, strip, true), column(left));
            }
            for (int top = 0; top < rows; top += lanes) {
                filter(top, field + top / lanes * across.size(), filter);
            }
            for (int left = 0; adjoint && left < columns; left += lanes) {
                butterflies.transpose(column(left), down.all(work, strip, false));
                down.transform(work, strip, 0);
                butterflies.gather(
                        mask,
                        Scratch.FIRST_FLOAT + 2 * left * rows,
                        down.all(work, strip, true),
                        gradient + 2 * left * rows);
            }
        }

        /** Exchanging the real and imaginary parts turns the forward transform into its adjoint. */
        private void filter(int top, int at, Filter filter) {
            int count = lanes * columns;
            across.transform(work, at, 0);
            if (filter.apply(top * columns, count, new Pull.Products(work, at, at + lanes, 2))) {
                butterflies.reorder(across.all(work, at, true), strip, true);
            } else {
                lines = lines.re().length > 0 ? lines : new Planes<>(new float[count], new float[count], 0);
                across.copyLines(lines, work, at, true);
                filter.apply(top * columns, count, lines);
                if (adjoint) {
                    across.copyLines(lines.exchanged(), work, strip, false);
                }
            }
            if (adjoint) {
                across.transform(work, strip, 0);
                butterflies.reorder(across.all(work, strip, true), at, false);
            }
        }

        /** Adds the sum of the adjoints to a real or complex vector. */
        public void drainInto(double[] sum) {
            for (int part = 0; part * rows * columns < sum.length; part++) {
                convert(sum, part * rows * columns, work, gradient + part * lanes, true);
            }
        }
    }
}
