package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.model.scan.Experiment;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.checkpoint.Checkpoint;
import io.phaseflow.spark.internal.checkpoint.Fingerprint;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.result.Execution;
import io.phaseflow.spark.internal.result.ResultFiles;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One {@code ptycho}, {@code fpm} or {@code psf}, from its arguments to its exit code. */
public final class ScanJob {
    private ScanJob() {}

    public static int run(ScanRequest request, PrintWriter out, PrintWriter err) throws IOException {
        long began = System.nanoTime();
        ScanRequest.Output where = request.output();
        Settings settings = request.settings();
        try (Cluster cluster = request.spark().wanted() ? Cluster.start(request.spark()) : null;
                OutputFolder output = OutputFolder.claim(
                        where.folder(),
                        name -> where.overwrite() || name.equals(JobStudio.PREVIEW),
                        "choose another --out, or pass --overwrite to replace the results there");
                Frames raw = new Frames(
                        request.frames(),
                        request.intensities(),
                        request.stackLast(),
                        request.single(),
                        request.text(),
                        new double[0],
                        settings.get(Key.SATURATION))) {
            long opening = System.nanoTime();
            List<ArrayRef> arrays = Stream.concat(Stream.of(request.frames()), request.inputs().values().stream())
                    .toList();
            ResultFiles.checkSurvive(
                    Stream.concat(arrays.stream(), Stream.ofNullable(where.truth()))
                            .toList(),
                    ScanFiles.OURS,
                    where.folder());
            Sources sources = new Sources(raw, request.inputs());
            Experiment experiment = request.design().of(sources);
            Frames frames = raw.seenBy(sources.levels());
            NdArray truth = where.truth() == null ? null : Views.squeezed(raw.beside(where.truth()));

            int[] center = settings.find(Key.CENTER);
            int[] shape = request.single() ? raw.lengths() : frames.camera().shape();
            Settings used = (center != null && center.length == 0
                            ? settings.with(Key.CENTER, Patterns.middle(shape))
                            : settings)
                    .with(Key.SUPPORT, sources.support());
            Settings.require(
                    center == null
                            || center.length == 0
                            || (center.length == shape.length
                                    && IntStream.range(0, shape.length).allMatch(axis -> center[axis] < shape[axis])),
                    "--center must be a pixel of the frames, counting from 0");
            String terms = Stream.of(
                            request.intensities(),
                            request.stackLast(),
                            Arrays.toString(center),
                            settings.find(Key.FIT),
                            settings.modes(),
                            settings.get(Key.NONNEGATIVE),
                            settings.find(Key.SIGNAL),
                            settings.get(Key.STARTS),
                            settings.get(Key.LOSS),
                            settings.get(Key.TOLERANCE),
                            settings.get(Key.SEED),
                            settings.get(Key.HOLDOUT),
                            settings.get(Key.SATURATION),
                            settings.find(Key.MAX_ITERATIONS),
                            request.inputs().keySet())
                    .map(String::valueOf)
                    .collect(Collectors.joining(" ", "", settings.get(Key.POSITIONS) ? " positions" : ""));
            Checkpoint checkpoint = new Checkpoint(
                    output,
                    () -> Fingerprint.of(arrays, new ArrayList<>(List.of(terms, experiment))),
                    where.checkpointSeconds(),
                    where.overwrite());
            try (Answers steps = new Answers(checkpoint, Integer.MAX_VALUE);
                    JobStudio studio = new JobStudio(frames, request, cluster, steps, output, err)) {
                double opened = (System.nanoTime() - opening) * 1e-9;
                Solution solution = Parallel.within(settings.get(Key.THREADS), () -> experiment.solve(studio, used));
                Execution execution = studio.execution(opened);
                if (execution.replayed() > 0) {
                    err.println("note: resumed from a checkpoint of " + execution.replayed() + " steps");
                }
                solution.fitted().mended().forEach(note -> err.println("note: " + note));
                double error = truth == null
                        ? Double.NaN
                        : experiment.error(
                                solution,
                                Phase.complex(truth.readAll().vector(), (int) truth.size()),
                                Shapes.ints(truth.shape()));
                ScanFiles files = new ScanFiles(request, solution, execution, error);
                files.write(output, experiment.ambiguities(), began);
                checkpoint.delete();
                files.outcome().print(where.folder(), files.warnings(), out, err);
                return solution.status().usable() ? 0 : 3;
            }
        }
    }
}
