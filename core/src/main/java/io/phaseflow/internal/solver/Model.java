package io.phaseflow.internal.solver;

import io.phaseflow.Precision;
import io.phaseflow.internal.measurement.Gram;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.Storage;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.verdict.Conditioning;
import io.phaseflow.internal.verdict.Evidence;
import io.phaseflow.internal.verdict.Verdict;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The ways of one kind of map. Nothing outside a model's own folder asks which kind it holds. */
public interface Model extends Storage {
    /** Vectors that a solver holds at once: a Lanczos basis, or the pairs of L-BFGS, and their temporaries. */
    int VECTORS = 44;

    static Model of(Layout layout) {
        return (Model) layout.storage();
    }

    /** Refuses settings that do not go with this map. */
    default void check(Layout layout, Settings settings) {
        settings.checkStart(layout);
    }

    /** The measurements of the rows from {@code first}, given as real and perhaps imaginary parts. */
    Readings readings(double[] re, double @Nullable [] im, boolean intensities, double saturation, long first);

    /** The number that a plot shows for a product, and its name. */
    double shown(double re, double im);

    String quantity();

    /** The memory of the solver for one column, with the factorisations that it cannot do without. */
    default double solverBytes(Layout layout, boolean complexSignal) {
        double length = (complexSignal ? 2.0 : 1.0) * layout.n();
        double side = Math.max(length, layout.width());
        return 8 * (VECTORS * length + (side <= Gram.ALWAYS_FITS ? 4 * side * side : 0));
    }

    /** The bits of the narrow copies that pay, in the order in which to try them. */
    default List<Integer> widths(Layout layout, Settings settings, Narrowing.Place place) {
        return List.of();
    }

    /** Has the loops of this map compiled, with a narrow copy of so many bits or with 0 for none. */
    default void warm(boolean complexSignal, Precision precision, int bits, boolean batched) {}

    /** The scaling of the unknowns to begin with. */
    Conditioning conditioning(MeasurementSystem system);

    /** The start that the settings name. */
    double[] start(MeasurementSystem system, Settings settings, BooleanSupplier stop);

    /** The start of an attempt of the default method, where the typical amplitude is {@code level}. */
    double[] quickStart(MeasurementSystem system, int attempt, long seed, double level, BooleanSupplier stop);

    default boolean passesMessages(MeasurementSystem system) {
        return false;
    }

    /** A loss with a wider basin than least squares, if there is one. */
    default @Nullable Objective potential(MeasurementSystem system) {
        return null;
    }

    Objective leastSquares();

    /** The step and the rule of the published method that the settings name. */
    PublishedFlow.Paper paper(MeasurementSystem system, Settings settings);

    /** Why the equations cannot single out a signal near z, if so. {@code whitened} says that a scaling is at hand. */
    @Nullable
    Verdict flaw(MeasurementSystem system, double[] z, boolean whitened);

    /** One pass. Rows whose misfit exceeds the limit are outliers. */
    Evidence evidence(MeasurementSystem system, double[] z, double limit, boolean whitened);

    /** Whether the map is shown to mix like one of independent entries. */
    default boolean generic(Engine engine) {
        return false;
    }

    /** Whether a detector stands between the products and the readings, whose terms can be fitted. */
    default boolean detected() {
        return false;
    }

    /** The unknowns that some row measures; null if that cannot be told. */
    default int @Nullable [] seen(MeasurementSystem system) {
        return null;
    }
}
