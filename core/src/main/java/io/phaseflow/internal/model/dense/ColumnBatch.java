package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.pass.Anchor;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.LocalEngine;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.QuantisedPass;
import io.phaseflow.internal.pass.Roughness;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.SharedFacts;
import io.phaseflow.internal.pass.SharedPass;
import io.phaseflow.internal.pass.Storage;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Units;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Solves many systems that share a dense A, with one matrix-matrix product for a pass of each.
 *
 * <p>Each column runs the ordinary solver on a lane, a thread that sleeps while it waits for a pass. The caller's thread
 * runs the passes, as soon as enough of one kind, in floats or in doubles, wait to fill a product. Which share a product
 * depends on timing, but a column's bits do not. A lane whose column is finished takes the next column.
 */
public final class ColumnBatch {
    /** Real columns in a product: whole register tiles at 256 and at 512 bits. */
    private static final int WIDTH = 48;

    /** Lanes for so many products: one that runs, one that is ready, and one of the rarer kind that fills slowly. */
    private static final int PRODUCTS = 3;

    private final List<? extends RowOperator> operators;
    private final SharedFacts facts;
    private final double roughness;
    private final int full;
    private final int vectors;
    private final List<Lane> rough = new ArrayList<>();
    private final List<Lane> exact = new ArrayList<>();
    private int lanes;
    private int nextColumn;
    private volatile @Nullable Throwable failure;

    private ColumnBatch(List<? extends RowOperator> operators, SharedFacts facts, int vectors) {
        this.vectors = vectors;
        this.full = WIDTH / vectors;
        this.operators = operators;
        this.facts = facts;
        boolean floats = Kernels.vectorised()
                && operators.stream().allMatch(rows -> rows instanceof DenseRows dense && dense.suitsFloats());
        roughness = floats ? Units.FLOAT_ROUGHNESS : 0;
    }

    /** Runs the work for each column, for several at the same time. */
    public static void run(
            List<? extends RowOperator> operators,
            SharedFacts facts,
            boolean complexSignal,
            int columns,
            Storage.ColumnWork work) {
        new ColumnBatch(operators, facts, complexSignal ? 2 : 1).run(columns, work);
    }

