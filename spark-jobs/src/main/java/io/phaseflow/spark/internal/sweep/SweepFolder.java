package io.phaseflow.spark.internal.sweep;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.OutputFolder;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The lasting state of a sweep: {@code sweep.json} with its terms and definitions, and the finished trials in {@code parts/}. A part
 * is written once and whole, and a trial that is already in one is never stored again. A part's name has the
 * release that wrote it.
 */
final class SweepFolder {
    /**
     * Format 2 added six columns to the parts, and format 3 trials that share a matrix. Format 4 has the limits as columns of the
     * parts, and the definitions of the user's names.
     */
    private static final int FORMAT = 4;

    static final String MANIFEST = "sweep.json";

    private static final String HEADER = String.join(",", Trial.STORED);

    /** Up to format 3, all trials had the limit in this field of the manifest. It stays there for the parts of those formats. */
    private static final String OLD_LIMIT = "max-iterations";

    private static final String DEFINITIONS = "definitions";
    private static final Pattern PART = Pattern.compile("part-(?:v(\\d[\\w.]*)-)?.*\\.csv");

    /** The one release that left its number out. */
    private static final String UNNAMED = "1.0.0";

    /** The trials of one cell by their indices. */
    private static final class Cell {
        final NavigableMap<Integer, Trial> trials = new TreeMap<>();
        final Map<Integer, String> releases = new HashMap<>();

        /** Kept until a trial is added, so that a renewal of the reports sums up only the cells that changed. */
        @Nullable
        CellSummary summary;

        Trial first() {
            return trials.firstEntry().getValue();
        }

        String release(int index) {
            return releases.getOrDefault(index, UNNAMED);
        }
    }

    private final Terms terms;

    /** Whether the manifest is there, of this format, and has all the definitions. */
    private boolean current;

    private final Map<String, String> definitions;
    private String oldLimit = Variant.DEFAULT;
    private final Map<String, Cell> cells = new HashMap<>();
    private int size;

