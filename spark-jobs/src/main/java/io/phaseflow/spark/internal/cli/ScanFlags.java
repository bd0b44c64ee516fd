package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.scan.Quantities;
import io.phaseflow.spark.internal.scan.Readout;
import io.phaseflow.spark.internal.scan.ScanJob;
import io.phaseflow.spark.internal.scan.ScanRequest;
import io.phaseflow.spark.internal.scan.SeriesJob;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The flags that all scans and stacks have. */
final class ScanFlags {

    @CommandLine.Spec(CommandLine.Spec.Target.MIXEE)
    private CommandLine.Model.@Nullable CommandSpec command;

    @Parameters(
            paramLabel = "FILE",
            description =
                    "The intensities of a scan, with any geometry that the file has. Several, a folder or a glob are a series.")
    private List<String> files = new ArrayList<>();

    @Option(names = "--intensities", paramLabel = "Y", description = "The frames, K x H x W or Ny x Nx x H x W.")
    private @Nullable String intensities;

    @Option(names = "--amplitudes", paramLabel = "B", description = "Their square roots instead.")
    private @Nullable String amplitudes;

    @Option(names = "--stack-axis", paramLabel = "first|last", description = "The axis that counts the frames.")
    private Inputs.StackAxis stackAxis = Inputs.StackAxis.FIRST;

    @Option(
            names = "--crop",
            paramLabel = "HxW[+TOP+LEFT]",
            description = "Use only this part of each frame (default place: around the centre).")
    private @Nullable String crop;

    @Option(names = "--bin", paramLabel = "B", description = "Add up B x B pixels into one.")
    private int bin = 1;

    @Mixin
    private OutputFlags output;

    @Mixin
    private SensorFlags sensor;

    @Mixin
    private MethodFlags method;

    @Mixin
    private TextFlags text;

    @Mixin
    SparkOptions spark;

    /** The help of an imaging command, which has no use for the flags of the published methods, nor for these others. */
    static Map<String, String> help(String blocks, String... unused) {
        Map<String, String> help = new TreeMap<>(Map.of(
                "--start", "DIR: Go on from the folder of an earlier result.",
                "--fit",
                        "auto|none|BLOCKS: Exactly what else is free: some of " + blocks
                                + " (default: auto tests each).",
                "--modes", "K: Incoherent modes of the probe (default: auto adds them while they help)."));
        Stream.concat(
                        Stream.of(
                                "--method",
                                "--init",
                                "--eigensolver",
                                "--precision",
                                "--backtracking",
                                "--no-narrow",
                                "--parameter"),
                        Stream.of(unused))
                .forEach(flag -> help.put(flag, ""));
        return help;
    }

    /** In metres; null for null. */
    static @Nullable Double length(@Nullable String text, String flag) {
        return text == null ? null : metres(text, flag);
    }

    static double metres(String text, String flag) {
        Matcher parts = Pattern.compile("(-?\\d*\\.?\\d+(?:[eE][-+]?\\d{1,2})?) ?(\\D+)")
                .matcher(text);
        double unit = parts.matches() ? Quantities.metres(parts.group(2)) : Double.NaN;
        if (Double.isNaN(unit)) {
            throw new InputException(flag
                    + " takes a length with its unit, such as 532nm, 1.845um, 3.65mm or 1.12m, not '" + text + "'");
        }
        return Double.parseDouble(parts.group(1)) * unit;
    }

    /** Solves one scan, or a series. {@code arrays} are flags and their values, which may be null. */
    int run(
            PrintWriter out,
            PrintWriter err,
            UnaryOperator<Settings> more,
            ScanRequest.Design design,
            @Nullable String... arrays)
            throws IOException {
        List<String> named =
                Stream.of(intensities, amplitudes).filter(Objects::nonNull).toList();
        Settings.require(
                named.size() == (files.isEmpty() ? 1 : 0),
                "give the frames once: as --intensities, as --amplitudes, or as one file for each scan");
        List<ArrayRef> scans = new ArrayList<>();
        boolean series = files.size() > 1;
        for (String file : files) {
            ArrayRef ref = ArrayRef.parse(file);
            // Among several, a folder is the frames of one scan, and a file that is missing fails alone.
            List<Location> members = files.size() > 1 && (ref.location().exists() || !file.matches(".*[*?].*"))
                    ? List.of(ref.location())
                    : Formats.members(ref.location());
            series |= members.size() > 1
                    || !members.get(0).name().equals(ref.location().name());
            members.forEach(member -> scans.add(new ArrayRef(member, ref.name())));
        }
        Map<String, ArrayRef> inputs = new TreeMap<>();
        Optional.ofNullable(sensor.dark()).ifPresent(ref -> inputs.put("dark", ref));
        Optional.ofNullable(sensor.badPixels()).ifPresent(ref -> inputs.put("bad-pixels", ref));
        Optional.ofNullable(output.start()).ifPresent(ref -> inputs.put("start", ref));
        for (int k = 0; k < arrays.length; k += 2) {
            String name = arrays[k + 1];
            if (name != null) {
                inputs.put(
                        String.valueOf(arrays[k]),
                        name.startsWith(":")
                                ? new ArrayRef(ScanRequest.OWN_FILE, name.substring(1))
                                : ArrayRef.parse(name));
            }
        }
        ScanRequest request = new ScanRequest(
                Objects.requireNonNull(command).name(),
                scans.isEmpty() ? ArrayRef.parse(named.get(0)) : scans.get(0),
                amplitudes == null,
                readout(),
                text.options(),
                inputs,
                design,
                more.apply(method.settings()).validated(),
                output.destination());
        if (!series) {
            return ScanJob.run(
                    request.on(request.frames(), request.destination().folder()), spark.request(), out, err);
        }
        SparkRequest asked = spark.request();
        return new SeriesJob(request, scans)
                .run(
                        asked.wanted()
                                ? asked
                                : new SparkRequest(
                                        "local[" + request.settings().get(Key.THREADS) + "]",
                                        null,
                                        asked.conf(),
                                        asked.verbose(),
                                        asked.warnings()),
                        decisive(command),
                        out,
                        err);
    }

    private Readout readout() {
        Settings.require(
                crop == null || crop.matches("\\d{1,6}x\\d{1,6}(\\+\\d{1,6}\\+\\d{1,6})?"),
                "--crop takes a size such as 256x256, or with its corner 256x256+10+20");
        return new Readout(
                stackAxis == Inputs.StackAxis.LAST,
                crop == null
                        ? new int[0]
                        : Pattern.compile("[x+]")
                                .splitAsStream(crop)
                                .mapToInt(Integer::parseInt)
                                .toArray(),
                bin);
    }

    /** The command and the flags that its answers depend on. */
    private static List<String> decisive(CommandLine.Model.CommandSpec command) {
        return Stream.concat(
                        Stream.of(command.name()),
                        command.commandLine().getParseResult().matchedOptions().stream()
                                .filter(
                                        flag -> !flag.longestName()
                                                .matches(
                                                        "--(out|overwrite|master|partitions|conf|threads|verbose|max-seconds|checkpoint-seconds)"))
                                .map(flag -> flag.longestName() + " " + String.join(",", flag.originalStringValues()))
                                .distinct()
                                .sorted())
                .toList();
    }
}
