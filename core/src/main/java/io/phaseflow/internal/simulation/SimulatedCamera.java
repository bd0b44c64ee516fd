package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Shape;
import java.util.Set;

/** From the mean counts of a frame to what is stored, with the troubles of a source and a detector. */
record SimulatedCamera(Shape frame, Troubles troubles, double photons, long seed) {
    static final Set<Troubles.Kind> TROUBLES = Set.of(
            Troubles.Kind.BACKGROUND,
            Troubles.Kind.JITTER,
            Troubles.Kind.BLANK_FRAMES,
            Troubles.Kind.HOT_PIXELS,
            Troubles.Kind.GAPS,
            Troubles.Kind.CORRUPT_FRAMES);

    /** {@code typical} is the mean intensity of a bright frame. A background is a camera's offset, with no noise of its own. */
    double[] read(int index, double[] means, double typical) {
        Draws draws = new Draws(seed, "photons", index);
        Draws faults = new Draws(seed, "frame", index);
        double gain = faults.uniform() < troubles.of(Troubles.Kind.BLANK_FRAMES)
                ? 0
                : Math.max(0.1, 1 + troubles.of(Troubles.Kind.JITTER) * faults.normal());
        boolean corrupt = faults.uniform() < troubles.of(Troubles.Kind.CORRUPT_FRAMES);
        double offset = troubles.of(Troubles.Kind.BACKGROUND) * typical;
        Draws pixels = new Draws(seed, "pixels", 0);
        double gap = troubles.of(Troubles.Kind.GAPS);
        return frame.map(j -> {
            double mean = pixels.uniform() < troubles.of(Troubles.Kind.HOT_PIXELS)
                    ? 200 * typical
                    : corrupt ? 20 * typical * faults.uniform() : gain * means[j];
            double y = Double.isInfinite(photons) ? mean + offset : draws.poisson(mean) + Math.rint(offset);
            return Math.floorMod(frame.at(j, 0) - 3 * frame.height() / 8, frame.height()) < gap
                            || Math.floorMod(frame.at(j, 1) - 5 * frame.width() / 8, frame.width()) < gap
                    ? -1
                    : y;
        });
    }
}
