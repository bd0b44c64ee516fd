package io.phaseflow.spark.internal.cluster;

import io.phaseflow.Precision;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.pass.Anchor;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Costs;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Pass;
import io.phaseflow.internal.pass.RowPass;
import io.phaseflow.internal.pass.Slice;
import io.phaseflow.internal.pass.Sums;
import io.phaseflow.internal.pass.Trip;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Simulation;
import io.phaseflow.internal.solver.Narrowing;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/** Runs each pass as one Spark job on cached blocks. Partial sums are added in the order of their partitions. */
public final class SparkEngine implements Engine, AutoCloseable {
    /** A longer vector is broadcast; a shorter one is quicker inside the task. */
    private static final int BROADCAST_NUMBERS = 1 << 16;

    /** What one node of the tree may receive, in numbers and in results. */
    private static final int FAN_IN_NUMBERS = 1 << 23;

    private static final int FAN_IN = 128;

    /** What Spark takes to schedule a job, on a cluster of a few executors. */
    private static final double JOB_SECONDS = 0.02;

    private final JavaRDD<Block> blocks;
    private final Layout layout;
    private final Set<String> kernels = new TreeSet<>();

    /** One for each partition, if every block says what it touches. */
    private final List<Slice> slices = new ArrayList<>();

    /** Engines that were made from this one. */
    private final List<SparkEngine> children = new ArrayList<>();

    private @Nullable JavaRDD<Block> copy;
    private int copyBits;
    private @Nullable Held held;

    /** A partition's anchors, and the sums of the pass that made them. */
    private static final class Made implements Serializable {
        private static final long serialVersionUID = 1;
        final Anchor[] anchors;
        final Sums sums;

        Made(Trip trip, Iterator<Block> blocks) {
            List<Anchor> made = new ArrayList<>();
            sums = trip.over(blocks, made);
            anchors = made.toArray(Anchor[]::new);
        }
    }

    /** The anchors of a pass. Spark makes lost ones again, so the pass stays on offer as long as they live. */
    private static final class Held {
        final RowPass pass;
        final Broadcast<Shipped<Trip>> trip;
        final JavaRDD<Made> made;

        @Nullable
        JavaRDD<Block> anchored;

        Held(JavaRDD<Block> blocks, Trip anchoring) {
            Broadcast<Shipped<Trip>> shared =
                    JavaSparkContext.fromSparkContext(blocks.context()).broadcast(Shipped.of(anchoring));
            pass = anchoring.pass();
            trip = shared;
            made = blocks.mapPartitions(partition ->
                            List.of(new Made(shared.value().get(), partition)).iterator())
                    .persist(StorageLevel.MEMORY_AND_DISK());
        }

        void release() {
            made.unpersist(true);
            trip.destroy();
        }
    }

    /** Builds and caches the blocks. Those that do not fit in memory go to the executors' disks. */
    public SparkEngine(JavaRDD<Block> blocks, Layout layout) {
        this(blocks, layout, StorageLevel.MEMORY_AND_DISK());
    }

    /**
     * The same for a solve. If the rows and their packed copy do not both fit, all the memory goes to the copy, which
     * nearly every pass reads: each exact pass would otherwise push it out.
     */
    public static SparkEngine of(JavaRDD<Block> blocks, Layout layout, Settings settings) {
        List<Integer> widths = Narrowing.widths(layout, settings, Narrowing.Place.CLUSTER);
        boolean crowded = !widths.isEmpty()
                && widths.get(0) < Float.SIZE
                && layout.bytes(settings.get(Key.PRECISION)) + layout.copyBytes(widths.get(0))
                        > Cluster.cacheBytes(blocks.context());
        return new SparkEngine(blocks, layout, crowded ? StorageLevel.DISK_ONLY() : StorageLevel.MEMORY_AND_DISK());
    }

