package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.input.Destination;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Everything that the command line says about a scan.
 *
 * @param inputs the arrays besides the frames, by their flags
 * @param design makes the experiment from them
 */
public record ScanRequest(
        String command,
        ArrayRef frames,
        boolean intensities,
        Readout readout,
        TextOptions text,
        Map<String, ArrayRef> inputs,
        Design design,
        Settings settings,
        Destination destination)
        implements Serializable {
    /** The place of an array that lies in the file of the frames, whichever that is. */
    public static final Location OWN_FILE = Location.of("(own file)");

    /** The same for other frames, with their own results. */
    public ScanRequest on(ArrayRef other, Location folder) {
        UnaryOperator<ArrayRef> placed =
                ref -> ref.location().equals(OWN_FILE) ? new ArrayRef(other.location(), ref.name()) : ref;
        Map<String, ArrayRef> own = new TreeMap<>(inputs);
        own.replaceAll((flag, ref) -> placed.apply(ref));
        return new ScanRequest(
                command,
                other,
                intensities,
                readout,
                text,
                own,
                design,
                settings,
                new Destination(
                        folder,
                        destination.format(),
                        destination.overwrite(),
                        destination.checkpointSeconds(),
                        destination.truth()));
    }

    ScanRequest onThreads(int count) {
        return new ScanRequest(
                command,
                frames,
                intensities,
                readout,
                text,
                inputs,
                design,
                settings.with(Key.THREADS, count),
                destination);
    }

    /** Whether the frames are one pattern, of one to three axes. */
    boolean single() {
        return command.equals("cdi");
    }

    /** Reads the geometry. */
    @FunctionalInterface
    public interface Design extends Serializable {
        Experiment of(Sources sources) throws IOException;
    }

    /** All that a checkpoint depends on, besides the arrays and the experiment. Checkpoints store its digest, so it must not change. */
    String terms() {
        return Stream.of(
                        intensities,
                        readout.stackLast(),
                        Arrays.toString(settings.find(Key.CENTER)),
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
                        inputs.keySet())
                .map(String::valueOf)
                .collect(Collectors.joining(
                        " ",
                        "",
                        (settings.get(Key.POSITIONS) ? " positions" : "")
                                + (readout.whole() ? "" : " " + Arrays.toString(readout.crop()) + readout.bin())));
    }
}
