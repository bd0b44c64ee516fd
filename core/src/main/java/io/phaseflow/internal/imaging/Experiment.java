package io.phaseflow.internal.imaging;

import io.phaseflow.Field;
import io.phaseflow.Term;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * The recipe of an imaging model, with its geometry. Its solution has the image as x, and the parts named here. A complex part
 * is its real parts and then its imaginary parts; the modes of a probe lie end to end in each.
 */
public interface Experiment extends Serializable {
    /** The members of a {@link Picture}. */
    String SHAPE = "shape", PIXEL = "pixel", LIT = "lit";

    /** Each position less the given one. */
    String CORRECTIONS = "corrections";

    /** The frequency in cycles for each pixel, the correlation and the threshold, for one ring after another. */
    String RINGS = "rings";

    /** Single numbers. The resolution is a full period, in pixels. */
    String RESOLUTION = "resolution", NOISE_FLOOR = "noise_floor", UNEXPLAINED = "unexplained";

    /** The illumination, and the shape of a frame. */
    String PROBE = "probe", PUPIL = "pupil", PUPIL_SHAPE = "pupil_shape";

    /** In waves, in Noll's order from piston; the RMS error and the Strehl ratio leave out piston, tilt and defocus. */
    String ZERNIKE = "zernike", RMS = "rms_wavefront_error", STREHL = "strehl_ratio";

    Solution solve(Host host, Settings settings);

    /** What no data of this kind can tell apart. */
    List<String> ambiguities();

    /** Against a true image, up to the ambiguities. */
    default Registration.Score score(Picture found, Image truth) {
        Settings.require(truth.shape().lengths().length == 2, "the truth must be an image");
        return Registration.score(found, truth);
    }

    /** Refuses what does not go with frames that each have so many numbers of geometry. */
    static void check(Camera camera, Settings settings, int numbersEach, double[] perFrame) {
        Settings.require(
                settings.autoChoosesStart() && settings.find(Key.SIGNAL) != Field.REAL && !settings.hasPrior(),
                "a scan is solved by method auto from its own start, as a complex signal with no prior");
        Settings.require(
                !settings.terms().contains(Term.REFERENCE) && !settings.terms().contains(Term.STROKE),
                "a scan can fit a background and gains, but no reference or stroke");
        Settings.require(
                camera.count() >= 2 && Math.min(camera.shape()[0], camera.shape()[1]) >= 8,
                "a scan needs at least 2 frames of at least 8x8 pixels");
        Settings.require(
                perFrame.length == numbersEach * camera.count()
                        && Arrays.stream(perFrame).allMatch(Double::isFinite),
                "there are " + camera.count() + " frames, and each needs a finite row and column; " + perFrame.length
                        + " numbers were given");
    }
}
