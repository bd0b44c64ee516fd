package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.checkpoint.Fingerprint;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.run.Job;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One {@code ptycho}, {@code fpm}, {@code psf} or {@code cdi}, from its arguments to its exit code. */
public final class ScanJob {
    private ScanJob() {}

    /** With no request of Spark, it runs in this JVM. */
    public static int run(ScanRequest request, @Nullable SparkRequest spark, PrintWriter out, PrintWriter err)
            throws IOException {
        Settings settings = request.settings();
        try (Job job = new Job(spark, request.destination());
                Frames raw = new Frames(
                        ScanFile.frames(request.frames(), request.text()),
                        request.intensities(),
                        request.readout(),
                        request.single(),
                        request.text(),
                        new double[0],
                        settings.get(Key.SATURATION))) {
            Sources sources = new Sources(
                    raw,
                    request.inputs(),
                    settings.find(Key.CENTER),
                    request.command().equals("ptycho") || request.single());

            Experiment experiment = request.design().of(sources);
            int joined = Formats.members(request.frames().location()).size();
            if (joined > 1 && joined < raw.stored().count()) {
                err.println("note: " + joined
                        + " files were joined into one scan; to solve each by itself, name them without --intensities");
            }
            Frames frames = sources.frames;
            raw.file().notes().forEach(note -> err.println("note: " + note));
            ArrayRef known = request.destination().truth();
            NdArray truth = known == null ? null : Views.squeezed(raw.beside(known));
            int[] stated = settings.find(Key.CENTER);
            int[] center = stated == null || stated.length != 2 || frames.readout.whole()
                    ? stated
                    : IntStream.range(0, 2)
                            .map(axis ->
                                    Math.floorDiv(stated[axis] - frames.readout.crop()[2 + axis], frames.readout.bin()))
                            .toArray();
            int[] shape = request.single() ? frames.lengths() : frames.camera().shape();
            Settings.require(
                    center == null
                            || center.length == 0
                            || (center.length == shape.length
                                    && IntStream.range(0, shape.length)
                                            .allMatch(axis -> center[axis] >= 0 && center[axis] < shape[axis])),
                    "--center must be a pixel of the frames, counting from 0");
            Settings used = settings.with(
                            Key.CENTER, center != null && center.length == 0 ? Patterns.middle(shape) : center)
                    .with(Key.SUPPORT, sources.support())
                    .with(Key.EARLIER, sources.earlier());
            List<ArrayRef> arrays = Stream.concat(Stream.of(raw.ref), request.inputs().values().stream())
                    .toList();
            Checkpoint checkpoint = job.resume(
                    arrays.stream().filter(ref -> !ref.equals(request.inputs().get("start"))),
                    ScanFiles.OURS,
                    () -> Fingerprint.of(arrays, new ArrayList<>(List.of(request.terms(), experiment))));
            try (Answers steps = new Answers(checkpoint, Integer.MAX_VALUE);
                    JobHost host = new JobHost(
                            frames, spark == null ? null : spark.partitions(), job.cluster, steps, job.output, err)) {
                double opened = job.secondsSinceClaim();
                Solution solution = Parallel.within(settings.get(Key.THREADS), () -> experiment.solve(host, used));
                Execution execution = host.execution(opened);
                if (execution.replayed() > 0) {
                    err.println("note: resumed from a checkpoint of " + execution.replayed() + " steps");
                }
                solution.fitted().corrections().forEach(note -> err.println("note: " + note));
                double error = truth == null
                        ? Double.NaN
                        : experiment
                                .score(Picture.of(solution), Sources.image(truth))
                                .error();
                ScanFiles files = new ScanFiles(request, solution, job.results(settings, execution), error);
                files.write(experiment.ambiguities());
                return job.finish(files.outcome(), files.warnings(), out, err);
            }
        }
    }
}
