package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The lasting state of a sweep: {@code sweep.json} with its terms, and the finished trials in {@code parts/}. A part
 * is written once and whole, and a trial that is already in one is never stored again. A part's name has the
 * release that wrote it.
 */
final class SweepFolder {
    static final int FORMAT = 2;
    static final String MANIFEST = "sweep.json";

    private static final String HEADER = String.join(",", Trial.STORED);
    private static final String FIRST_HEADER = Trial.STORED.stream()
            .filter(column -> !Trial.ADDED.containsKey(column))
            .collect(Collectors.joining(","));
    private static final Pattern PART = Pattern.compile("part-(?:v(\\d[\\w.]*)-)?.*\\.csv");

    /** The one release that left its number out. */
    private static final String UNNAMED = "1.0.0";

    private final Location folder;
    private final Terms terms;

    /** Whether the manifest is there, and of this format. */
    private boolean current;

    private final Map<List<String>, Trial> trials = new HashMap<>();
    private final Map<List<String>, String> releases = new HashMap<>();

    /** Reads what is there, and refuses a folder with other terms. */
    SweepFolder(Location folder, Terms terms) throws IOException {
        this.folder = folder;
        this.terms = terms;
        if (!folder.child(MANIFEST).exists()) {
            return;
        }
        Map<String, Object> manifest = new HashMap<>(Json.read(folder.child(MANIFEST)));
        manifest.putIfAbsent("precision", "double");
        manifest.putIfAbsent("matrix", "none");
        current = Integer.valueOf(FORMAT).equals(manifest.get("format"));
        if (!current && !Integer.valueOf(1).equals(manifest.get("format"))) {
            throw new InputException(folder + " is a sweep folder of format " + manifest.get("format")
                    + ", from a newer release; use that release, or choose another --out");
        }
        terms.fields().forEach((name, value) -> {
            if (!value.equals(manifest.get(name))) {
                throw new InputException(folder + " holds a sweep with " + name + " = " + readable(manifest.get(name))
                        + ", and this one has " + readable(value)
                        + "; keep it the same to extend that sweep, or choose another --out");
            }
        });
        for (Location part : folder.child("parts").list()) {
            Matcher name = PART.matcher(part.name());
            if (name.matches()) {
                read(part, name.group(1));
            }
        }
    }

    private static String readable(@Nullable Object value) {
        String text = String.valueOf(value);
        return text.matches("0x[0-9a-f.]+p-?\\d+") ? Csv.number(Double.parseDouble(text)) : text;
    }

    private void read(Location part, @Nullable String release) throws IOException {
        String text = part.readText();
        boolean old = text.startsWith(FIRST_HEADER + "\n");
        List<Trial> rows =
                text.lines().skip(1).map(old ? Trial::migrated : Trial::parse).toList();
        if (!(old || text.startsWith(HEADER + "\n"))
                || !text.endsWith("\n")
                || rows.stream().anyMatch(row -> row.cells().size() != Trial.STORED.size())) {
            throw new InputException(part + " is damaged; delete it, and its trials will be run again");
        }
        for (Trial row : rows) {
            Trial known = trials.putIfAbsent(row.key(), row);
            if (release != null && (known == null || known.equals(row))) {
                releases.put(row.key(), release);
            }
        }
    }

    boolean has(Instance instance, Variant variant) {
        return trials.containsKey(Trial.key(instance, variant));
    }

    String release(Trial trial) {
        return releases.getOrDefault(trial.key(), UNNAMED);
    }

    int size() {
        return trials.size();
    }

    List<Trial> sorted() {
        return trials.values().stream().sorted(Trial.order()).toList();
    }

    void commit(OutputFolder output, List<String> lines) throws IOException {
        StringBuilder fresh = new StringBuilder();
        for (String line : lines) {
            Trial trial = Trial.parse(line);
            if (trials.putIfAbsent(trial.key(), trial) == null) {
                fresh.append(line).append('\n');
                releases.put(trial.key(), Version.NUMBER);
            }
        }
        if (fresh.isEmpty()) {
            return;
        }
        if (!current) {
            current = true;
            Json.Builder manifest = new Json.Builder().put("format", FORMAT).put("version", Version.NUMBER);
            terms.fields().forEach(manifest::put);
            output.commit(folder.child(MANIFEST), place -> place.writeText(Json.text(manifest.map())));
        }
        write(output, Version.NUMBER, fresh.toString());
    }

    private void write(OutputFolder output, String release, String lines) throws IOException {
        output.commit(
                folder.child("parts").child("part-v" + release + "-" + UUID.randomUUID() + ".csv"),
                place -> place.writeText(HEADER + "\n" + lines));
    }

    /** Leaves one part for each release, since every run reads them all. The old ones go last, so a crash only repeats rows. */
    void merge(OutputFolder output) throws IOException {
        List<Location> parts = folder.child("parts").list().stream()
                .filter(part -> PART.matcher(part.name()).matches())
                .toList();
        Map<String, String> lines = sorted().stream()
                .collect(Collectors.groupingBy(
                        this::release, Collectors.mapping(trial -> trial.line() + "\n", Collectors.joining())));
        if (!current || parts.size() <= lines.size()) {
            return;
        }
        for (Map.Entry<String, String> release : lines.entrySet()) {
            write(output, release.getKey(), release.getValue());
        }
        for (Location part : parts) {
            part.delete();
        }
    }
}