    private SparkEngine(JavaRDD<Block> blocks, Layout layout, StorageLevel level) {
        this.blocks = blocks.persist(level);
        this.layout = layout;
        try {
            for (Tuple2<String, Slice[]> found :
                    Cluster.unwrapped(() -> blocks.mapPartitions(partition -> List.of(new Tuple2<>(
                                            Kernels.BEST.name(),
                                            SlicedPass.slice(partition).toArray(Slice[]::new)))
                                    .iterator())
                            .collect())) {
                kernels.add(found._1());
                slices.addAll(List.of(found._2()));
            }
        } catch (Exception e) {
            close();
            throw e;
        }
    }

    private SparkEngine(SparkEngine parent, Change change) {
        Shipped<Change> shipped = Shipped.of(change);
        blocks = parent.blocks.map(new Changing(shipped));
        layout = change.layout(parent.layout);
        if (change.heavy()) {
            blocks.persist(StorageLevel.MEMORY_AND_DISK());
        }
        if (change.slices()) {
            slices.addAll(blocks.mapPartitions(
                            partition -> SlicedPass.slice(partition).iterator())
                    .collect());
        } else if (layout.n() == parent.layout.n()) {
            slices.addAll(parent.slices);
        }
    }

    /** A named class, as {@link Inline} is. */
    private static final class Changing implements org.apache.spark.api.java.function.Function<Block, Block> {
        private static final long serialVersionUID = 1;
        private final Shipped<Change> change;

        Changing(Shipped<Change> change) {
            this.change = change;
        }

        @Override
        public Block call(Block block) {
            return change.get().apply(block);
        }
    }

    @Override
    public Engine changed(Change change) {
        SparkEngine child = new SparkEngine(this, change);
        children.add(child);
        return child;
    }

    /** An engine on rows that each executor draws for itself. */
    public static SparkEngine simulated(Cluster cluster, Recipe recipe, Precision precision, int partitions) {
        long units = recipe.units();
        return new SparkEngine(
                cluster.indices(partitions)
                        .flatMap(index -> new Simulation(recipe)
                                .blocks(
                                        Units.boundary(units, index, partitions),
                                        Units.boundary(units, index + 1, partitions),
                                        precision)),
                recipe.layout());
    }

    /** The kernels of the JVMs that hold the blocks. */
    public Set<String> kernels() {
        return kernels;
    }

    public int partitions() {
        return blocks.getNumPartitions();
    }

    @Override
    public Layout layout() {
        return layout;
    }

    @Override
    public Costs costs() {
        return new Costs(JOB_SECONDS, Double.POSITIVE_INFINITY);
    }

    @Override
    public Sums run(Pass pass) {
        long numbers = (long) pass.vectorSize() + pass.statisticsSize();
        int fanIn = (int) Math.max(4, Math.min(FAN_IN, FAN_IN_NUMBERS / Math.max(1, numbers)));
        if (pass instanceof Trip trip && trip.anchors()) {
            return total(hold(trip).made.map(made -> made.sums), fanIn);
        }
        if (pass instanceof RowPass rows && rows.point().length > 0 && slices.size() == partitions()) {
            return SlicedPass.run(blocks, slices, rows);
        }
        JavaRDD<Block> source = pass.bits() == 0 ? blocks : copy(pass.bits());
        if (pass instanceof Trip trip && trip.anchor() != null) {
            return run(anchored(source, trip.anchor()), trip.withoutAnchor(), fanIn);
        }
        return run(source, pass, fanIn);
    }

    private JavaRDD<Block> copy(int bits) {
        if (copy == null || bits != copyBits) {
            releaseCopy();
            copy = blocks.map(block -> block.narrowed(bits));
            copyBits = bits;
            // Dense floats are the stored ones, which a second cache would count, and spill, twice.
            if (layout.copyBytes(bits) > 0) {
                copy.persist(StorageLevel.MEMORY_AND_DISK());
            }
        }
        return copy;
    }

    private void releaseCopy() {
        if (held != null) {
            held.anchored = null;
        }
        if (copy != null) {
            copy.unpersist(true);
        }
    }

    private Held hold(Trip anchoring) {
        if (held != null) {
            held.release();
        }
        held = new Held(blocks, anchoring);
        return held;
    }

