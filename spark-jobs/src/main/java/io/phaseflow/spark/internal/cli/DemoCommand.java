package io.phaseflow.spark.internal.cli;

import io.phaseflow.Precision;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.input.Role;
import io.phaseflow.spark.internal.input.SolveRequest;
import io.phaseflow.spark.internal.run.SolveJob;
import io.phaseflow.spark.internal.simulate.Scene;
import io.phaseflow.spark.internal.simulate.SimulateJob;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.function.Function;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Simulates and solves a small problem, so that a new user sees the whole job with no data of their own. */
@Command(description = "Recovers a test picture from four coded diffraction patterns.")
final class DemoCommand implements Commands.Action, SparkOptions.User {
    private static final int SIDE = 256;

    @Option(names = "--out", paramLabel = "DIR", description = "Default: demo-out. An earlier demo there is replaced.")
    private String out = "demo-out";

    @Mixin
    private SparkOptions spark;

    @Override
    public SparkOptions spark() {
        return spark;
    }

    @Override
    public int run(PrintWriter stdout, PrintWriter stderr) throws IOException {
        Location folder = Location.of(out);
        Location mark = folder.child(".phaseflow-demo");
        try (OutputFolder output = OutputFolder.claim(
                folder, name -> name.matches("data|result") && exists(mark), "choose another --out")) {
            output.commit(mark, place -> place.writeText(""));
            Recipe recipe = new Recipe(
                    Family.CDP,
                    Ensemble.GAUSSIAN,
                    new int[] {SIDE, SIDE},
                    4L * SIDE * SIDE,
                    0,
                    Noise.AMPLITUDE,
                    Double.POSITIVE_INFINITY,
                    0,
                    1);
            Scene scene = new Scene(
                    recipe.shape(),
                    IntStream.range(0, 3).mapToObj(DemoCommand::rings).toList());
            Location data = folder.child("data");
            new SimulateJob(recipe, scene, 3, Precision.DOUBLE, 0).run(data, true, spark.request());
            Function<String, ArrayRef> ref = name -> new ArrayRef(data.child(name), ArrayFile.ONLY);
            Inputs inputs = new Inputs(
                    Role.MASKS,
                    ref.apply("masks.npy"),
                    ref.apply("b.npy"),
                    false,
                    null,
                    new Inputs.Arrangement(null, null, false, null, TextOptions.DETECT),
                    Inputs.Known.NOTHING);
            int code = SolveJob.run(
                    new SolveRequest(
                            inputs,
                            Settings.DEFAULTS,
                            spark.request(),
                            ref.apply("x.npy"),
                            folder.child("result"),
                            Formats.Output.NPY,
                            true,
                            null),
                    stdout,
                    stderr);
            stdout.println("open " + folder.child("result").child("report.html") + " to see the picture");
            return code;
        }
    }

    private static boolean exists(Location file) {
        return ArrayFile.guard(file.toString(), file::exists);
    }

    /** Newton's rings, which are closer together in blue than in red. */
    private static double[] rings(int band) {
        return IntStream.range(0, SIDE * SIDE)
                .mapToDouble(i -> {
                    double square =
                            (Math.pow(Math.floorDiv(i, SIDE) - SIDE / 2.0, 2) + Math.pow(i % SIDE - SIDE / 2.0, 2))
                                    / (SIDE * SIDE / 4.0);
                    return Math.pow(Math.sin((14 + 3 * band) * square), 2) * Math.exp(-square);
                })
                .toArray();
    }
}
