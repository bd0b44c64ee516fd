package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.Cluster;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.cluster.Tasks;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Countdown;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Page;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Many scans with the same flags, each solved by one task into a result folder of its own. */
public final class SeriesJob {
    private static final int FORMAT = 1;
    private static final String MANIFEST = "series.json", FAILED = "failed";
    /** The report has a picture of so many. */
    private static final int SHOWN = 24;

    private final ScanRequest shared;
    private final Location folder;
    /** By the names of their folders. */
    private final Map<String, ArrayRef> scans = new LinkedHashMap<>();

    private final Map<String, String> failures = new HashMap<>();

    public SeriesJob(ScanRequest shared, List<ArrayRef> members) {
        this.shared = shared;
        folder = shared.destination().folder();
        Settings.require(shared.destination().truth() == null, "--truth belongs to one scan, not to a series");
        Function<ArrayRef, String> stem = ref -> ref.location()
                .name()
                .replaceFirst("(?<=.)\\.\\p{Alpha}\\w*(\\.gz|\\.bz2)?$", "")
                .replaceFirst("^\\.", "_");
        boolean alike = members.stream().map(stem).distinct().count() < members.size();
        for (ArrayRef member : members) {
            Location parent = member.location().parent();
            String name = (alike && parent != null ? parent.name() + "-" : "") + stem.apply(member);
            Settings.require(
                    scans.put(name, member) == null,
                    "two scans would share the folder " + name
                            + "; give each file once, and rename any that are named alike");
        }
    }

    /** {@code flags} are those that the answers depend on. Returns 0 if every answer is usable, 2 if every scan failed, and else 3. */
    public int run(SparkRequest spark, List<String> flags, PrintWriter out, PrintWriter err) throws IOException {
        boolean overwrite = shared.destination().overwrite();
        try (Cluster cluster = Cluster.start(spark)) {
            boolean ours = folder.child(MANIFEST).exists();
            try (OutputFolder output = OutputFolder.claim(
                    folder, name -> ours, "it is not the folder of a series, so choose another --out")) {
                Map<String, Object> manifest =
                        ours ? Json.read(folder.child(MANIFEST)) : Map.of("format", FORMAT, "flags", flags);
                Settings.require(
                        Integer.valueOf(FORMAT).equals(manifest.get("format")),
                        folder + " is from a later release; choose another --out");
                Settings.require(
                        overwrite || flags.equals(manifest.get("flags")),
                        folder + " was solved with other flags, " + manifest.get("flags")
                                + "; choose another --out, or pass --overwrite");
                List<Tasks.Task> tasks = new ArrayList<>();
                int threads = cluster.context().getConf().getInt("spark.task.cpus", 1);
                for (Map.Entry<String, ArrayRef> scan : scans.entrySet()) {
                    String name = scan.getKey();
                    ScanRequest request =
                            shared.on(scan.getValue(), folder.child(name)).onThreads(threads);
                    if (overwrite) {
                        result(name).delete();
                    }
                    if (!result(name).exists()) {
                        tasks.add(() -> List.of(name + "/" + solve(request)));
                    }
                }
                output.commit(
                        folder.child(MANIFEST),
                        place -> place.writeText(Json.text(new TreeMap<>(Map.of("format", FORMAT, "flags", flags)))));
                Countdown countdown = new Countdown(tasks.size(), tasks.size(), "scans", err);
                Tasks.run(cluster, tasks, "the series", lines -> {
                    lines.stream().map(line -> line.split("/", 2)).forEach(parts -> failures.put(parts[0], parts[1]));
                    countdown.advance(lines.size(), failures.size());
                });
                List<List<Object>> rows = summarise(output);
                Map<Object, Long> counts = rows.stream()
                        .collect(Collectors.groupingBy(row -> row.get(1), TreeMap::new, Collectors.counting()));
                rows.stream()
                        .filter(row -> row.get(1).equals(FAILED))
                        .forEach(row -> err.println("warning: " + row.get(0) + " failed: " + row.get(row.size() - 1)));
                out.println(scans.size() + " scans: "
                        + counts.entrySet().stream()
                                .map(count -> count.getValue() + " " + count.getKey())
                                .collect(Collectors.joining(", "))
                        + "; " + tasks.size() + " ran now");
                out.println("next: look at " + folder.child("report.html"));
                return Set.of("exact", "fitted").containsAll(counts.keySet())
                        ? 0
                        : counts.keySet().equals(Set.of(FAILED)) ? 2 : 3;
            }
        }
    }

    private Location result(String name) {
        return folder.child(name).child("result.json");
    }

    /** Why it failed, or nothing. */
    private static String solve(ScanRequest request) {
        PrintWriter quiet = new PrintWriter(Writer.nullWriter());
        try {
            // The attempt of a lost executor may have finished.
            if (!request.destination().folder().child("result.json").exists()) {
                ScanJob.run(request, null, quiet, quiet);
            }
            return "";
        } catch (IOException | RuntimeException e) {
            return Objects.requireNonNullElse(e.getMessage(), e.toString());
        }
    }

    private List<List<Object>> summarise(OutputFolder output) throws IOException {
        List<String> header = List.of(
                "scan", "status", "residual", "resolution_pixels", "rms_wavefront_error", "passes", "explanation");
        List<List<Object>> rows = new ArrayList<>();
        for (String name : scans.keySet()) {
            Map<String, Object> fields = new HashMap<>(
                    result(name).exists()
                            ? Json.read(result(name))
                            : Map.of("status", FAILED, "explanation", failures.getOrDefault(name, "")));
            fields.put("scan", name);
            rows.add(header.stream()
                    .map(field -> Objects.requireNonNullElse(fields.get(field), ""))
                    .toList());
        }
        Page page = new Page("phaseflow " + shared.command() + ", a series of " + scans.size())
                .table(
                        header,
                        rows.stream()
                                .map(row -> row.stream()
                                        .map(cell -> cell instanceof Double value ? Names.brief(value) : cell)
                                        .toList())
                                .toList());
        for (String name : scans.keySet().stream().limit(SHOWN).toList()) {
            if (result(name).exists() && folder.child(name).child("x-phase.png").exists()) {
                try (Bytes png = folder.child(name).child("x-phase.png").open()) {
                    page.picture(png.stream(0, png.size()).readAllBytes(), name + ": the phase");
                }
            }
        }
        output.draft("summary.csv")
                .writeText(String.join(",", header) + "\n"
                        + rows.stream().map(Csv::row).collect(Collectors.joining()));
        output.draft("report.html").writeText(page.html());
        output.publish(name -> false);
        return rows;
    }
}