    private JavaRDD<Block> anchored(JavaRDD<Block> narrow, RowPass anchor) {
        Held current = held != null && anchor.is(held.pass) ? held : hold(Trip.anchoring(anchor));
        if (current.anchored == null) {
            current.anchored = narrow.zipPartitions(current.made, new Anchoring());
        }
        return current.anchored;
    }

    /** A named class, as {@link Inline} is. It takes a block at a time, since a partition may lie on disk. */
    private static final class Anchoring implements FlatMapFunction2<Iterator<Block>, Iterator<Made>, Block> {
        private static final long serialVersionUID = 1;

        @Override
        public Iterator<Block> call(Iterator<Block> partition, Iterator<Made> made) {
            Iterator<Anchor> anchors = List.of(made.next().anchors).iterator();
            return new Iterator<>() {
                @Override
                public boolean hasNext() {
                    return partition.hasNext();
                }

                @Override
                public Block next() {
                    return partition.next().anchored(anchors.next());
                }
            };
        }
    }

    private static Sums run(JavaRDD<Block> blocks, Pass pass, int fanIn) {
        if (Math.max(pass.point().length, pass.statisticsSize()) <= BROADCAST_NUMBERS) {
            return total(blocks.mapPartitions(new Inline(pass)), fanIn);
        }
        Broadcast<Shipped<Pass>> shared =
                JavaSparkContext.fromSparkContext(blocks.context()).broadcast(Shipped.of(pass));
        try {
            return total(
                    blocks.mapPartitions(partition ->
                            List.of(shared.value().get().over(partition)).iterator()),
                    fanIn);
        } finally {
            shared.destroy();
        }
    }

    /** A named class, since a serialised lambda takes far longer to restore, and that happens in every task. */
    private static final class Inline implements FlatMapFunction<Iterator<Block>, Sums> {
        private static final long serialVersionUID = 1;

        private final Pass pass;

        Inline(Pass pass) {
            this.pass = pass;
        }

        @Override
        public Iterator<Sums> call(Iterator<Block> partition) {
            return List.of(pass.over(partition)).iterator();
        }
    }

    /** Spark's own treeAggregate adds results as tasks finish, which changes the last bits from run to run. */
    private static Sums total(JavaRDD<Sums> partial, int fanIn) {
        JavaRDD<Sums> level = partial;
        while (level.getNumPartitions() > fanIn) {
            int groups = (level.getNumPartitions() + fanIn - 1) / fanIn;
            level = level.mapPartitionsWithIndex(
                            (index, one) ->
                                    List.of(new Tuple2<>(index, one.next())).iterator(),
                            false)
                    .groupBy(indexed -> indexed._1() / fanIn, groups)
                    .map(group -> {
                        Map<Integer, Sums> ordered = new TreeMap<>();
                        group._2().forEach(indexed -> ordered.put(indexed._1(), indexed._2()));
                        return ordered.values().stream().reduce(Sums::add).orElseThrow();
                    });
        }
        // The files of a shuffle go with the driver's next garbage collection, which the context forces now and then.
        return collect(level).stream().reduce(Sums::add).orElseThrow();
    }

    /** As collect, in the order of the partitions; but that spends milliseconds on inspecting Spark's own closures. */
    static List<Sums> collect(JavaRDD<Sums> results) {
        Future<List<Sums>> job = results.collectAsync();
        try {
            return job.get();
        } catch (InterruptedException e) {
            job.cancel(true);
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted during a pass", e);
        } catch (ExecutionException e) {
            throw new IllegalStateException("a pass failed", e);
        }
    }

    /** Waits for the executors, since a context that stops while they still answer prints stack traces. */
    @Override
    public void close() {
        try {
            children.forEach(SparkEngine::close);
            releaseCopy();
            if (held != null) {
                held.release();
            }
            if (blocks.getStorageLevel().isValid()) {
                blocks.unpersist(true);
            }
        } catch (Exception ignored) {
            // An executor that is late in freeing its blocks must not cost the answer.
        }
    }
}
