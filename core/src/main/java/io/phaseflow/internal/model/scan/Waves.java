package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.Restricted;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The unnormalised DFT of waves of one shape; through doubles where floats do not suit it. Threads may share one. */
final class Waves {
    private static final Map<List<Integer>, Waves> KNOWN = new ConcurrentHashMap<>();

    private final @Nullable Fourier<float[]> floats;
    private final @Nullable Fourier<double[]> doubles;

    private Waves(int[] shape) {
        floats = Fourier.suitsFloats(shape) ? Fourier.ofFloats(shape) : null;
        doubles = floats == null ? Fourier.ofDoubles(shape) : null;
    }

    static Waves of(int[] shape) {
        return KNOWN.computeIfAbsent(List.of(shape[0], shape[1]), key -> new Waves(shape));
    }

    void transform(Wave wave, boolean adjoint) {
        Wave turned = adjoint ? new Wave(wave.im(), wave.re()) : wave;
        if (floats != null) {
            floats.forward(turned.planes());
            return;
        }
        int size = turned.re().length;
        double[] re = new double[size];
        double[] im = new double[size];
        Arrays.setAll(re, j -> turned.re()[j]);
        Arrays.setAll(im, j -> turned.im()[j]);
        Objects.requireNonNull(doubles).forward(new Planes<>(re, im, 0));
        for (int j = 0; j < size; j++) {
            turned.re()[j] = (float) re[j];
            turned.im()[j] = (float) im[j];
        }
    }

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
