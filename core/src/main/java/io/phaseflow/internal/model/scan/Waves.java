package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.Restricted;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** Complex pictures in double precision: all real parts, and then all imaginary parts. */
final class Waves {

    private Waves() {}

    /** The transform that keeps the energy, of a complex vector in double precision. */
    static double[] unitary(double[] z, int[] shape, boolean inverse) {
        int size = z.length / 2;
        double[] re = Arrays.copyOf(z, size);
        double[] im = Arrays.copyOfRange(z, size, 2 * size);
        Fourier.ofDoubles(shape).forward(inverse ? new Planes<>(im, re, 0) : new Planes<>(re, im, 0));
        double[] out = Arrays.copyOf(re, 2 * size);
        System.arraycopy(im, 0, out, size, size);
        return Vectors.scale(out, 1 / Math.sqrt(size));
    }

    /** A complex vector from the modulus and the phase of each entry. */
    static double[] polar(int size, IntToDoubleFunction modulus, IntToDoubleFunction phase) {
        double[] z = new double[2 * size];
        for (int j = 0; j < size; j++) {
            double r = modulus.applyAsDouble(j);
            double angle = r == 0 ? 0 : phase.applyAsDouble(j);
            z[j] = r * Math.cos(angle);
            z[size + j] = r * Math.sin(angle);
        }
        return z;
    }

    static double power(double[] z, int j) {
        return z[j] * z[j] + z[z.length / 2 + j] * z[z.length / 2 + j];
    }

    static double phase(double[] z, int j) {
        return Math.atan2(z[z.length / 2 + j], z[j]);
    }

    /** Each entry turned by an angle of its own. */
    static double[] turned(double[] z, IntToDoubleFunction angle) {
        return polar(z.length / 2, j -> Math.sqrt(power(z, j)), j -> phase(z, j) + angle.applyAsDouble(j));
    }

    /** With zero frequency moved from the first entry to the middle, or back. */
    static double[] centred(double[] z, int[] shape, boolean back) {
        return Restricted.select(
                z,
                Patterns.rolled(
                        shape,
                        Arrays.stream(shape)
                                .map(length -> back ? length / 2 : -(length / 2))
                                .toArray()),
                z.length / 2);
    }

    /** The box {top, left, height, width} of each plane of a picture, with zeros where it has none. */
    static double[] cut(double[] planes, int[] shape, int[] box) {
        int area = shape[0] * shape[1];
        int size = box[2] * box[3];
        double[] out = new double[planes.length / area * size];
        for (int k = 0; k < out.length; k++) {
            int row = box[0] + k % size / box[3];
            int column = box[1] + k % box[3];
            out[k] = row >= 0 && row < shape[0] && column >= 0 && column < shape[1]
                    ? planes[k / size * area + row * shape[1] + column]
                    : 0;
        }
        return out;
    }
}
