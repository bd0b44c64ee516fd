package io.phaseflow.internal.kernel;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.blas.JavaBLAS;
import dev.ludovic.netlib.blas.NativeBLAS;
import dev.ludovic.netlib.lapack.LAPACK;
import dev.ludovic.netlib.lapack.NativeLAPACK;
import java.lang.reflect.Method;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import org.netlib.util.intW;

/**
 * What netlib does faster than our own loops: large factorisations on a tuned native library, and matrix products in
 * Java where the Vector API is absent. Its column-major upper triangle is our row-major lower one.
 */
public final class Netlib {
    /** Below this side, loading a native library takes longer than it saves. */
    private static final int SMALLEST = 1000;

    private static final Set<String> RAN = new ConcurrentSkipListSet<>();

    private Netlib() {}

    /** Which of {@code native} and {@code java} have run in this JVM. */
    public static Set<String> ran() {
        return new TreeSet<>(RAN);
    }

    private static final class Quiet {
        /** netlib warns of each implementation that it does not find. A logger keeps its level only while it is held. */
        static final Logger LOG = Logger.getLogger("dev.ludovic.netlib");

        static void please() {
            LOG.setLevel(Level.OFF);
        }
    }

    private record Native(BLAS blas, LAPACK lapack) {
        static final @Nullable Native TUNED = load();

        /** Multiplications and additions in a nanosecond: reference libraries make about 2, and tuned ones 20 to 60. */
        private static final double SLOWEST = 7;

        private static @Nullable Native load() {
            Quiet.please();
            try {
                BLAS blas = NativeBLAS.getInstance();
                double[] a = new double[128 * 128];
                double[] c = new double[a.length];
                for (int tries = 0; tries < 20; tries++) {
                    long began = System.nanoTime();
                    blas.dgemm("N", "N", 128, 128, 128, 1, a, 128, a, 128, 1, c, 128);
                    if (128.0 * a.length > SLOWEST * (double) (System.nanoTime() - began)) {
                        return new Native(blas, NativeLAPACK.getInstance());
                    }
                }
                return null;
            } catch (RuntimeException | LinkageError absent) {
                return null;
            }
        }
    }

    private static final class Scalar {
        static final BLAS LOOPS = load();

        /** By name, since netlib would take its vector loops wherever the module is there, compiled or not. */
        private static BLAS load() {
            try {
                Method instance =
                        Class.forName("dev.ludovic.netlib.blas.Java11BLAS").getMethod("getInstance");
                instance.setAccessible(true);
                return (BLAS) instance.invoke(null);
            } catch (ReflectiveOperationException e) {
                Quiet.please();
                return JavaBLAS.getInstance();
            }
        }
    }

    /** Whether a tuned native library is there to take matrices of this side. */
    public static boolean takes(int side) {
        return side >= SMALLEST && Native.TUNED != null;
    }

    private static Native tuned() {
        RAN.add("native");
        return Objects.requireNonNull(Native.TUNED);
    }

    /** Adds rᵀr for each of the rows to the lower triangle of a row-major square. Only if it {@link #takes} that. */
    public static void addGram(double[] rows, int count, int stride, double[] gram, int side) {
        tuned().blas.dsyrk("U", "N", side, count, 1, rows, stride, 1, gram, side);
    }

    /** Replaces that triangle by its Cholesky factor, and says whether the matrix was definite. */
    public static boolean factor(double[] square, int side) {
        intW info = new intW(0);
        tuned().lapack.dpotrf("U", side, square, side, info);
        return info.val == 0;
    }

    /**
     * Reduces it to tridiagonal form. Row i is left with all but the last of the i entries of a reflector v, whose last
     * is 1; returns each τ of the reflections I − τvvᵀ, at i − 1.
     */
    public static double[] tridiagonalise(double[] square, double[] diagonal, double[] off) {
        int side = diagonal.length;
        double[] tau = new double[side];
        tuned().lapack
                .dsytrd("U", side, square, side, diagonal, off, tau, new double[64 * side], 64 * side, new intW(0));
        return tau;
    }

    /** C ← C + AB on whole row-major arrays, in scalar Java. */
    static void multiplyAdd(int rows, int columns, int depth, double[] a, double[] b, double[] c) {
        RAN.add("java");
        Scalar.LOOPS.dgemm("N", "N", columns, rows, depth, 1, b, columns, a, depth, 1, c, columns);
    }
}
