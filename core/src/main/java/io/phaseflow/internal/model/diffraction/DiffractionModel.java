package io.phaseflow.internal.model.diffraction;

import io.phaseflow.Method;
import io.phaseflow.Precision;
import io.phaseflow.Signal;
import io.phaseflow.internal.linear.DiagonalWhitening;
import io.phaseflow.internal.linear.Whitening;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.model.ArrayModel;
import io.phaseflow.internal.model.LinearModel;
import io.phaseflow.internal.model.Warmup;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.AmplitudePaper;
import io.phaseflow.internal.solver.Narrowing;
import io.phaseflow.internal.solver.PublishedFlow;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** b = |F(mask ⊙ x)| for masks of this shape. Each mask is a block. */
public record DiffractionModel(int[] shape) implements LinearModel, ArrayModel {
    /** Smaller patterns take next to no time in any precision. */
    private static final int SMALLEST_PATTERN = 1 << 12;

    @Override
    public String name() {
        return "diffraction";
    }

    @Override
    public int rowsEach(Layout layout) {
        return layout.n();
    }

    @Override
    public int perBlock(Layout layout, long units) {
        return 1;
    }

    @Override
    public double bytes(Layout layout, Precision precision) {
        return 2.0 * layout.units() * Units.onHeap(8.0 * layout.n());
    }

    @Override
    public double copyBytes(Layout layout, int bits) {
        return 2.0 * layout.units() * (Units.onHeap(4.0 * layout.n()) + Units.onHeap(16.0 * layout.n()));
    }

    @Override
    public RowOperator operator(Layout layout, Source source, long first, int count, Precision precision) {
        double[][] mask = source.reader().read(first, 1);
        return new DiffractionRows(
                shape,
                mask[0],
                mask[1].length > 0 ? mask[1] : new double[layout.n()],
                source.name() + ", mask " + first);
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
        return settings.get(Key.METHOD) == Method.AUTO && layout.n() >= SMALLEST_PATTERN ? List.of(32) : List.of();
    }

    @Override
    public void warm(boolean complexSignal, Precision precision, int bits, boolean batched) {
        Warmup.start(() -> {
            double[] values = Warmup.numbers(20 * 48);
            RowOperator exact = new DiffractionRows(new int[] {20, 48}, values, values, "");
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
