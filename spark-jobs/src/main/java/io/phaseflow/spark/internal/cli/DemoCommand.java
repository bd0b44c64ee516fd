package io.phaseflow.spark.internal.cli;

import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Simulates and solves a small problem, so that a new user sees the whole job with no data of their own. */
@Command(description = "Recovers a test image from four coded diffraction patterns.")
final class DemoCommand implements Commands.Action, SparkOptions.User {
    private static final int SIDE = 256;

    @Option(names = "--out", paramLabel = "DIR", description = "Default: demo-out. An earlier demo there is replaced.")
    private String out = "demo-out";

    @Option(names = "--scan", description = "Recover an object and its probe from a ptychographic scan instead.")
    private boolean scan;

    @Mixin
    private SparkOptions spark;

    @Override
    public SparkOptions spark() {
        return spark;
    }

    @Override
    public String output(CommandLine.ParseResult flags) {
        return out;
    }

    @Override
    public int run(PrintWriter stdout, PrintWriter stderr) throws IOException {
        Location folder = Location.of(out);
        Location mark = folder.child(".phaseflow-demo");
        try (OutputFolder output = OutputFolder.claim(
                folder, name -> name.matches("data|result") && exists(mark), "choose another --out")) {
            output.commit(mark, place -> place.writeText(""));
            Location data = folder.child("data");
            Location result = folder.child("result");
            List<String> solve;
            if (scan) {
                solve = new ScanSimulation("ptycho", 64, 400, 1e6, 1, 1, Troubles.NONE).run(data, true);
            } else {
                Location picture = data.child("picture.npy");
                List<double[]> bands =
                        IntStream.range(0, 3).mapToObj(DemoCommand::rings).toList();
                output.commit(
                        picture,
                        place -> Formats.Output.NPY.write(
                                Views.of(
                                        new long[] {SIDE, SIDE, 3},
                                        new Slab(
                                                IntStream.range(0, 3 * SIDE * SIDE)
                                                        .mapToDouble(k -> bands.get(k % 3)[k / 3])
                                                        .toArray(),
                                                null)),
                                "x",
                                place));
                int made = Commands.run(
                        new String[] {
                            "simulate",
                            "--model",
                            "cdp",
                            "--image",
                            picture.toString(),
                            "--mask-count",
                            "4",
                            "--seed",
                            "1",
                            "--overwrite",
                            "--out",
                            data.toString()
                        },
                        new PrintWriter(Writer.nullWriter()),
                        stderr);
                if (made != 0) {
                    return made;
                }
                solve = List.of(
                        "solve",
                        "--masks",
                        data.child("masks.npy").toString(),
                        "--amplitudes",
                        data.child("b.npy").toString(),
                        "--truth",
                        data.child("x.npy").toString());
            }
            return Commands.run(
                    Stream.of(solve, List.of("--overwrite", "--out", result.toString()), spark.words())
                            .flatMap(List::stream)
                            .toArray(String[]::new),
                    stdout,
                    stderr);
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
