package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.kernel.Turn;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;

/**
 * The unnormalised DFT between the waves at the sample and their spectra. Where a {@link Turn} suits, the side that the
 * detector is not on is held transposed. Where floats do not suit at all, it goes through doubles. Threads may share one.
 */
final class Domains {
    private static final Map<List<Integer>, Domains> KNOWN = new ConcurrentHashMap<>();

    final boolean swapsSample;
    final boolean swapsSpectrum;

    /** Of a wave at the sample, as it is held. A spectrum borrows that shape, since only its order matters. */
    final int rows;

    final int columns;

    private final BiConsumer<Wave, Boolean> toSpectrum;
    private final BiConsumer<Wave, Boolean> toSample;

    private Domains(int[] shape, boolean near) {
        boolean turns = Turn.suits(shape);
        swapsSample = turns && !near;
        swapsSpectrum = turns && near;
        rows = shape[swapsSample ? 1 : 0];
        columns = shape[swapsSample ? 0 : 1];
        toSpectrum = turns ? turning(rows, columns) : upright(shape);
        toSample = turns ? turning(columns, rows) : toSpectrum;
    }

    /** {@code near} says that the detector is on the sample's side. */
    static Domains of(Shape frame, boolean near) {
        return KNOWN.computeIfAbsent(
                List.of(frame.height(), frame.width(), near ? 1 : 0), key -> new Domains(frame.lengths(), near));
    }

    private static BiConsumer<Wave, Boolean> turning(int height, int width) {
        Turn turn = new Turn(height, width);
        return (wave, adjoint) -> turn.apply(wave.planes(), adjoint);
    }

    private static BiConsumer<Wave, Boolean> upright(int[] shape) {
        if (Fourier.suitsFloats(shape)) {
            Fourier<float[]> fourier = Fourier.ofFloats(shape);
            return (wave, adjoint) -> transform(fourier, wave.planes(), adjoint);
        }
        Fourier<double[]> fourier = Fourier.ofDoubles(shape);
        return (wave, adjoint) -> {
            double[] re = new double[wave.size()];
            double[] im = new double[wave.size()];
            Arrays.setAll(re, j -> wave.re()[wave.from() + j]);
            Arrays.setAll(im, j -> wave.im()[wave.from() + j]);
            transform(fourier, new Planes<>(re, im, 0), adjoint);
            for (int j = 0; j < re.length; j++) {
                wave.re()[wave.from() + j] = (float) re[j];
                wave.im()[wave.from() + j] = (float) im[j];
            }
        };
    }

    private static <T> void transform(Fourier<T> fourier, Planes<T> data, boolean adjoint) {
        if (adjoint) {
            fourier.adjoint(data);
        } else {
            fourier.forward(data);
        }
    }

    void toSpectrum(Wave wave, boolean adjoint) {
        toSpectrum.accept(wave, adjoint);
    }

    void toSample(Wave wave, boolean adjoint) {
        toSample.accept(wave, adjoint);
    }
}
