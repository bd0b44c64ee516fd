package io.phaseflow.spark.internal.run;

import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.input.Destination;
import io.phaseflow.spark.internal.report.Outcome;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.result.ResultFolder;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One command that recovers something, from its claim on a folder to its exit code. Closing it frees the folder and the cluster. */
public final class Job implements Closeable {
    public final @Nullable Cluster cluster;
    public final OutputFolder output;
    private final Destination destination;
    private final long began = System.nanoTime();
    private final long claimed;
    private @Nullable Checkpoint checkpoint;

    /** Spark comes first, because its Hadoop settings may be needed to reach the files. */
    public Job(@Nullable SparkRequest spark, Destination destination) throws IOException {
        this.destination = destination;
        cluster = spark != null && spark.wanted() ? Cluster.start(spark) : null;
        try {
            output = OutputFolder.claim(
                    destination.folder(),
                    name -> destination.overwrite() || name.equals(ResultFolder.PREVIEW),
                    "choose another --out, or pass --overwrite to replace the results there");
        } catch (IOException | RuntimeException e) {
            stopSpark();
            throw e;
        }
        claimed = System.nanoTime();
    }

    /** Refuses inputs that the results would replace, and takes up what an earlier run has left. A start may be refined in place. */
    public Checkpoint resume(Stream<ArrayRef> inputs, Pattern written, Callable<String> fingerprint)
            throws IOException {
        for (ArrayRef ref :
                Stream.concat(inputs, Stream.ofNullable(destination.truth())).toList()) {
            String name = ref.location().name();
            Settings.require(
                    !written.matcher(name).matches()
                            || !ref.location().sameAs(destination.folder().child(name)),
                    ref.location() + " is an input, and the results would replace it; choose another --out");
        }
        checkpoint = new Checkpoint(
                output,
                fingerprint,
                Objects.requireNonNullElse(destination.checkpointSeconds(), Checkpoint.DEFAULT_SECONDS),
                destination.overwrite());
        return checkpoint;
    }

    public double secondsSinceClaim() {
        return (System.nanoTime() - claimed) * 1e-9;
    }

    public ResultFolder results(Settings settings, Execution execution) {
        return new ResultFolder(output, destination.format(), settings, execution, began);
    }

    /** Once the results are out. Returns the exit code. */
    public int finish(Outcome outcome, List<String> warnings, PrintWriter out, PrintWriter err) throws IOException {
        Objects.requireNonNull(checkpoint).delete();
        outcome.print(destination.folder(), warnings, out, err);
        return outcome.status().usable() ? 0 : 3;
    }

    @Override
    public void close() throws IOException {
        try {
            output.close();
        } finally {
            stopSpark();
        }
    }

    private void stopSpark() {
        if (cluster != null) {
            cluster.close();
        }
    }
}
