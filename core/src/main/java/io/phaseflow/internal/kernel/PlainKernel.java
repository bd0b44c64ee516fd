package io.phaseflow.internal.kernel;

/** Scalar loops, for a JVM without the Vector API. They take four rows and one vector at a time. */
final class PlainKernel implements Kernel {
    private final String reason;

    PlainKernel(String reason) {
        this.reason = reason;
    }

    @Override
    public String name() {
        return "plain (" + reason + ")";
    }

    @Override
    public double dot(double[] a, int aFrom, double[] b, int bFrom, int length) {
        double even = 0;
        double odd = 0;
        int i = 0;
        for (; i + 1 < length; i += 2) {
            even += a[aFrom + i] * b[bFrom + i];
            odd += a[aFrom + i + 1] * b[bFrom + i + 1];
        }
        return even + odd + (i < length ? a[aFrom + i] * b[bFrom + i] : 0);
    }

    @Override
    public void axpy(double alpha, double[] x, int xFrom, double[] y, int yFrom, int length) {
        for (int i = 0; i < length; i++) {
            y[yFrom + i] += alpha * x[xFrom + i];
        }
    }

    @Override
    public void multiply(double[] a, int[] rows, Products state, int slot) {
        for (int k = 0, step = state.vectors; k < 2 * step; k++) {
            int four = k / step * 4;
            int r0 = rows[four], r1 = rows[four + 1], r2 = rows[four + 2], r3 = rows[four + 3];
            int point = Products.POINT + k % step * state.length;
            double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
            for (int j = 0; j < state.length; j++) {
                double z = state.work[point + j];
                s0 += a[r0 + j] * z;
                s1 += a[r1 + j] * z;
                s2 += a[r2 + j] * z;
                s3 += a[r3 + j] * z;
            }
            store(state.products, slot + four * step + k % step, step, s0, s1, s2, s3);
        }
    }

    @Override
    public void accumulate(double[] a, int[] rows, Products state, int slot) {
        double[] c = state.coefficients;
        for (int k = 0, step = state.vectors; k < 2 * step; k++) {
            int four = k / step * 4;
            int r0 = rows[four], r1 = rows[four + 1], r2 = rows[four + 2], r3 = rows[four + 3];
            int at = slot + four * step + k % step;
            int gradient = state.gradient + k % step * state.length;
            double c0 = c[at], c1 = c[at + step], c2 = c[at + 2 * step], c3 = c[at + 3 * step];
            for (int j = 0; j < state.length; j++) {
                state.work[gradient + j] += c0 * a[r0 + j] + c1 * a[r1 + j] + c2 * a[r2 + j] + c3 * a[r3 + j];
            }
        }
    }

    @Override
    public void multiply(float[] a, int[] rows, Products state, int slot) {
        for (int k = 0, step = state.vectors; k < 2 * step; k++) {
            int four = k / step * 4;
            int r0 = rows[four], r1 = rows[four + 1], r2 = rows[four + 2], r3 = rows[four + 3];
            int point = Products.POINT + k % step * state.length;
            double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
            for (int j = 0; j < state.length; j++) {
                double z = state.work[point + j];
                s0 += a[r0 + j] * z;
                s1 += a[r1 + j] * z;
                s2 += a[r2 + j] * z;
                s3 += a[r3 + j] * z;
            }
            store(state.products, slot + four * step + k % step, step, s0, s1, s2, s3);
        }
    }

    @Override
    public void accumulate(float[] a, int[] rows, Products state, int slot) {
        double[] c = state.coefficients;
        for (int k = 0, step = state.vectors; k < 2 * step; k++) {
            int four = k / step * 4;
            int r0 = rows[four], r1 = rows[four + 1], r2 = rows[four + 2], r3 = rows[four + 3];
            int at = slot + four * step + k % step;
            int gradient = state.gradient + k % step * state.length;
            double c0 = c[at], c1 = c[at + step], c2 = c[at + 2 * step], c3 = c[at + 3 * step];
            for (int j = 0; j < state.length; j++) {
                state.work[gradient + j] += c0 * a[r0 + j] + c1 * a[r1 + j] + c2 * a[r2 + j] + c3 * a[r3 + j];
            }
        }
    }

    private static void store(double[] products, int at, int step, double s0, double s1, double s2, double s3) {
        products[at] = s0;
        products[at + step] = s1;
        products[at + 2 * step] = s2;
        products[at + 3 * step] = s3;
    }

    @Override
    public int columnsTogether() {
        return 48;
    }

    @Override
    public void multiplyAdd(int rows, int columns, int depth, Panel<double[]> a, Panel<double[]> b, Panel<double[]> c) {
        // netlib chooses its loops by the sizes, so strips of one width keep a column's bits the same wherever it
        // stands.
        double[] left = packed(a, 0, rows, depth);
        for (int j = 0; j < columns; j += columnsTogether()) {
            int width = Math.min(columnsTogether(), columns - j);
            double[] sum = packed(c, j, rows, width);
            Netlib.multiplyAdd(rows, width, depth, left, packed(b, j, depth, width), sum);
            for (int i = 0; i < rows; i++) {
                System.arraycopy(sum, i * width, c.data(), c.at(i, j), width);
            }
        }
    }

    private static double[] packed(Panel<double[]> panel, int firstColumn, int rows, int columns) {
        double[] out = new double[rows * columns];
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < columns; j++) {
                out[i * columns + j] = panel.data()[panel.at(i, firstColumn + j)];
            }
        }
        return out;
    }
}
