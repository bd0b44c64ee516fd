package io.phaseflow.internal.model;

import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Batch;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.AmplitudePaper;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Objective;
import io.phaseflow.internal.solver.PublishedFlow;
import io.phaseflow.internal.start.QuickStart;
import io.phaseflow.internal.start.Starts;
import io.phaseflow.internal.verdict.Agreement;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.Uniqueness;
import io.phaseflow.internal.verdict.Verdict;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The ways that all maps of b = |Ax| share. */
public interface LinearModel extends Model {
    @Override
    default Readings readings(double[] re, double @Nullable [] im, boolean intensities, double saturation, long first) {
        return Readings.of(re, intensities, saturation, first);
    }

    @Override
    default double shown(double re, double im) {
        return Math.hypot(re, im);
    }

    @Override
    default String quantity() {
        return "amplitude";
    }

    @Override
    default Conditioning conditioning(MeasurementSystem system) {
        return Conditioning.presumed(system);
    }

    @Override
    default double[] start(MeasurementSystem system, Settings settings, BooleanSupplier stop) {
        return new Starts(system, settings, stop).chosen();
    }

    @Override
    default double[] quickStart(MeasurementSystem system, int attempt, long seed, double level, BooleanSupplier stop) {
        return QuickStart.of(system, attempt, seed, level, stop);
    }

    @Override
    default boolean passesMessages(MeasurementSystem system) {
        return system.layout().rows() <= Math.min(8L * system.n(), 1 << 23);
    }

    @Override
    default Objective potential(MeasurementSystem system) {
        return Objective.reweighted(system);
    }

    @Override
    default Objective leastSquares() {
        return Objective.AMPLITUDES;
    }

    @Override
    default PublishedFlow.Paper paper(MeasurementSystem system, Settings settings) {
        return new AmplitudePaper(system, settings, 1);
    }

    @Override
    default @Nullable Verdict flaw(MeasurementSystem system, double[] z, boolean whitened) {
        return Uniqueness.flaw(system, () -> conditioning(system).checked(system), whitened);
    }

    @Override
    default Evidence evidence(MeasurementSystem system, double[] z, double limit, boolean whitened) {
        boolean known = whitened || Conditioning.ill(system);
        return Evidence.of(
                system,
                Agreement.ofAmplitudes(system, z, limit),
                known ? conditioning(system).checked(system).amplification() : 1);
    }

    /** What solves many columns of this system at once, on its blocks; null if there is none, or no room for it. */
    default Batch.@Nullable Basis basis(MeasurementSystem system, List<Block> blocks) {
        return null;
    }

    @Override
    default boolean detected() {
        return true;
    }

    @Override
    default int @Nullable [] seen(MeasurementSystem system) {
        double[] squares = Gram.diagonal(system);
        return IntStream.range(0, squares.length).filter(j -> squares[j] > 0).toArray();
    }
}
