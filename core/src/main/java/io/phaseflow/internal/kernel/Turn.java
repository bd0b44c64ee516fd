package io.phaseflow.internal.kernel;

import java.util.stream.IntStream;

/**
 * The unnormalised DFT of a picture of floats, which leaves its result transposed. That takes one transposition, where
 * {@link Fourier} takes two. Threads may share one.
 */
public final class Turn {
    private final FloatButterflies butterflies = Kernels.simd("SimdFloatButterflies", FloatButterflies.class);
    private final int lanes = butterflies.lanes();
    private final int rows;
    private final int columns;
    private final StripTransform<float[]> down;
    private final StripTransform<float[]> across;

    /** Where the squares of a strip of the first axis go among the strips of the second. */
    private final int[] squares;

    /** Floats can also change the axis that their lanes run along. */
    interface FloatButterflies extends Butterflies<float[]> {
        /** Copies whole squares of points, with lanes and points exchanged. */
        void transpose(Points<float[]> from, Points<float[]> to);

        /** Writes the products of so many adjacent points of a mask and of the working array to another place there. */
        void product(float[] mask, int at, float[] work, int from, int to, int count);

        /** Adds the conjugate of a mask times these points, whose parts are exchanged, to adjacent points. */
        void gather(float[] mask, int at, Points<float[]> from, int to);

        /** Copies points to adjacent ones, with their parts exchanged or not. */
        void reorder(Points<float[]> from, int to, boolean exchanged);
    }

    /** Only for a shape that {@link #suits}. */
    public Turn(int rows, int columns) {
        this.rows = rows;
        this.columns = columns;
        down = new StripTransform<>(rows, butterflies);
        across = new StripTransform<>(columns, butterflies);
        squares = squares(rows, lanes, across.size());
    }

    static int[] squares(int rows, int lanes, int stripSize) {
        return IntStream.range(0, rows)
                .map(k -> k / lanes * stripSize + k % lanes * 2 * lanes)
                .toArray();
    }

    /** Sides of whole vectors, and a picture whose second copy stays in cache. */
    public static boolean suits(int[] shape) {
        return Fourier.suitsFloats(shape)
                && shape[0] % 16 == 0
                && shape[1] % 16 == 0
                && (long) shape[0] * shape[1] <= 1 << 18;
    }

    public void apply(Planes<float[]> data, boolean adjoint) {
        Planes<float[]> planes = adjoint ? data.exchanged() : data;
        int strip = Math.max(down.first(), across.first());
        int strips = strip + down.size();
        float[] work = butterflies.scratch(strips + rows / lanes * across.size());
        for (int column = 0; column < columns; column += lanes) {
            butterflies.copy(planes, column, columns, down.all(work, strip, false), false);
            down.transform(work, strip, 0);
            butterflies.transpose(
                    down.all(work, strip, true),
                    new Butterflies.Points<>(work, strips + 2 * lanes * column, squares, 0, rows));
        }
        for (int row = 0, at = strips; row < rows; row += lanes, at += across.size()) {
            across.transform(work, at, 0);
            butterflies.copy(planes, row, rows, across.all(work, at, true), true);
        }
    }
}
