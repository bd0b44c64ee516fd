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
    }

    /** Only for a shape that {@link #suits}. */
    public Turn(int rows, int columns) {
        this.rows = rows;
        this.columns = columns;
        down = new StripTransform<>(rows, butterflies);
        across = new StripTransform<>(columns, butterflies);
        squares = IntStream.range(0, rows)
                .map(k -> k / lanes * across.size() + k % lanes * 2 * lanes)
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
