package io.phaseflow.internal.kernel;

import org.jspecify.annotations.Nullable;

/**
 * Transforms a lone line on vectors, by laying it out as a table of p rows and q columns: the columns are transformed,
 * entry (k, j) is multiplied by exp(−2πi·kj/pq), the table is transposed, and the columns are transformed again. This is
 * the four-step method (Bailey 1990, J. Supercomputing 4, 23).
 */
final class SplitTransform implements AxisTransform<double[]> {
    /** Each side of the table must fill a vector. */
    private static final int SHORTEST_SIDE = 8;

    /** A shorter line is quicker without vectors. The factors of a longer one take much memory, since each mask has its own. */
    private static final int SHORTEST = 128, LONGEST = 1 << 16;

    private static final ThreadLocal<double[][]> TRANSPOSED = ThreadLocal.withInitial(() -> new double[2][0]);

    private final int rows;
    private final int columns;
    private final StripTransform<double[]> first;
    private final StripTransform<double[]> second;
    private final double[] cosines;
    private final double[] sines;

    private SplitTransform(int rows, int columns, Butterflies<double[]> butterflies) {
        this.rows = rows;
        this.columns = columns;
        first = new StripTransform<>(rows, butterflies);
        second = new StripTransform<>(columns, butterflies);
        cosines = new double[rows * columns];
        sines = new double[cosines.length];
        for (int i = 0; i < cosines.length; i++) {
            int k = i / columns;
            double angle = -2 * Math.PI * k * (i % columns) / cosines.length;
            cosines[i] = Math.cos(angle);
            sines[i] = Math.sin(angle);
        }
    }

    /** With the table that is nearest to a square; null if the length has none that suits. */
    static @Nullable SplitTransform of(int length, Butterflies<double[]> butterflies) {
        for (int rows = (int) Math.sqrt(length);
                length >= SHORTEST && length <= LONGEST && rows >= SHORTEST_SIDE;
                rows--) {
            int columns = length / rows;
            if (rows * columns == length
                    && StripTransform.suits(rows, columns)
                    && StripTransform.suits(columns, rows)) {
                return new SplitTransform(rows, columns, butterflies);
            }
        }
        return null;
    }

    /** Only for lines that lie end to end, where {@code inner} is 1. */
    @Override
    public void apply(Planes<double[]> data, int outer, int inner) {
        int length = cosines.length;
        if (TRANSPOSED.get()[0].length < length) {
            TRANSPOSED.set(new double[2][length]);
        }
        double[][] table = TRANSPOSED.get();
        for (int k = 0; k < outer; k++) {
            Planes<double[]> line = data.skip(k * length);
            first.apply(line, 1, columns);
            turnAndTranspose(line, table[0], table[1]);
            second.apply(new Planes<>(table[0], table[1], 0), 1, rows);
            System.arraycopy(table[0], 0, line.re(), line.from(), length);
            System.arraycopy(table[1], 0, line.im(), line.from(), length);
        }
    }

    private void turnAndTranspose(Planes<double[]> line, double[] toRe, double[] toIm) {
        double[] re = line.re();
        double[] im = line.im();
        for (int k = 0, from = line.from(); k < rows; k++) {
            for (int i = k * columns, end = i + columns, to = k; i < end; i++, to += rows) {
                double x = re[from + i];
                double y = im[from + i];
                toRe[to] = x * cosines[i] - y * sines[i];
                toIm[to] = x * sines[i] + y * cosines[i];
            }
        }
    }
}
