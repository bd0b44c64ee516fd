package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.scan.ScanRequest;
import io.phaseflow.spark.internal.scan.Sources;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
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
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that all scans and stacks have. */
final class ScanFlags {
    private static final Map<String, Double> UNITS =
            Map.of("pm", 1e-12, "nm", 1e-9, "um", 1e-6, "\u00b5m", 1e-6, "mm", 1e-3, "cm", 1e-2, "m", 1.0);

    @Option(names = "--intensities", paramLabel = "Y", description = "The frames, K x H x W.")
    private @Nullable String intensities;

    @Option(names = "--amplitudes", paramLabel = "B", description = "Their square roots instead.")
    private @Nullable String amplitudes;

    @Option(names = "--stack-axis", paramLabel = "first|last", description = "The axis that counts the frames.")
    private Inputs.StackAxis stackAxis = Inputs.StackAxis.FIRST;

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
        Double unit = parts.matches() ? UNITS.get(parts.group(2)) : null;
        if (unit == null) {
            throw new InputException(flag
                    + " takes a length with its unit, such as 532nm, 1.845um, 3.65mm or 1.12m, not '" + text + "'");
        }
        return Double.parseDouble(parts.group(1)) * unit;
    }

    /** The frames are those of a CXI file if one is named; {@code arrays} are flags and their values, which may be null. */
    ScanRequest request(
            String command,
            @Nullable String cxi,
            UnaryOperator<Settings> more,
            ScanRequest.Design design,
            @Nullable String... arrays)
            throws IOException {
        List<String> given =
                Stream.of(cxi, intensities, amplitudes).filter(Objects::nonNull).toList();
        Settings.require(
                given.size() == 1,
                "give the frames once: as --intensities, as --amplitudes, or for ptycho as a CXI file");

        Map<String, ArrayRef> inputs = new TreeMap<>();
        Optional.ofNullable(sensor.dark()).ifPresent(ref -> inputs.put("dark", ref));
        Optional.ofNullable(sensor.badPixels()).ifPresent(ref -> inputs.put("bad-pixels", ref));
        Optional.ofNullable(output.start()).ifPresent(ref -> inputs.put("start", ref));
        for (int k = 0; k < arrays.length; k += 2) {
            String name = arrays[k + 1];
            if (name != null) {
                inputs.put(String.valueOf(arrays[k]), ArrayRef.parse(name));
            }
        }
        return new ScanRequest(
                command,
                cxi != null ? new ArrayRef(Location.of(cxi), Sources.CXI_FRAMES) : ArrayRef.parse(given.get(0)),
                amplitudes == null,
                stackAxis == Inputs.StackAxis.LAST,
                text.options(),
                inputs,
                design,
                more.apply(method.settings()).validated(),
                spark.request(),
                output.destination());
    }
}
