package io.phaseflow.spark.internal.sweep;

import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.cluster.ThreadTasks;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.File;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The cores that run a sweep's tasks. If Spark would only be a pool of threads in this JVM, plain threads do its work,
 * and it is started only for an instance that must be spread by rows.
 */
final class Workers implements AutoCloseable {
    private final SparkRequest request;

    /** Null if the tasks run on Spark. */
    private final @Nullable Integer threads;

    private @Nullable Cluster cluster;

    Workers(SparkRequest request) throws IOException {
        this.request = request;
        threads = request.plainThreads();
        cluster = threads == null ? Cluster.start(request) : null;
    }

    Cluster cluster() throws IOException {
        if (cluster == null) {
            cluster = Cluster.start(request);
        }
        return cluster;
    }

    /** The tasks that run at once. */
    int cores() throws IOException {
        return threads != null ? threads : cluster().cores();
    }

    /** Whether the tasks share the driver's heap. */
    boolean local() throws IOException {
        return threads != null || cluster().context().isLocal();
    }

    /** The heap that one task can count on. */
    double bytesPerCore() throws IOException {
        return threads != null ? Memory.heap() / threads : cluster().bytesPerCore();
    }

    String memoryRemedy() throws IOException {
        return threads != null ? Memory.REMEDY : cluster().memoryRemedy();
    }

    /** The disk that Spark can spill to. It is known only where that is Java's temporary folder, and else infinite. */
    double spillBytes() {
        return threads != null && System.getenv("SPARK_LOCAL_DIRS") == null
                ? (double) new File(System.getProperty("java.io.tmpdir")).getUsableSpace()
                : Double.POSITIVE_INFINITY;
    }

    void run(List<Tasks.Task> tasks, Tasks.Receiver receiver) throws IOException {
        if (threads != null) {
            ThreadTasks.run(threads, tasks, receiver);
        } else {
            Tasks.run(cluster(), tasks, "the sweep", receiver);
        }
    }

    @Override
    public void close() {
        if (cluster != null) {
            cluster.close();
        }
    }
}
