package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Kernels;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * Arithmetic on real vectors. A complex vector is its real parts followed by its imaginary parts, and the real inner
 * product of two such vectors is all that a solver needs. Long vectors are cut into fixed chunks, so the bits do not
 * depend on the number of threads.
 */
public final class Vectors {
    private static final int CHUNK = 1 << 17;

    private static final int RUN = 1 << 14;

    private Vectors() {}

    private static int chunks(double[] a) {
        return (a.length - 1) / CHUNK + 1;
    }

    public static double dot(double[] a, double[] b) {
        if (a.length <= CHUNK) {
            return Kernels.BEST.dot(a, 0, b, 0, a.length);
        }
        double[] parts = new double[chunks(a)];
        Parallel.forEach(
                parts.length,
                k -> parts[k] = Kernels.BEST.dot(a, k * CHUNK, b, k * CHUNK, Math.min(CHUNK, a.length - k * CHUNK)));
        return Arrays.stream(parts).sum();
    }

    public static double norm(double[] a) {
        return Math.sqrt(dot(a, a));
    }

    /** y ← y + αx; returns y. */
    public static double[] add(double[] y, double alpha, double[] x) {
        if (y.length <= CHUNK) {
            Kernels.BEST.axpy(alpha, x, 0, y, 0, y.length);
        } else {
            Parallel.forEach(
                    chunks(y),
                    k -> Kernels.BEST.axpy(alpha, x, k * CHUNK, y, k * CHUNK, Math.min(CHUNK, y.length - k * CHUNK)));
        }
        return y;
    }

    /** A new vector y + αx. */
    public static double[] sum(double[] y, double alpha, double[] x) {
        return y.length <= CHUNK
                ? add(y.clone(), alpha, x)
                : combine(new double[] {1, alpha}, List.of(y, x), new double[y.length]);
    }

    /** The product of v with each of the others. Long vectors go a run at a time, so that v is read once. */
    public static double[] dots(double[] v, List<double[]> others) {
        double[][] parts = new double[chunks(v)][others.size()];
        Parallel.forEach(parts.length, k -> {
            for (int from = k * CHUNK, end = Math.min(v.length, from + CHUNK); from < end; from += RUN) {
                for (int j = 0; j < others.size(); j++) {
                    parts[k][j] += Kernels.BEST.dot(v, from, others.get(j), from, Math.min(RUN, end - from));
                }
            }
        });
        for (int k = 1; k < parts.length; k++) {
            add(parts[0], 1, parts[k]);
        }
        return parts[0];
    }

    /** Σ αⱼvⱼ, written once into an array that is none of them; returns that. */
    public static double[] combine(double[] alpha, List<double[]> vectors, double[] out) {
        Parallel.forEach(chunks(out), k -> {
            for (int from = k * CHUNK, end = Math.min(out.length, from + CHUNK); from < end; from += RUN) {
                int count = Math.min(RUN, end - from);
                Arrays.fill(out, from, from + count, 0);
                for (int j = 0; j < alpha.length; j++) {
                    Kernels.BEST.axpy(alpha[j], vectors.get(j), from, out, from, count);
                }
            }
        });
        return out;
    }

    /** x ← αx; returns x. */
    public static double[] scale(double[] x, double alpha) {
        return scaleInto(x, alpha, x);
    }

    /** A new vector αx. */
    public static double[] times(double[] x, double alpha) {
        return scaleInto(x, alpha, new double[x.length]);
    }

    private static double[] scaleInto(double[] x, double alpha, double[] out) {
        Parallel.forEach(chunks(x), k -> {
            for (int i = k * CHUNK, end = Math.min(x.length, i + CHUNK); i < end; i++) {
                out[i] = alpha * x[i];
            }
        });
        return out;
    }

    /** The entry that sorting would put at this place, by Hoare's selection. It reorders the array. */
    public static double select(double[] values, int place) {
        for (int low = 0, high = values.length - 1; low < high; ) {
            double pivot = values[place];
            int i = low;
            int j = high;
            while (i <= j) {
                while (values[i] < pivot) {
                    i++;
                }
                while (pivot < values[j]) {
                    j--;
                }
                if (i <= j) {
                    double kept = values[i];
                    values[i++] = values[j];
                    values[j--] = kept;
                }
            }
            low = j < place ? i : low;
            high = place < i ? j : high;
        }
        return values[place];
    }

    /** Scales x in place to the given length, unless it is zero. */
    public static double[] resize(double[] x, double length) {
        double norm = norm(x);
        return norm > 0 ? scale(x, length / norm) : x;
    }

    public static double[] of(int length, IntToDoubleFunction entry) {
        double[] values = new double[length];
        Arrays.setAll(values, entry);
        return values;
    }

    public static double total(double[] values) {
        return Arrays.stream(values).sum();
    }

    /** 0 if there is none. */
    public static double max(double[] values) {
        return Arrays.stream(values).max().orElse(0);
    }

    /** The value below which this share lies; 0 if there is none. */
    public static double quantile(double[] values, double share) {
        return values.length == 0
                ? 0
                : select(values.clone(), Math.min(values.length - 1, (int) (share * values.length)));
    }
}