    /**
     * Reads what is there, and refuses a folder with other terms, or in which a name stands for something else. Null is a folder
     * with nothing in it.
     */
    SweepFolder(@Nullable Location folder, Terms terms, Map<String, String> definitions) throws IOException {
        this.terms = terms;
        this.definitions = new TreeMap<>(definitions);
        if (folder == null || !folder.child(MANIFEST).exists()) {
            return;
        }
        Map<String, Object> manifest = new HashMap<>(Json.read(folder.child(MANIFEST)));
        manifest.putIfAbsent("precision", "double");
        manifest.putIfAbsent("matrix", "none");
        manifest.putIfAbsent("trials-per-matrix", "1");
        if (!(manifest.get("format") instanceof Integer format && format >= 1 && format <= FORMAT)) {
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
        oldLimit = String.valueOf(manifest.getOrDefault(OLD_LIMIT, Variant.DEFAULT));
        Map<?, ?> stored = manifest.get(DEFINITIONS) instanceof Map<?, ?> map ? map : Map.of();
        stored.forEach((name, definition) -> remember(folder, name.toString(), String.valueOf(definition)));
        current = format == FORMAT && stored.size() == this.definitions.size();
        for (Location part : folder.child("parts").list()) {
            Matcher name = PART.matcher(part.name());
            if (name.matches()) {
                read(part, name.group(1));
            }
        }
    }

    private void remember(Location folder, String name, String stored) {
        String now = definitions.put(name, stored);
        if (now != null && !now.equals(stored)) {
            throw new InputException(folder + " has trials of another " + name + " (" + stored + "), and this one is "
                    + now + "; give it a new name, or choose another --out");
        }
    }

    /** What each name of the user's stands for, in this sweep and in the earlier ones of the folder. */
    Map<String, String> definitions() {
        return definitions;
    }

    /** The columns that a part with this header lacks, with what they were then; null if no format has that header. */
    private @Nullable Map<String, String> lacking(String header) {
        Map<String, String> lacking = new HashMap<>();
        Map<String, String> limits =
                Map.of("max_iterations", oldLimit.equals(Variant.DEFAULT) ? "" : oldLimit, "max_seconds", "");
        for (Map<String, String> later : List.of(Map.<String, String>of(), limits, Trial.ADDED)) {
            lacking.putAll(later);
            if (Trial.STORED.stream()
                    .filter(column -> !lacking.containsKey(column))
                    .collect(Collectors.joining(","))
                    .equals(header)) {
                return lacking;
            }
        }
        return null;
    }

    private static String readable(@Nullable Object value) {
        String text = String.valueOf(value);
        return text.matches("0x[0-9a-f.]+p-?\\d+") ? Csv.number(Double.parseDouble(text)) : text;
    }

    private void read(Location part, @Nullable String release) throws IOException {
        String text = part.readText();
        Map<String, String> lacking = text.endsWith("\n") ? lacking(text.substring(0, text.indexOf('\n'))) : null;
        boolean whole = lacking != null;
        for (int from = text.indexOf('\n') + 1, to; lacking != null && whole && from < text.length(); from = to + 1) {
            to = text.indexOf('\n', from);
            String line = text.substring(from, to);
            Trial row = lacking.isEmpty() ? Trial.parse(line) : Trial.migrated(line, lacking);
            whole = row.wellFormed();
            if (whole) {
                add(row, release);
            }
        }
        if (!whole) {
            throw new InputException(part + " is damaged; delete it, and its trials will be run again");
        }
    }

    /** Whether the trial is new. */
    private boolean add(Trial trial, @Nullable String release) {
        Cell cell = cells.computeIfAbsent(trial.cellText(), coordinates -> new Cell());
        int index = trial.index();
        Trial known = cell.trials.putIfAbsent(index, trial);
        if (release != null && (known == null || known.line().equals(trial.line()))) {
            cell.releases.put(index, release);
        }
        if (known == null) {
            cell.summary = null;
            size++;
        }
        return known == null;
    }

    Terms terms() {
        return terms;
    }

    int size() {
        return size;
    }

    /** The stored trials of one cell by their indices. */
    NavigableMap<Integer, Trial> trials(Instance instance, Variant variant) {
        Cell cell = cells.get(String.join(",", Trial.cell(instance, variant)));
        return cell == null ? Collections.emptyNavigableMap() : Collections.unmodifiableNavigableMap(cell.trials);
    }

    private List<Cell> sorted() {
        return cells.values().stream()
                .sorted(Comparator.comparing(Cell::first, Trial.order()))
                .toList();
    }

    /** In the order of their coordinates. */
    List<CellSummary> summaries() {
        List<CellSummary> summaries = new ArrayList<>();
        for (Cell cell : sorted()) {
            if (cell.summary == null) {
                cell.summary = new CellSummary(cell.trials.values(), terms.trialsPerMatrix());
            }
            summaries.add(cell.summary);
        }
        return summaries;
    }

    /** Stores the trials of these lines that are new, and returns them. */
    List<Trial> commit(OutputFolder output, List<String> lines) throws IOException {
        List<Trial> fresh = new ArrayList<>();
        StringBuilder text = new StringBuilder();
        for (String line : lines) {
            Trial trial = Trial.parse(line);
            if (add(trial, Version.NUMBER)) {
                fresh.add(trial);
                text.append(line).append('\n');
            }
        }
        if (fresh.isEmpty()) {
            return fresh;
        }
        if (!current) {
            current = true;
            Json.Builder manifest = new Json.Builder().put("format", FORMAT).put("version", Version.NUMBER);
            terms.fields().forEach(manifest::put);
            manifest.put(OLD_LIMIT, oldLimit).put(DEFINITIONS, definitions);
            output.commit(output.folder().child(MANIFEST), place -> place.writeText(Json.text(manifest.map())));
        }
        write(output, Version.NUMBER, text);
        return fresh;
    }

    private static void write(OutputFolder output, String release, CharSequence lines) throws IOException {
        output.commit(
                output.folder().child("parts").child("part-v" + release + "-" + UUID.randomUUID() + ".csv"),
                place -> place.writeText(HEADER + "\n" + lines));
    }

    /** Leaves one part for each release, since every run reads them all. The old ones go last, so a crash only repeats rows. */
    void merge(OutputFolder output) throws IOException {
        List<Location> parts = output.folder().child("parts").list().stream()
                .filter(part -> PART.matcher(part.name()).matches())
                .toList();
        if (!current || parts.size() <= 1) {
            return;
        }
        Map<String, StringBuilder> lines = new TreeMap<>();
        for (Cell cell : sorted()) {
            cell.trials.forEach(
                    (index, trial) -> lines.computeIfAbsent(cell.release(index), release -> new StringBuilder())
                            .append(trial.line())
                            .append('\n'));
        }
        if (parts.size() <= lines.size()) {
            return;
        }
        for (Map.Entry<String, StringBuilder> release : lines.entrySet()) {
            write(output, release.getKey(), release.getValue());
        }
        for (Location part : parts) {
            part.delete();
        }
    }

    /** Writes {@code trials.csv}. */
    void publish(Location file) throws IOException {
        List<String> header = Trial.published();
        // Runs of columns that are neighbours in a part too. The version is not stored, and begins at -1.
        List<int[]> runs = new ArrayList<>();
        for (String column : header) {
            int place = Trial.STORED.indexOf(column);
            if (place > 0 && runs.get(runs.size() - 1)[1] == place) {
                runs.get(runs.size() - 1)[1]++;
            } else {
                runs.add(new int[] {place, place + 1});
            }
        }
        try (OutputStream out = file.create()) {
            out.write(Csv.row(header).getBytes(StandardCharsets.UTF_8));
            for (Cell cell : sorted()) {
                StringBuilder text = new StringBuilder();
                cell.trials.forEach((index, trial) -> {
                    for (int[] run : runs) {
                        text.append(run[0] < 0 ? cell.release(index) : trial.span(run[0], run[1]))
                                .append(',');
                    }
                    text.setCharAt(text.length() - 1, '\n');
                });
                out.write(text.toString().getBytes(StandardCharsets.UTF_8));
            }
        }
    }
}
