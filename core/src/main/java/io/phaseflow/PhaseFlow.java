package io.phaseflow;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.LibraryResult;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.internal.solver.Solver;
import java.util.List;

/** Solves a problem with the threads of this JVM. Run with {@code --add-modules=jdk.incubator.vector} for speed. */
public final class PhaseFlow {
    private PhaseFlow() {}

    /** Solves with the default method. */
    public static Result solve(Problem problem) {
        return solve(problem, Options.defaults());
    }

    /**
     * Solves as the options say. A failure to converge is a {@link Status}, not an exception.
     *
     * @throws InputException if the data or the options cannot be used
     */
    public static Result solve(Problem problem, Options options) {
        return solve(problem, options, iteration -> true);
    }

    /** The same, showing each iterate to a listener. */
    public static Result solve(Problem problem, Options options, IterationListener listener) {
        Settings settings = OptionsAccess.settings(options);
        List<Block> blocks = problem.blocks(settings);
        Layout layout = new LocalEngine(blocks).layout();
        // The caller's own arrays are on the heap too.
        double held = layout.bytes(settings.get(Key.PRECISION)) + layout.bytes(Precision.DOUBLE);
        Engine engine = new LocalEngine(
                blocks, 0.8 * (double) Runtime.getRuntime().maxMemory() - held - 8.0 * Model.VECTORS * layout.width());
        return new LibraryResult(
                Parallel.within(settings.get(Key.THREADS), () -> Solver.solve(engine, settings, listener)),
                Kernels.warnings(List.of(Kernels.BEST.name())));
    }
}
