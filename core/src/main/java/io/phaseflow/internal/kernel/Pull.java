package io.phaseflow.internal.kernel;

/**
 * Row functions in single precision: c = scale·f·u. In a descent f is (|u| − b)/(|u| + βb) where |u| ≥ keep·b, and 0
 * elsewhere; in a spectral start it is (b² − level)/(b² + shift).
 */
public record Pull(boolean start, float beta, float keep, float level, float shift) {
    /** Each of so many adjacent entries may be in another of the two stages, and has its own sum. */
    public static final int LANES = 32;

    public static Pull descent(double beta, double keep) {
        return new Pull(false, (float) beta, (float) keep, 1, 1);
    }

    public static Pull start(double level, double shift) {
        return new Pull(true, 0, 0, (float) level, (float) shift);
    }

    /**
     * What a call works on besides the products.
     *
     * @param b the amplitudes, from the index {@code from}, which are multiplied by {@code unit}
     * @param moduli receives |u|, from the index {@code to}
     * @param starts 1 for each lane that is in a start, and otherwise 0
     * @param squares receives each lane's Σ(|u| − b)²
     */
    public record Rows(float[] b, int from, float unit, float[] moduli, int to, float[] starts, float[] squares) {}

    /** The products: runs of one vector each, {@code spacing} runs apart, whose two parts begin at these indices. */
    public record Products(float[] work, int re, int im, int spacing) {}
}
