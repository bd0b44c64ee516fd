package io.phaseflow.internal.pass;

import io.phaseflow.internal.linear.Vectors;
import java.io.Serializable;

/** What a pass adds up: a vector, such as the gradient, and statistics. A plain class, for Kryo. */
public final class Sums implements Serializable {
    private static final long serialVersionUID = 1;

    public final double[] vector;
    public final double[] statistics;

    public Sums(double[] vector, double[] statistics) {
        this.vector = vector;
        this.statistics = statistics;
    }

    /** Adds in place. */
    public Sums add(Sums other) {
        Vectors.add(vector, 1, other.vector);
        Vectors.add(statistics, 1, other.statistics);
        return this;
    }
}
