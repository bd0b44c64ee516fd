package io.phaseflow.internal.pass;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One read of a matrix for the passes of several systems that share it. */
public final class SharedPass {
    /** A system's pass, its blocks, and where its result goes; {@code made} has an empty anchor for each block if the pass is to fill them. */
    public record Request(
            RowPass pass,
            List<Block> blocks,
            Sums sums,
            List<Anchor> made,
            @Nullable FloatSteps steps) {
        private int count() {
            return steps == null ? 0 : steps.count();
        }
    }

    private SharedPass() {}

    /** The rows whose products a block needs. */
    public static RowOperator matrix(Block block) {
        return block.operator instanceof RowOperator.Layer layer
                ? Objects.requireNonNullElse(layer.inner(), layer)
                : block.operator;
    }

    /** Gives the sweep each block's rows with a lane for each request. */
    public static void run(List<Request> requests, BiConsumer<RowOperator, List<RowOperator.Lane>> sweep) {
        List<Block> blocks = requests.get(0).blocks;
        for (int b = 0; b < blocks.size(); b++) {
            List<RowOperator.Lane> lanes = new ArrayList<>(requests.size());
            for (Request request : requests) {
                lanes.add(lane(request, b));
            }
            sweep.accept(matrix(blocks.get(b)), lanes);
        }
    }

    private static RowOperator.Lane lane(Request request, int b) {
        Block block = request.blocks.get(b);
        RowOperator.Lane plain = request.pass.lane(block, request.sums, request.steps);
        if (request.made.isEmpty() && !(block.operator instanceof RowOperator.Layer)) {
            return plain;
        }
        RowOperator.Visitor visitor = block.operator instanceof RowOperator.Layer layer
                ? layer.around(plain.z(), plain.visitor(), plain.gradient())
                : plain.visitor();
        return new RowOperator.Lane(
                plain.z(),
                request.made.isEmpty() ? visitor : request.made.get(b).recording(visitor),
                plain.gradient());
    }

    /**
     * Runs each pass on its engine, and returns the sums that it would get alone. Passes of one kind that read the same rows share that read.
     */
    public static List<Sums> runAll(List<Engine> engines, List<Pass> passes) {
        List<Sums> sums = new ArrayList<>(passes.size());
        List<List<Request>> groups = new ArrayList<>(2);
        for (int k = 0; k < passes.size(); k++) {
            Request request = engines.get(k).shared(passes.get(k));
            sums.add(request == null ? engines.get(k).run(passes.get(k)) : request.sums);
            if (request != null) {
                groupOf(request, groups).add(request);
            }
        }
        for (List<Request> group : groups) {
            Request first = group.get(0);
            int vectors = first.pass.point().length
                    / first.blocks.get(0).operator.layout().n();
            run(group, (rows, lanes) -> ((RowOperator.Selective) rows).sweep(null, vectors, lanes));
        }
        return sums;
    }

    @SuppressWarnings("ReferenceEquality")
    private static List<Request> groupOf(Request request, List<List<Request>> groups) {
        for (int k = 0; k < groups.size(); k++) {
            Request first = groups.get(k).get(0);
            if (first.blocks.get(0).operator == request.blocks.get(0).operator
                    && first.pass.point().length == request.pass.point().length
                    && first.count() == request.count()
                    && first.pass.gradient() == request.pass.gradient()) {
                return groups.get(k);
            }
        }
        groups.add(new ArrayList<>());
        return groups.get(groups.size() - 1);
    }
}
