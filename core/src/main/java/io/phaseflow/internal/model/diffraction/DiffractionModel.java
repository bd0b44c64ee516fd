package io.phaseflow.internal.model.diffraction;

import io.phaseflow.Precision;
import io.phaseflow.Signal;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.MaskedTransform;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.DiagonalWhitening;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.model.LinearModel;
import io.phaseflow.internal.model.Mixing;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.model.Warmup;
import io.phaseflow.internal.optics.Source;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.AmplitudePaper;
import io.phaseflow.internal.solver.Narrowing;
import io.phaseflow.internal.solver.PublishedFlow;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** b = |F(mask ⊙ x)| for masks of this shape, padded with zeros to that of the pattern. Each mask is a block. */
public record DiffractionModel(int[] shape, int[] pattern) implements LinearModel, ArrayModel {
    /** Smaller patterns take next to no time in any precision. */
    private static final int SMALLEST_PATTERN = 1 << 12;

    public DiffractionModel(int[] shape) {
        this(shape, shape);
    }

    private boolean padded() {
        return !Arrays.equals(shape, pattern);
    }

    @Override
    public int[] signalShape() {
        return shape;
    }

    @Override
    public boolean tunable() {
        return !padded();
    }

    /** The inner products of the rows of two masks are the transform of one times the other's conjugate. */
    @Override
    public boolean generic(Engine engine) {
        int n = Math.min(Arrays.stream(shape).reduce(1, Math::multiplyExact), 2048);
        List<double[]> masks = padded() ? List.of() : Mixing.sample(engine, 6, n);
        Fourier<double[]> fourier = Fourier.ofDoubles(new int[] {n});
        long lit = IntStream.range(0, n)
                .filter(j -> masks.stream().anyMatch(mask -> mask[j] != 0 || mask[n + j] != 0))
                .count();
        double[] moduli = new double[n * masks.size() * Math.max(0, masks.size() - 1) / 2];
        for (int k = 0, at = 0; k < masks.size(); k++) {
            for (int l = 0; l < k; l++, at += n) {
                double[] v = masks.get(k);
                double[] w = masks.get(l);
                double[] re = new double[n];
                double[] im = new double[n];
                for (int j = 0; j < n; j++) {
                    re[j] = v[j] * w[j] + v[n + j] * w[n + j];
                    im[j] = v[n + j] * w[j] - v[j] * w[n + j];
                }
                fourier.forward(new Planes<>(re, im, 0));
                for (int j = 0; j < n; j++) {
                    moduli[at + j] = Math.hypot(re[j], im[j]);
                }
            }
        }
        return masks.size() > 1 && Mixing.normal(moduli, true, 1 / Math.sqrt((double) lit));
    }

    @Override
    public String name() {
        return "diffraction";
    }

    @Override
    public int rowsEach(Layout layout) {
        return Arrays.stream(pattern).reduce(1, Math::multiplyExact);
    }

    @Override
    public int perBlock(Layout layout, long units) {
        return 1;
    }

    @Override
    public double bytes(Layout layout, Precision precision) {
        return 2.0 * layout.units() * Units.onHeap(8.0 * rowsEach(layout));
    }

    @Override
    public double copyBytes(Layout layout, int bits) {
        return 2.0 * layout.units() * (Units.onHeap(4.0 * rowsEach(layout)) + Units.onHeap(16.0 * rowsEach(layout)));
    }

    @Override
    public RowOperator operator(Layout layout, Source source, long first, int count, Precision precision) {
        double[][] mask = source.reader().read(first, 1);
        double[] im = mask[1].length > 0 ? mask[1] : new double[layout.n()];
        String place = source.name() + ", mask " + first;
        if (!padded()) {
            return new DiffractionRows(shape, mask[0], im, place);
        }
        int[] places = Patterns.corner(shape, pattern);
        int size = rowsEach(layout);
        return new Restricted(
                new DiffractionRows(
                        pattern, Patterns.expand(mask[0], places, size), Patterns.expand(im, places, size), place),
                places,
                this,
                Math.sqrt((double) size / layout.n()));
    }

    /** The blocks of a library caller's masks. */
    public List<RowOperator> operators(List<Signal> masks) {
        List<RowOperator> blocks = new ArrayList<>();
        for (Signal mask : masks) {
            blocks.add(new DiffractionRows(shape, mask.realParts(), mask.imaginaryParts(), "mask " + blocks.size()));
        }
        return blocks;
    }

    @Override
    public List<Integer> widths(Layout layout, Settings settings, Narrowing.Place place) {
        return settings.isAuto() && layout.n() >= SMALLEST_PATTERN ? List.of(32) : List.of();
    }

    @Override
    public void warm(boolean complexSignal, Precision precision, int bits, boolean batched) {
        Warmup.start(() -> {
            int[] small = MaskedTransform.suits(pattern) ? new int[] {16, 32} : new int[] {20, 48};
            double[] values = Warmup.numbers(small[0] * small[1]);
            RowOperator exact = new DiffractionRows(small, values, values, "");
            return Warmup.sweep(bits > 0 ? exact.narrowed(bits) : exact, 2);
        });
    }

    @Override
    public Conditioning conditioning(MeasurementSystem system) {
        return system.fact("conditioning", Conditioning.class, DiffractionModel::ofMasks);
    }

    /** Under whole patterns the Gram matrix of masks is diagonal. */
    private static Conditioning ofMasks(MeasurementSystem system) {
        double[] squares = Gram.diagonal(system);
        int parts = system.dimension() / system.n();
        int rank = parts
                * (int) Arrays.stream(squares).filter(square -> square > 0).count();
        boolean whole = system.rows() == system.layout().rows();
        boolean even = Arrays.stream(squares).allMatch(square -> Math.abs(square - 1) < 1e-6);
        Whitening whitening = even ? Whitening.NONE : new DiagonalWhitening(squares);
        double amplification = Arrays.stream(squares)
                .map(square -> square > 0 ? 1 / square : 1)
                .average()
                .orElse(1);
        return new Conditioning(
                whitening,
                true,
                whole,
                whole || rank < system.dimension() ? rank : -1,
                system.dimension(),
                amplification);
    }

    @Override
    public PublishedFlow.Paper paper(MeasurementSystem system, Settings settings) {
        return new AmplitudePaper(system, settings, 0.6);
    }

    /** The scaling takes one pass, so every method has it. */
    @Override
    public @Nullable Verdict flaw(MeasurementSystem system, double[] z, boolean whitened) {
        return LinearModel.super.flaw(system, z, true);
    }
}
