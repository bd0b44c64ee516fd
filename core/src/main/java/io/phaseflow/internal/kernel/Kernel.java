package io.phaseflow.internal.kernel;

/** The loops in which a solve spends its time. Each adds in a fixed order, so equal inputs give equal bits. */
public interface Kernel {
    /** Rows that are multiplied together, so that the vector is loaded once for all of them. */
    int ROWS = 8;

    /** What {@code result.json} records: the vector width, or why the plain loops run. */
    String name();

    double dot(double[] a, int aFrom, double[] b, int bFrom, int length);

    /** y ← y + αx. */
    void axpy(double alpha, double[] x, int xFrom, double[] y, int yFrom, int length);

    /**
     * The products of {@link #ROWS} rows with the state's vectors.
     *
     * @param rows where each row begins
     * @param slot where the first row has its product
     */
    void multiply(double[] a, int[] rows, Products state, int slot);

    /** Adds those rows, times their coefficients, to the state's gradient. */
    void accumulate(double[] a, int[] rows, Products state, int slot);

    /** The same two on single-precision storage; every product and sum is in double precision. */
    void multiply(float[] a, int[] rows, Products state, int slot);

    void accumulate(float[] a, int[] rows, Products state, int slot);

    /** A product is quickest, and keeps its promise on bits, for a multiple of so many columns. */
    int columnsTogether();

    /**
     * C ← C + AB, for A of rows × depth and B of depth × columns. B and C must have adjacent columns. An entry of C
     * gets the same bits wherever its column stands.
     */
    void multiplyAdd(int rows, int columns, int depth, Panel<double[]> a, Panel<double[]> b, Panel<double[]> c);
}
