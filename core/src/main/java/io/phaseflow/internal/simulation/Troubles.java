package io.phaseflow.internal.simulation;

import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What a simulated instrument adds to |Ax|, each with its strength. */
public record Troubles(Map<Kind, Double> strengths) implements Serializable {
    public static final Troubles NONE = new Troubles(Map.of());

    /** With the usual strength, and the largest. */
    public enum Kind {
        /** An intensity, as a share of the mean one. */
        BACKGROUND(0.5, 100),
        /** The intensity of the reference field, likewise. */
        REFERENCE(0.1, 100),
        /** The standard deviation of each frame's power. */
        JITTER(0.3, 1),
        STROKE(0.8, 4),
        /** The power of a second mode, as a share of the first's. */
        MODES(0.4, 0.99),
        /** The share of frames that are zero. */
        BLANK_FRAMES(0.03, 0.9),
        /** The share of a pattern's pixels, or of single readings, that are stuck at 25 to 50 times the mean intensity. */
        HOT_PIXELS(0.005, 0.9),
        /** Where the detector clips, in mean intensities. */
        CLIPPING(2, 100),
        /** Intensities where amplitudes are expected. */
        SQUARED(1, 1),
        /** How far through the frames an extra one comes, and one is dropped. */
        EXTRA_FRAME(0.5, 1),
        DROPPED_FRAME(0.5, 1),
        /** Of a scan against the detector, in degrees. */
        ROTATION(30, 360),
        /** How far the probe moves and defocuses during a scan, and how far it flies during a frame; in pixels. */
        DRIFT(2, 16),
        FLY(3, 16),
        /** The width in pixels of a cross that is stored as −1. */
        GAPS(2, 8),
        /** The share of frames that are random numbers. */
        CORRUPT_FRAMES(0.03, 0.5),
        /** How many times longer the dark-field frames are exposed. */
        EXPOSURES(8, 1000),
        /** In waves, as a root mean square. */
        ABERRATION(0.2, 1),
        /** The axes of the positions, or of the LEDs, change places. */
        EXCHANGED(1, 1),
        /** The brightness of a second bead, as a share of the first's. */
        NEIGHBOUR(0.5, 1),
        /** The object is clear, and has this share of the usual phase. */
        WEAK_PHASE(0.1, 1);

        private final double usual;
        private final double most;

        Kind(double usual, double most) {
            this.usual = usual;
            this.most = most;
        }
    }

    /** From text such as {@code background+jitter=0.2}, or {@code none}. */
    public static Troubles parse(String text) {
        Map<Kind, Double> strengths = new TreeMap<>();
        for (String item : text.equals("none") ? new String[0] : text.split("\\+", -1)) {
            String[] words = item.split("=", 2);
            Kind kind = Names.parse(Kind.class, words[0]);
            double strength = words.length == 1
                    ? kind.usual
                    : words[1].matches("\\d*\\.?\\d+([eE]-\\d+)?") ? Double.parseDouble(words[1]) : -1;
            Settings.require(
                    strength > 0 && strength <= kind.most,
                    Names.of(kind) + " takes a strength above 0 and up to " + kind.most);
            strengths.put(kind, strength);
        }
        return new Troubles(strengths);
    }

    /** In the form that {@link #parse} reads, with every strength. */
    public String text() {
        return strengths.isEmpty()
                ? "none"
                : strengths.entrySet().stream()
                        .map(one -> Names.of(one.getKey()) + "="
                                + BigDecimal.valueOf(one.getValue())
                                        .stripTrailingZeros()
                                        .toPlainString())
                        .collect(Collectors.joining("+"));
    }

    /** Refuses any but these, which are those that a model can have. */
    void only(Set<Kind> possible, String model) {
        strengths
                .keySet()
                .forEach(kind -> Settings.require(
                        possible.contains(kind),
                        model + " cannot have the trouble " + Names.of(kind) + "; it takes "
                                + possible.stream().map(Names::of).collect(Collectors.joining(", "))));
    }

    boolean slips() {
        return of(Kind.EXTRA_FRAME) + of(Kind.DROPPED_FRAME) > 0;
    }

    /** The setting at which a frame was taken. An extra frame repeats the one before it. */
    int setting(int frame, int count) {
        int extra = of(Kind.EXTRA_FRAME) > 0 && frame >= Math.max(1, (int) (of(Kind.EXTRA_FRAME) * count)) ? 1 : 0;
        int dropped = of(Kind.DROPPED_FRAME) > 0 && frame >= (int) (of(Kind.DROPPED_FRAME) * count) ? 1 : 0;
        return Math.min(count - 1, frame - extra + dropped);
    }

    /** 0 if it is absent. */
    double of(Kind kind) {
        return strengths.getOrDefault(kind, 0.0);
    }
}
