package io.phaseflow.internal.linear;

import io.phaseflow.Signal;
import java.util.Arrays;

/** Converts between the public {@link Signal} and the solvers' real-then-imaginary arrays. */
public final class Signals {
    private Signals() {}

    public static Signal of(double[] values, int n) {
        return values.length == n
                ? Signal.real(values)
                : Signal.complex(Arrays.copyOf(values, n), Arrays.copyOfRange(values, n, 2 * n));
    }

    public static double[] values(Signal signal) {
        double[] values = Arrays.copyOf(signal.realParts(), signal.isComplex() ? 2 * signal.size() : signal.size());
        System.arraycopy(signal.imaginaryParts(), 0, values, signal.size(), values.length - signal.size());
        return values;
    }
}
