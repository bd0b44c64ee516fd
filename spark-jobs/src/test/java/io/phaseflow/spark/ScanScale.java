package io.phaseflow.spark;

import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A benchmark of scans of 2,000 and 20,000 frames: each in one JVM, and the larger on the two-worker cluster with its
 * driver of 1 GB. Run as {@link ClusterScale} is.
 */
public final class ScanScale {
    private ScanScale() {}

    public static void main(String[] args) throws Exception {
        Path folder = Files.createTempDirectory(Path.of(args[0]), "scan-scale-");
        try (Processes processes = new Processes(folder)) {
            System.out.println("| Frames | Engine | Passes | Seconds | Peak resident, MB | Error |");
            for (int frames : new int[] {2000, 20_000}) {
                Cli.ok(
                        folder,
                        "simulate --model ptycho --size 64x64 --photons 1e6 --frames " + frames + " --out ~s" + frames);
                Process local = processes.start(
                        Map.of(),
                        Stream.concat(
                                        Stream.of(Path.of("../submit/phaseflow")
                                                .toAbsolutePath()
                                                .toString()),
                                        solve(folder, frames).stream())
                                .toList());
                report(folder, frames, processes, local);
            }
            StandaloneCluster workers = new StandaloneCluster(
                    processes, folder.resolve("spark"), Path.of("target/spark/jars"), "2.13", "2g");
            report(folder, 20_000, processes, workers.submit(solve(folder, 20_000)));
        } finally {
            Location.of(folder.toString()).delete();
        }
    }

    private static List<String> solve(Path folder, int frames) {
        String in = "~s" + frames;
        return Cli.words(
                folder,
                "ptycho --intensities " + in + "/y.npy --positions " + in + "/positions.npy --truth " + in
                        + "/x.npy --overwrite --out ~o");
    }

    private static void report(Path folder, int frames, Processes processes, Process job) throws Exception {
        long peak = 0;
        while (!job.waitFor(1, TimeUnit.SECONDS)) {
            peak = Math.max(
                    peak,
                    Stream.concat(Stream.of(job.toHandle()), job.descendants())
                            .mapToLong(ScanScale::peakKilobytes)
                            .max()
                            .orElse(0));
        }
        processes.finish(job, 0);
        Map<String, Object> result = Cli.result(folder.resolve("o"));
        System.out.printf(
                "| %d | %s | %s | %s | %d | %s |%n",
                frames,
                result.get("engine"),
                result.get("passes"),
                result.get("seconds"),
                peak >> 10,
                result.get("error"));
    }

    /** As Linux knows it; 0 for a process that has ended. */
    private static long peakKilobytes(ProcessHandle process) {
        try (Stream<String> lines = Files.lines(Path.of("/proc/" + process.pid() + "/status"))) {
            return lines.filter(line -> line.startsWith("VmHWM"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        } catch (IOException | UncheckedIOException ended) {
            return 0;
        }
    }
}
