package io.phaseflow.internal.model.fpm;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Frames under tilted LEDs. A wide field is cut into overlapping tiles, which are solved apart and blended.
 *
 * @param sines row and column of the direction from the middle of the sample to each LED
 * @param height of the sample over the LEDs in metres, which gives each tile its own angles; infinite if not known
 * @param upsample the image's pixels for one of a frame, or 0 for as many as the LEDs need
 */
public record FourierPtychography(Microscope microscope, double[] sines, double height, int upsample, int tile)
        implements Experiment {
    public static final int TILE = 256;

    @Override
    public List<String> ambiguities() {
        return List.of(
                "a complex factor and a shift between object and pupil",
                "a periodic pattern, if the LEDs' sines are a raster",
                "the conjugate, with the LEDs reversed");
    }

    static double widest(double[] sines) {
        return Vectors.max(Vectors.of(sines.length / 2, k -> Math.hypot(sines[2 * k], sines[2 * k + 1])));
    }

    @Override
    public Solution solve(Host host, Settings settings) {
        int[] shape = host.camera().shape();
        Experiment.check(host.camera(), settings, 2, sines);
        Settings.require(widest(sines) < 1, "the illumination must be direction sines, each shorter than 1");
        Settings.require(settings.modes() == 1, "Fourier ptychography has one mode");
        Settings.require(
                upsample >= 0 && upsample <= 32 && tile >= 16 && height > 0,
                "upsample must be at most 32, a tile at least 16 pixels, and the height above 0");
        int factor = upsample > 0
                ? upsample
                : (int) Math.max(
                        2,
                        Math.ceil(2
                                * (widest(sines) + microscope.aperture())
                                * microscope.pixel()
                                / microscope.wavelength()));
        Settings.require(
                (double) shape[0] * shape[1] * factor * factor < 1 << 28,
                "the image would have over 2^28 pixels; lower --upsample, or crop the frames");
        Shape large = new Shape(factor * shape[0], factor * shape[1]);
        Picture earlier = Picture.earlier(settings);
        Settings.require(
                earlier == null
                        || (Arrays.equals(earlier.image().shape().lengths(), large.lengths())
                                && earlier.get(PUPIL).length
                                        == 2 * Math.min(tile, shape[0]) * Math.min(tile, shape[1])),
                "--start must be a result of fpm on frames of this size, with the same --upsample and --tile");
        host.reserve(80.0 * large.size());
        List<int[]> boxes = new ArrayList<>();
        for (int top : starts(shape[0])) {
            Arrays.stream(starts(shape[1]))
                    .forEach(left ->
                            boxes.add(new int[] {top, left, Math.min(tile, shape[0]), Math.min(tile, shape[1])}));
        }
        if (boxes.size() == 1) {
            return new FourierTile(microscope, sines, boxes.get(0), true, factor, settings).run(host);
        }
        return blended(
                host.each(boxes.stream()
                        .<Host.Task>map(
                                box -> new FourierTile(microscope, sinesAt(box, shape), box, false, factor, settings))
                        .toList()),
                boxes,
                large,
                factor);
    }

    /** Neighbours overlap by at least an eighth. */
    private int[] starts(int length) {
        int count = length <= tile ? 1 : (int) Math.ceil((length - tile) / (0.875 * tile)) + 1;
        return IntStream.range(0, count)
                .map(k -> count == 1 ? 0 : (int) ((long) k * (length - tile) / (count - 1)))
                .toArray();
    }

    private double[] sinesAt(int[] box, int[] shape) {
        double[] tangents = Vectors.of(
                sines.length,
                k -> sines[k] / Math.sqrt(1 - sines[k] * sines[k] - sines[k ^ 1] * sines[k ^ 1])
                        - (box[k % 2] + (box[2 + k % 2] - shape[k % 2]) / 2.0) * microscope.pixel() / height);
        return Vectors.of(
                sines.length,
                k -> tangents[k] / Math.sqrt(1 + tangents[k] * tangents[k] + tangents[k ^ 1] * tangents[k ^ 1]));
    }

    /** Each tile is turned to the phase of those before it, and fades out towards its edges. The other parts are the middle tile's. */
    private static Solution blended(List<Solution> tiles, List<int[]> boxes, Shape shape, int factor) {
        Image sum = Image.real(shape, j -> 0);
        double[] weights = new double[shape.size()];
        for (int k = 0; k < tiles.size(); k++) {
            Image x = Picture.of(tiles.get(k)).image();
            Shape own = x.shape();
            int top = factor * boxes.get(k)[0];
            int left = factor * boxes.get(k)[1];
            Image turned = x.inPhaseWith(sum.crop(top, left, own));
            for (int j = 0; j < own.size(); j++) {
                int at = (top + own.at(j, 0)) * shape.width() + left + own.at(j, 1);
                double weight = fade(own, j, 0) * fade(own, j, 1);
                weights[at] += weight;
                sum.z()[at] += weight * turned.re(j);
                sum.z()[shape.size() + at] += weight * turned.im(j);
            }
        }
        Solution middle = tiles.get(tiles.size() / 2);
        Solution worst = tiles.stream()
                .max(Comparator.comparing(Solution::status).thenComparingDouble(Solution::residual))
                .orElseThrow();
        int[] where = boxes.get(tiles.indexOf(worst));
        double[] energies =
                Vectors.of(tiles.size(), k -> tiles.get(k).residuals().energy());
        ToDoubleFunction<ToDoubleFunction<Solution.Residuals>> pooled = residual -> Math.sqrt(Vectors.dot(
                        energies,
                        Vectors.of(
                                energies.length,
                                k -> Math.pow(
                                        residual.applyAsDouble(tiles.get(k).residuals()), 2)))
                / Vectors.total(energies));
        return new Picture(
                        new Image(Phase.fixed(sum.times(j -> 1 / weights[j]).z(), shape.size()), shape),
                        Picture.of(middle).pixel(),
                        shape.map(j -> 1),
                        middle.fitted().parts())
                .solution(
                        worst.verdict()
                                .and("That is the worst of " + tiles.size() + " tiles, at row " + where[0]
                                        + " and column " + where[1] + "."),
                        new Solution.Residuals(
                                pooled.applyAsDouble(Solution.Residuals::fitted),
                                pooled.applyAsDouble(Solution.Residuals::holdout),
                                Vectors.total(energies)),
                        middle.trace(),
                        middle.flaws().missing(),
                        middle.fitted().corrections());
    }

    /** Rises from 0 to 1 over the outer eighths of an axis. */
    static double fade(Shape shape, int entry, int axis) {
        int length = shape.lengths()[axis];
        return Math.pow(
                Math.min(1, 8 * (Math.min(shape.at(entry, axis), length - 1 - shape.at(entry, axis)) + 0.5) / length),
                2);
    }
}
