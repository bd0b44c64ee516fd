package io.phaseflow.internal.model.scan;

import io.phaseflow.Field;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Term;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * A kind of scan with its geometry. Its solution has the picture as x, and as parts those named here and in {@link
 * Geometry}. A complex part is its real parts and then its imaginary parts; the modes of a probe lie end to end in each.
 */
public interface Experiment extends Serializable {
    /** The height and width of x, and its pixel in metres down and across, or 0 if that is not known. */
    String SHAPE = "shape", PIXEL = "pixel";

    /** 1 for a pixel of x that is well lit. */
    String LIT = "lit";

    /** Each position less the given one. */
    String CORRECTIONS = "corrections";

    /** The frequency in cycles for each pixel, the correlation and the threshold, for one ring after another. */
    String RINGS = "rings";

    /** Single numbers. The resolution is a full period, in pixels. */
    String RESOLUTION = "resolution", NOISE_FLOOR = "noise_floor";

    String PUPIL = "pupil", PUPIL_SHAPE = "pupil_shape";

    Solution solve(Studio studio, Settings settings);

    /** What no data of this kind can tell apart. */
    List<String> ambiguities();

    /** Against a true picture, up to the ambiguities. */
    default double error(Solution solution, double[] truth, int[] truthShape) {
        Settings.require(truthShape.length == 2, "the truth must be a picture");
        return Registration.error(solution, truth, truthShape);
    }

    /** Refuses what does not go with a scan of these frames. */
    static void check(Camera camera, Settings settings, int numbersEach, double[] perFrame) {
        Settings.require(
                settings.get(Key.METHOD) == Method.AUTO
                        && settings.get(Key.LOSS) != Loss.ROBUST
                        && settings.find(Key.INIT) == null
                        && settings.find(Key.START) == null
                        && settings.find(Key.SIGNAL) != Field.REAL
                        && !settings.hasPrior(),
                "a scan is solved by method auto from its own start, as a complex signal with no prior, with the amplitude or the poisson loss");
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
