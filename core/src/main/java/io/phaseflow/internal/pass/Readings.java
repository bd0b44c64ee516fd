package io.phaseflow.internal.pass;

import io.phaseflow.InputException;
import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Measurements as a pass uses them: amplitudes, or the complex values of a quadratic system. NaN is missing. */
public final class Readings implements Serializable {
    private static final long serialVersionUID = 1;

    /** A reading that was negative is kept as −0.0, which computes as zero and can still be counted. */
    public final double[] values;

    final double @Nullable [] imaginary;

    /** An amplitude at or above this is only a lower bound. */
    public final double ceiling;

    private Readings(double[] values, double @Nullable [] imaginary, double ceiling) {
        this.values = values;
        this.imaginary = imaginary;
        this.ceiling = ceiling;
    }

    public static Readings of(double[] raw, boolean intensities, double saturation) {
        return of(raw, intensities, saturation, 0);
    }

    /** Takes amplitudes or intensities, with the saturation level in the same units; {@code first} is for messages. */
    public static Readings of(double[] raw, boolean intensities, double saturation, long first) {
        double[] values = new double[raw.length];
        for (int i = 0; i < raw.length; i++) {
            double reading = Math.min(finite(raw[i], first + i), saturation) + 0.0;
            values[i] = reading < 0 ? -0.0 : intensities ? Math.sqrt(reading) : reading;
        }
        return new Readings(values, null, intensities ? Math.sqrt(saturation) : saturation);
    }

    public static Readings values(double[] re, double[] im, long first) {
        if (re.length != im.length) {
            throw new InputException(
                    "the values have " + re.length + " real parts but " + im.length + " imaginary parts");
        }
        double[] values = new double[re.length];
        for (int i = 0; i < re.length; i++) {
            values[i] = Double.isNaN(finite(im[i], first + i)) ? Double.NaN : finite(re[i], first + i) + 0.0;
        }
        return new Readings(values, im.clone(), Double.POSITIVE_INFINITY);
    }

    private static double finite(double reading, long index) {
        if (Double.isInfinite(reading)) {
            throw new InputException(
                    "measurement " + index + " (counting from 0) is infinite; write NaN for one that is missing");
        }
        return reading;
    }

    public int size() {
        return values.length;
    }

    public double amplitude(int row) {
        return values[row];
    }

    Readings slice(int from, int count) {
        return count == values.length
                ? this
                : new Readings(
                        Arrays.copyOfRange(values, from, from + count),
                        imaginary == null ? null : Arrays.copyOfRange(imaginary, from, from + count),
                        ceiling);
    }
}
