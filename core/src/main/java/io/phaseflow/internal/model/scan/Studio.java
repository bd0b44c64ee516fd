package io.phaseflow.internal.model.scan;

import io.phaseflow.IterationListener;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Where a reconstruction runs. By default that is this JVM, with nothing kept. */
public interface Studio {
    Camera camera();

    default Engine open(Loading loading) {
        int size = loading.layout().perBlock(loading.order().length);
        Block[] blocks = new Block[(loading.order().length + size - 1) / size];
        Parallel.forEach(
                blocks.length,
                k -> blocks[k] = loading.block(camera(), k * size, Math.min(size, loading.order().length - k * size)));
        return new LocalEngine(List.of(blocks));
    }

    /** Refuses a reconstruction whose solver needs more memory than there is. */
    default void reserve(double bytes) {}

    /** The next of the steps. A run that is resumed may remember it, if {@code same} knows it for this step's result. */
    default Solution step(Predicate<Solution> same, Supplier<Solution> work) {
        return work.get();
    }

    /** One of several reconstructions that need nothing of each other. */
    @FunctionalInterface
    interface Task extends Serializable {
        Solution run(Studio studio);
    }

    default List<Solution> each(List<Task> tasks) {
        Solution[] found = new Solution[tasks.size()];
        Camera camera = camera();
        Parallel.forEach(found.length, k -> found[k] = tasks.get(k).run(() -> camera));
        return List.of(found);
    }

    default IterationListener listener() {
        return iteration -> true;
    }

    /** Offers the picture so far. */
    default void preview(Supplier<Solution> picture) {}
}
