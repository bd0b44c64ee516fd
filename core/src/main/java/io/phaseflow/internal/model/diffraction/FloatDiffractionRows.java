package io.phaseflow.internal.model.diffraction;

import io.phaseflow.internal.kernel.FloatKernel;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.pass.Units;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The rows of a coded diffraction pattern, with the mask and the FFT in single precision. */
final class FloatDiffractionRows implements RowOperator {
    private static final long serialVersionUID = 1;

    /** Entries that are converted at a time, in the innermost cache. */
    private static final int RUN = Tile.SIZE;

    private static final int FIRST = Scratch.FIRST_FLOAT;

    private static final ThreadLocal<SoftReference<float[][]>> FIELD =
            ThreadLocal.withInitial(() -> new SoftReference<>(new float[2][0]));

    private final int[] shape;
    private final float[] maskRe;
    private final float[] maskIm;
    private final double norm;
    private transient volatile @Nullable Fourier<float[]> fourier;

    FloatDiffractionRows(int[] shape, double[] re, double[] im, double norm) {
        this.shape = shape;
        this.norm = norm;
        maskRe = new float[re.length];
        maskIm = new float[re.length];
        Kernels.floats().narrow(re, 0, 1, maskRe, 0, re.length);
        Kernels.floats().narrow(im, 0, 1, maskIm, 0, re.length);
    }

    @Override
    public Layout layout() {
        return new Layout(new DiffractionModel(shape), maskRe.length, maskRe.length, true);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, norm);
    }

    @Override
    public long work() {
        return 16L * maskRe.length;
    }

    @Override
    public double roughness() {
        return Units.FLOAT_ROUGHNESS;
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int n = maskRe.length;
        Fourier<float[]> plan = fourier;
        if (plan == null) {
            plan = Fourier.ofFloats(shape);
            fourier = plan;
        }
        float[][] arrays = FIELD.get().get();
        if (arrays == null || arrays[0].length != FIRST + n) {
            arrays = new float[2][FIRST + n];
            FIELD.set(new SoftReference<>(arrays));
        }
        Planes<float[]> field = new Planes<>(arrays[0], arrays[1], FIRST);
        illuminate(z, field);
        double[] re = new double[RUN];
        double[] im = new double[RUN];
        plan.filter(field, (from, count) -> visit(field.skip(from), from, count, visitor, re, im), gradient != null);
        if (gradient != null) {
            gather(field, gradient);
        }
    }

    private Wave mask(int from, int count) {
        return Wave.line(new Planes<>(maskRe, maskIm, from), count);
    }

    private void illuminate(double[] z, Planes<float[]> field) {
        FloatKernel kernel = Kernels.floats();
        int n = maskRe.length;
        Planes<float[]> run = new Planes<>(new float[RUN], new float[RUN], 0);
        for (int j = 0; j < n; j += RUN) {
            int count = Math.min(RUN, n - j);
            kernel.narrow(z, j, 1, run.re(), 0, count);
            if (z.length > n) {
                kernel.narrow(z, n + j, 1, run.im(), 0, count);
            }
            Wave.line(field.skip(j), count).product(mask(j, count), false, Wave.line(run, count));
        }
    }

    /** Shows a visitor so many products, which are those of the rows from this one on. */
    static void visit(Planes<float[]> field, int from, int total, Visitor visitor, double[] re, double[] im) {
        FloatKernel kernel = Kernels.floats();
        for (int j = 0, at = field.from(); j < total; j += RUN, at += RUN) {
            int count = Math.min(RUN, total - j);
            kernel.widen(field.re(), at, re, 0, count);
            kernel.widen(field.im(), at, im, 0, count);
            visitor.visit(from + j, count, re, im, 0);
            kernel.narrow(re, 0, 1, field.re(), at, count);
            kernel.narrow(im, 0, 1, field.im(), at, count);
        }
    }

    private void gather(Planes<float[]> field, double[] gradient) {
        FloatKernel kernel = Kernels.floats();
        int n = maskRe.length;
        Planes<float[]> run = new Planes<>(new float[RUN], new float[RUN], 0);
        double[] wide = new double[RUN];
        for (int j = 0; j < n; j += RUN) {
            int count = Math.min(RUN, n - j);
            Wave.line(run, count).product(mask(j, count), true, Wave.line(field.skip(j), count));
            for (int part = 0; part < gradient.length; part += n) {
                kernel.widen(part == 0 ? run.re() : run.im(), 0, wide, 0, count);
                Kernels.BEST.axpy(1, wide, 0, gradient, part + j, count);
            }
        }
    }
}