    private void run(int columns, Storage.ColumnWork work) {
        lanes = Math.min(columns, PRODUCTS * full);
        for (int i = 0, count = lanes; i < count; i++) {
            Thread thread = new Thread(() -> new Lane().work(columns, work), "phaseflow-lane-" + i);
            thread.setDaemon(true);
            thread.start();
        }
        for (List<Lane> group = nextGroup(); !group.isEmpty(); group = nextGroup()) {
            try {
                if (failure == null) {
                    multiply(group);
                }
            } catch (RuntimeException | Error e) {
                fail(e);
            }
            group.forEach(lane -> lane.turn.release());
        }
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure instanceof RuntimeException exception) {
            throw exception;
        }
    }

    /** The passes of a group are all in floats, or all in doubles. */
    private void multiply(List<Lane> group) {
        SharedPass.run(
                group.stream().map(lane -> Objects.requireNonNull(lane.request)).toList(), (rows, columns) -> {
                    if (group.get(0).inFloats) {
                        ((DenseRows) rows).inFloats().sweep(null, vectors, columns);
                    } else {
                        new PanelSweep((DenseRows) rows, vectors, columns).run();
                    }
                });
    }

    private boolean ready() {
        return rough.size() >= full || exact.size() >= full || rough.size() + exact.size() == lanes;
    }

    /** The lanes of the next product; none when all have finished. */
    private synchronized List<Lane> nextGroup() {
        boolean interrupted = Thread.interrupted();
        while (!ready()) {
            try {
                wait();
            } catch (InterruptedException e) {
                interrupted = true;
                fail(new CancellationException("interrupted"));
            }
        }
        if (interrupted) {
            fail(new CancellationException("interrupted"));
            Thread.currentThread().interrupt();
        }
        List<Lane> waiting = exact.size() >= Math.min(full, rough.size()) && !exact.isEmpty() ? exact : rough;
        List<Lane> taken = waiting.subList(0, Math.min(full, waiting.size()));
        List<Lane> group = List.copyOf(taken);
        taken.clear();
        return group;
    }

    private synchronized void fail(Throwable reason) {
        failure = failure == null ? reason : failure;
    }

    private synchronized int takeColumn() {
        return failure == null ? nextColumn++ : Integer.MAX_VALUE;
    }

    /** A lane has a request, or with none it has finished. */
    private synchronized void arrive(Lane lane) {
        if (lane.request == null) {
            lanes--;
        } else {
            (lane.inFloats ? rough : exact).add(lane);
        }
        if (ready()) {
            notifyAll();
        }
    }

    private final class Lane {
        final Semaphore turn = new Semaphore(0);
        SharedPass.@Nullable Request request;
        boolean inFloats;

        void work(int columns, Storage.ColumnWork work) {
            try {
                for (int column = takeColumn(); column < columns; column = takeColumn()) {
                    work.solve(column, readings -> new LaneEngine(this, Block.join(operators, readings, 0)));
                }
            } catch (RuntimeException | Error e) {
                fail(e);
            } finally {
                request = null;
                arrive(this);
            }
        }

        void await(SharedPass.Request next, boolean floats) {
            request = next;
            inFloats = floats;
            arrive(this);
            turn.acquireUninterruptibly();
            if (failure != null) {
                throw new CancellationException("another column failed");
            }
        }
    }

    /** Nothing stands between it and its solver, so the anchor that a trip names is the last one made. */
    private final class LaneEngine implements Engine {
        private final Lane lane;
        private final List<Block> blocks;
        private final Engine alone;

        private List<Block> anchored;

        LaneEngine(Lane lane, List<Block> blocks) {
            this.lane = lane;
            this.blocks = blocks;
            this.anchored = blocks;
            this.alone = new LocalEngine(blocks);
        }

        @Override
        public Layout layout() {
            return alone.layout();
        }

        @Override
        public Sums run(Pass pass) {
            boolean layered = blocks.get(0).operator instanceof RowOperator.Layer;
            if (pass instanceof Roughness && !layered) {
                return new Sums(new double[0], new double[] {layout().rows() * roughness * roughness});
            }
            QuantisedPass trip = pass instanceof RowPass rows
                    ? new QuantisedPass(rows, null, 0, false, null, false)
                    : pass instanceof QuantisedPass given ? given : null;
            int length = blocks.get(0).operator instanceof RowOperator.Layer layer
                    ? layer.innerLength()
                    : pass.point().length;
            if (trip == null
                    || pass.point().length == 0
                    || length != vectors * operators.get(0).layout().n()) {
                return alone.run(pass);
            }
            Sums sums = pass.over(Collections.emptyIterator());
            List<Anchor> made = new ArrayList<>();
            if (trip.anchors()) {
                anchored = new ArrayList<>();
                for (Block block : blocks) {
                    made.add(new Anchor(block.operator.layout(), pass.point()));
                    anchored.add(block.anchored(made.get(made.size() - 1)));
                }
            }
            lane.await(
                    new SharedPass.Request(trip.pass(), trip.anchor() == null ? blocks : anchored, sums, made, null),
                    trip.bits() > 0);
            return sums;
        }

        @Override
        @SuppressWarnings("ReferenceEquality")
        public Engine changed(Change change) {
            List<Block> others = LocalEngine.changed(blocks, change);
            return SharedPass.matrix(others.get(0)) == operators.get(0)
                    ? new LaneEngine(lane, others)
                    : new LocalEngine(others);
        }

        @Override
        public SharedFacts sharedFacts() {
            return facts;
        }

        @Override
        public Engine alone() {
            return alone;
        }
    }
}
