package io.phaseflow.internal.kernel;

import org.jtransforms.fft.DoubleFFT_1D;
import org.visnow.jlargearrays.ConcurrencyUtils;

/** Transforms one line at a time with JTransforms, which takes any length and needs no Vector API. */
final class LineTransform implements AxisTransform<double[]> {
    static {
        // The engines own the threads: a second pool inside each task would only fight them for the cores.
        ConcurrencyUtils.setNumberOfThreads(1);
    }

    private final int length;
    private final DoubleFFT_1D plan;

    LineTransform(int length) {
        this.length = length;
        this.plan = new DoubleFFT_1D(length);
    }

    @Override
    public void apply(Planes<double[]> data, int outer, int inner) {
        double[] re = data.re();
        double[] im = data.im();
        double[] line = new double[2 * length];
        for (int i = 0; i < outer * inner; i++) {
            int start = data.from() + i / inner * length * inner + i % inner;
            for (int k = 0; k < length; k++) {
                line[2 * k] = re[start + k * inner];
                line[2 * k + 1] = im[start + k * inner];
            }
            plan.complexForward(line);
            for (int k = 0; k < length; k++) {
                re[start + k * inner] = line[2 * k];
                im[start + k * inner] = line[2 * k + 1];
            }
        }
    }
}
