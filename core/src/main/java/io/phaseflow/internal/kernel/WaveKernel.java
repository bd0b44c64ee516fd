package io.phaseflow.internal.kernel;

/** The loops over waves of one shape. Each does all that it can in one trip, since a frame's waves hardly fit in cache. */
public interface WaveKernel {
    /** Added to an intensity, it keeps quotients finite. */
    float TINY = 1e-30f;

    void product(Wave a, boolean conjugate, Wave b, Wave result);

    void gather(float factor, Wave a, Wave b, Wave sum);

    /**
     * A detector that reads a = √(gain·|u|² + floor). Its noise model is that of {@code Rules} in the solver.
     *
     * @param photon if not 0, the pull is that of the Poisson likelihood, with a floor of a tenth of this intensity
     * @param fade and {@code level}: a misfit d counts with the weight 1/(1 + fade·d²/(a² + level))²
     * @param pull receives the loss's derivative by a, over a
     */
    record Detector(float gain, float[] floor, float photon, float fade, float level, float[] pull) {}

    /**
     * Compares a field without gaps with amplitudes, of which a missing one is −1, and multiplies it by the pull and the gain. Adds
     * Σ(a − b)² and Σ pull·|u|² to the two sums.
     */
    void read(Wave field, Detector detector, float[] b, double[] sums);

    /** Adds |u|² of a field without gaps. */
    void addPower(Wave field, float[] power);

    /** Multiplies a field without gaps by real factors. */
    void scale(Wave field, float[] factors);
}
