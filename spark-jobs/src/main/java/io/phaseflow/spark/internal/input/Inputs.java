package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Catalog;
import io.phaseflow.spark.internal.format.text.TextOptions;
import java.io.IOException;
import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The arrays of a solve and how they are stored. Each JVM that needs them opens them itself, once.
 */
public final class Inputs implements Serializable {
    private static final long serialVersionUID = 1;

    /** Which arrays have their m measurements along the second axis. */
    public enum Transposed {
        NONE,
        MATRIX,
        READINGS,
        BOTH
    }

    /** Where a stack of masks, frames or matrices has the axis that counts them. */
    public enum StackAxis {
        FIRST,
        LAST
    }

    /** How the arrays are laid out; null is left to their sizes. */
    public record Arrangement(
            @Nullable Transposed transposed,
            @Nullable StackAxis stackAxis,
            boolean centered,
            int @Nullable [] shape,
            TextOptions text)
            implements Serializable {}

    /** What the user knows of the instrument. {@code period} is that of the phases, and {@code center} where zero frequency lies. {@code key} names the column that joins the map to the measurements. */
    public record Known(
            @Nullable ArrayRef dark,
            @Nullable ArrayRef badPixels,
            @Nullable ArrayRef support,
            @Nullable Double period,
            int @Nullable [] center,
            @Nullable String key)
            implements Serializable {
        public static final Known NOTHING = new Known(null, null, null, null, null, null);
    }

    public final Known known;
    public final Role role;
    public final ArrayRef map;
    public final ArrayRef readings;
    public final boolean intensities;
    public final @Nullable ArrayRef start;
    public final Arrangement arrangement;
    final Catalog catalog;
    private transient @Nullable Dataset dataset;

    public Inputs(
            Role role,
            ArrayRef map,
            ArrayRef readings,
            boolean intensities,
            @Nullable ArrayRef start,
            Arrangement arrangement,
            Known known) {
        this.known = known;
        this.role = role;
        this.map = map;
        this.readings = readings;
        this.intensities = intensities;
        this.start = start;
        this.arrangement = arrangement;
        catalog = new Catalog(arrangement.text());
    }

    public synchronized Dataset open() throws IOException {
        if (dataset == null) {
            dataset = new Dataset(this);
        }
        return dataset;
    }

    /** For an executor, where a missing file most likely is on the driver's disk alone. */
    public Dataset openRemotely() throws IOException {
        try {
            return open();
        } catch (InputException e) {
            throw new InputException(
                    "on an executor, " + e.getMessage()
                            + " (every machine must see the input: use a shared mount or a Hadoop URI)",
                    e);
        }
    }

    public Map<String, Object> describe() {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put(Names.of(role), map.toString());
        fields.put(role.readings(intensities), readings.toString());
        Optional.ofNullable(start).ifPresent(ref -> fields.put("start", ref.toString()));
        Optional.ofNullable(known.support).ifPresent(ref -> fields.put("support", ref.toString()));
        Optional.ofNullable(known.dark).ifPresent(ref -> fields.put("dark", ref.toString()));
        Optional.ofNullable(known.badPixels).ifPresent(ref -> fields.put("bad_pixels", ref.toString()));
        return fields;
    }

    /** All arrays that the answer depends on. */
    public List<ArrayRef> arrays() {
        return Stream.of(map, readings, start, known.dark, known.badPixels, known.support)
                .filter(Objects::nonNull)
                .toList();
    }
}
