package io.phaseflow.internal.linear;

import java.io.Serializable;
import java.util.List;

/** Frames that are out of step with what was set for them: from frame {@code at} on, frame t was taken at setting t − lag. */
public record Slip(int at, int lag) implements Serializable {
    public static final Slip NONE = new Slip(0, 0);
    /** One or two frames too many, or too few. */
    public static final List<Integer> LAGS = List.of(1, -1, 2, -2);

    /** The setting of a frame; −1 for an extra one, and for one that has none. */
    public int setting(int frame, int count) {
        return frame < at ? frame : frame - lag < at || frame - lag >= count ? -1 : frame - lag;
    }

    /** With the place that costs least, given the misfit of each frame when it is in step, and when it has the lag. */
    public Slip placed(double[] inStep, double[] lagged) {
        int best = 0;
        double sum = 0;
        double least = Double.POSITIVE_INFINITY;
        for (int t = 0; t + Math.max(0, lag) < inStep.length; t++) {
            if (sum < least) {
                least = sum;
                best = t;
            }
            sum += inStep[t] - lagged[t + Math.max(0, lag)];
        }
        return new Slip(best, lag);
    }

    /** {@code settings} names what was set, such as positions. */
    public String text(String settings) {
        String frames = Math.abs(lag) == 1 ? "One frame is" : "Two frames are";
        return frames + (lag > 0 ? " extra at frame " : " missing before frame ") + at
                + " (counting from 0), so the later frames were put back in step with the " + settings + ".";
    }
}
