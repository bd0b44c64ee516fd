package io.phaseflow.internal.kernel;

import java.util.Collection;
import java.util.List;

/** Chooses the kernel of this JVM, once. */
public final class Kernels {
    public static final Kernel BEST = choose();

    /** Holds the float kernel, so that a solve that needs none does not load it. */
    private static final class Floats {
        static final FloatKernel KERNEL = simd("SimdFloatKernel", FloatKernel.class);
    }

    private static final class Bundles {
        static final RowKernel KERNEL = simd("SimdRowKernel", RowKernel.class);
    }

    private static final class Waves {
        static final WaveKernel KERNEL = vectorised() ? simd("SimdWaves", WaveKernel.class) : new PlainWaves();
    }

    private Kernels() {}

    public static boolean vectorised() {
        return !(BEST instanceof PlainKernel);
    }

    /** Only where {@link #vectorised}: in plain loops, floats are no faster than doubles. */
    public static FloatKernel floats() {
        return Floats.KERNEL;
    }

    /** Only where {@link #vectorised}. */
    public static RowKernel rows() {
        return Bundles.KERNEL;
    }

    public static WaveKernel waves() {
        return Waves.KERNEL;
    }

    /** What to tell the user, given the names of the kernels that ran. */
    public static List<String> warnings(Collection<String> names) {
        return names.stream()
                .filter(name -> name.startsWith("plain"))
                .map(name -> "the slow kernel ran: " + name)
                .toList();
    }

    private static Kernel choose() {
        if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
            return new PlainKernel("the JVM was started without --add-modules=jdk.incubator.vector");
        }
        if (System.getProperty("java.vm.info", "").matches(".*(emulated-client|interpreted).*")) {
            return new PlainKernel("the JVM's optimising compiler is off");
        }
        try {
            return simd("SimdKernel", Kernel.class);
        } catch (UnsupportedOperationException | LinkageError e) {
            return new PlainKernel(String.valueOf(e.getMessage()));
        }
    }

    /** By name, so that no class that loads without the Vector API refers to it. */
    static <T> T simd(String name, Class<T> type) {
        try {
            return Class.forName(Kernels.class.getPackageName() + "." + name)
                    .asSubclass(type)
                    .getDeclaredConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException e) {
            throw new UnsupportedOperationException((e.getCause() == null ? e : e.getCause()).getMessage(), e);
        }
    }
}
