package io.phaseflow.spark.internal.cluster;

import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Sums;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.Partition;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskContext$;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.FlatMapFunction2;
import org.apache.spark.rdd.PartitionPruningRDD;
import org.apache.spark.storage.StorageLevel;
import scala.runtime.AbstractFunction1;

/**
 * One task for each executor, whose threads run all the partitions that are cached there. A small cached mark beside
 * the first of them makes Spark send the task to that executor. If it lands elsewhere it does nothing.
 */
final class ExecutorGroups {
    private static final int MOST_REMEMBERED = 64;

    private final JavaRDD<String> marks;
    private final JavaRDD<String> leaders;
    private final Map<String, List<Integer>> members = new LinkedHashMap<>();
    private final int threads;
    /** Passes on the same blocks have the same partitions, which are packed once. */
    private final IdentityHashMap<Partition, List<Shipped<Partition[]>>> packed = new IdentityHashMap<>();

    /** Finds where the blocks are, which caches again any that were lost. */
    ExecutorGroups(JavaRDD<Block> blocks) {
        marks = blocks.mapPartitions(
                        partition -> List.of(SparkEnv.get().executorId()).iterator())
                .persist(StorageLevel.MEMORY_AND_DISK());
        List<String> homes = Cluster.unwrapped(marks::collect);
        IntStream.range(0, homes.size())
                .forEach(k -> members.computeIfAbsent(homes.get(k), home -> new ArrayList<>())
                        .add(k));
        leaders = JavaRDD.fromRDD(
                PartitionPruningRDD.create(
                        marks.rdd(),
                        new Among(
                                members.values().stream().map(all -> all.get(0)).collect(Collectors.toSet()))),
                marks.classTag());
        int even = Math.max(1, blocks.context().defaultParallelism() / members.size());
        threads = blocks.context().isLocal() ? even : blocks.context().getConf().getInt("spark.executor.cores", even);
    }

    private static final class Among extends AbstractFunction1<Object, Object> implements Serializable {
        private static final long serialVersionUID = 1;
        private final Set<Integer> indices;

        Among(Set<Integer> indices) {
            this.indices = indices;
        }

        @Override
        public Object apply(Object index) {
            return indices.contains(index);
        }
    }

    /** The most partitions on one executor. */
    int largest() {
        return members.values().stream().mapToInt(List::size).max().orElse(0);
    }

    /** What one task gets. A plain class, for Kryo. */
    private static final class Group implements Serializable {
        private static final long serialVersionUID = 1;
        final String home;
        final List<Shipped<Partition[]>> partitions = new ArrayList<>();

        Group(String home) {
            this.home = home;
        }
    }

    JavaRDD<Share.Part> parts(List<Share> shares) {
        List<Group> groups = members.keySet().stream().map(Group::new).collect(Collectors.toCollection(ArrayList::new));
        if (packed.size() > MOST_REMEMBERED) {
            packed.clear();
        }
        for (Share share : shares) {
            Partition[] all = share.sums().rdd().partitions();
            List<Shipped<Partition[]>> each = packed.computeIfAbsent(
                    all[0],
                    first -> members.values().stream()
                            .map(some ->
                                    Shipped.of(some.stream().map(k -> all[k]).toArray(Partition[]::new)))
                            .toList());
            IntStream.range(0, groups.size())
                    .forEach(k -> groups.get(k).partitions.add(each.get(k)));
        }
        return leaders.zipPartitions(
                JavaSparkContext.fromSparkContext(marks.context()).parallelize(groups, groups.size()),
                new Run(shares.stream().map(Share::sums).toList(), threads));
    }

    private static final class Run implements FlatMapFunction2<Iterator<String>, Iterator<Group>, Share.Part> {
        private static final long serialVersionUID = 1;
        private static final ExecutorService HELPERS = Executors.newCachedThreadPool(task -> {
            Thread thread = new Thread(task, "phaseflow-group");
            thread.setDaemon(true);
            return thread;
        });

        private final List<JavaRDD<Sums>> shares;
        private final int threads;

        Run(List<JavaRDD<Sums>> shares, int threads) {
            this.shares = new ArrayList<>(shares);
            this.threads = threads;
        }

        @Override
        public Iterator<Share.Part> call(Iterator<String> mark, Iterator<Group> groups) throws Exception {
            Group group = groups.next();
            if (!group.home.equals(SparkEnv.get().executorId())) {
                return Collections.emptyIterator();
            }
            Share.Part[] parts =
                    new Share.Part[shares.size() * group.partitions.get(0).get().length];
            AtomicInteger next = new AtomicInteger();
            TaskContext task = TaskContext.get();
            ClassLoader loader = Thread.currentThread().getContextClassLoader();
            Callable<Integer> helper = () -> {
                // Spark files a block's locks and memory under the task that the thread belongs to.
                TaskContext$.MODULE$.setTaskContext(task);
                Thread.currentThread().setContextClassLoader(loader);
                try {
                    for (int k = next.getAndIncrement(); k < parts.length; k = next.getAndIncrement()) {
                        int share = k % shares.size();
                        Partition partition = group.partitions.get(share).get()[k / shares.size()];
                        parts[k] = new Share.Part(
                                share,
                                partition.index(),
                                1,
                                shares.get(share).iterator(partition, task).next());
                    }
                    return 0;
                } finally {
                    next.set(parts.length);
                    TaskContext$.MODULE$.unset();
                }
            };
            try {
                for (Future<Integer> done :
                        HELPERS.invokeAll(Collections.nCopies(Math.min(threads, parts.length), helper))) {
                    done.get();
                }
            } catch (ExecutionException e) {
                if (e.getCause() instanceof Error error) {
                    throw error;
                }
                throw e.getCause() instanceof Exception cause ? cause : e;
            }
            return List.of(parts).iterator();
        }
    }

    void release() {
        marks.unpersist(true);
    }
}
