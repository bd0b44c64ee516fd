package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.List;
import java.util.function.Supplier;

/** Where a reconstruction runs. By default that is this JVM, with nothing kept. */
public interface Host {
    Camera camera();

    default Engine open(FrameLayout frameLayout) {
        int size = frameLayout.layout().perBlock(frameLayout.order().length);
        Block[] blocks = new Block[(frameLayout.order().length + size - 1) / size];
        Parallel.forEach(
                blocks.length,
                k -> blocks[k] =
                        frameLayout.block(camera(), k * size, Math.min(size, frameLayout.order().length - k * size)));
        return new LocalEngine(List.of(blocks));
    }

    /** Refuses a reconstruction whose solver needs more memory than there is. */
    default void reserve(double bytes) {}

    /** The next of the descents, whose input has this key. A run that is resumed may remember it. */
    default Solution step(String key, Supplier<Solution> work) {
        return work.get();
    }

    /** One of several reconstructions that need nothing of each other. */
    @FunctionalInterface
    interface Task extends Serializable {
        Solution run(Host host);
    }

    default List<Solution> each(List<Task> tasks) {
        Solution[] found = new Solution[tasks.size()];
        Camera camera = camera();
        Parallel.forEach(found.length, k -> found[k] = tasks.get(k).run(() -> camera));
        return List.of(found);
    }

    /** Tells where the reconstruction stands. The stage of a trial has no name. */
    default void progress(String stage, int passes, double residual) {}

    /** Offers the picture so far. */
    default void preview(Supplier<Picture> picture) {}
}
