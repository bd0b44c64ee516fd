package io.phaseflow.internal.pass;

import java.util.List;

/**
 * An engine for many systems that share a map, whose pass serves one in each of its lanes. Its variables are those in
 * which the map's columns are orthonormal, and its entries have mean square 1. One thread uses it.
 */
public interface Batch {
    int lanes();

    /** Gives a lane its amplitudes, which are 0 in the rows that are not in use. */
    void load(int lane, double[] amplitudes);

    /**
     * One pass for each lane: of the spectral start with this shift, or of least squares.
     *
     * @return (1/m)·Aᴴc and Σ(|u| − b)² of each; nothing for a lane whose point is empty
     */
    List<Sums> run(List<double[]> points, boolean[] starting, double shift);

    /** Writes |u| of a lane's last pass. */
    void moduli(int lane, double[] out);

    /** A point in the variables of the system that the batch was made for. */
    double[] toPoint(double[] w);

    /** What the batches of one map share. */
    interface Basis {
        Batch batch();
    }
}
