package io.phaseflow.internal.model.scan;

import io.phaseflow.Status;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Pictures under tilted lamps. A wide field is cut into overlapping tiles, which are solved apart and blended.
 *
 * @param sines row and column of the direction from the middle of the sample to each lamp
 * @param height of the sample over the lamps in metres, which gives each tile its own angles; infinite if not known
 * @param upsample the picture's pixels for one of a frame, or 0 for as many as the lamps need
 */
public record FourierPtychography(Microscope microscope, double[] sines, double height, int upsample, int tile)
        implements Experiment {
    public static final int TILE = 256;

    private static final int MARGIN = 16;

    @Override
    public List<String> ambiguities() {
        return List.of(
                "a complex factor and a shift between object and pupil",
                "a periodic pattern, if the lamps' sines are a raster",
                "the conjugate, with the lamps reversed");
    }

    @Override
    public Solution solve(Studio studio, Settings settings) {
        int[] shape = studio.camera().shape();
        Experiment.check(studio.camera(), settings, 2, sines);
        double widest = IntStream.range(0, sines.length / 2)
                .mapToDouble(k -> Math.hypot(sines[2 * k], sines[2 * k + 1]))
                .max()
                .orElseThrow();
        Settings.require(widest < 1, "the illumination must be direction sines, each shorter than 1");
        Settings.require(settings.modes() == 1, "Fourier ptychography has one mode");
        Settings.require(
                upsample >= 0 && upsample <= 32 && tile >= 16 && height > 0,
                "upsample must be at most 32, a tile at least 16 pixels, and the height above 0");
        int factor = upsample > 0
                ? upsample
                : (int) Math.max(
                        2,
                        Math.ceil(2 * (widest + microscope.aperture()) * microscope.pixel() / microscope.wavelength()));
        List<int[]> boxes = new ArrayList<>();
        for (int top : starts(shape[0])) {
            for (int left : starts(shape[1])) {
                boxes.add(new int[] {top, left, Math.min(tile, shape[0]), Math.min(tile, shape[1])});
            }
        }
        Settings.require(
                (double) shape[0] * shape[1] * factor * factor < 1 << 28,
                "the picture would have over 2^28 pixels; lower --upsample, or crop the frames");
        studio.reserve(80.0 * shape[0] * shape[1] * factor * factor);
        if (boxes.size() == 1) {
            return whole(studio, boxes.get(0), factor, settings);
        }
        List<Studio.Task> tasks = boxes.stream()
                .<Studio.Task>map(
                        box -> new FourierTile(microscope, sinesAt(box, shape), box, widened(box), factor, settings))
                .toList();
        return blended(studio.each(tasks), boxes, new int[] {factor * shape[0], factor * shape[1]}, factor);
    }

    /** Frames whose opposite edges do meet, as in most simulations, fit better without a margin. */
    private Solution whole(Studio studio, int[] box, int factor, Settings settings) {
        long began = System.nanoTime();
        Solution joined =
                new FourierTile(microscope, sines, box, new int[] {box[2], box[3]}, factor, settings).run(studio);

        if (joined.status() == Status.EXACT || joined.status() == Status.BUDGET) {
            return joined;
        }
        double left = Math.max(1e-9, settings.get(Key.MAX_SECONDS) - (System.nanoTime() - began) * 1e-9);
        Solution wider = new FourierTile(
                        microscope, sines, box, widened(box), factor, settings.with(Key.MAX_SECONDS, left))
                .run(studio);
        // The margin's unknowns alone can take a tenth off a noisy residual, but cannot make the half sets agree.
        boolean better = wider.residual() < (period(wider) < period(joined) ? 1 : 0.85) * joined.residual();
        return better ? wider.charged(joined.passes()) : joined.charged(wider.passes());
    }

    private static double period(Solution solution) {
        return Objects.requireNonNull(solution.fitted().parts().get(RESOLUTION))[0];
    }

    /**
     * A DFT joins opposite edges, where a real sample goes on and sends light in from beyond them. So a wider field is
     * solved for, whose margin counts as missing readings. Its sides are the next that are quick to transform.
     */
    private static int[] widened(int[] box) {
        return Arrays.stream(box, 2, 4)
                .map(side -> 16
                        * IntStream.iterate((side + 2 * MARGIN + 15) / 16, k -> k + 1)
                                .filter(FourierPtychography::smooth)
                                .findFirst()
                                .orElseThrow())
                .toArray();
    }

    private static boolean smooth(int number) {
        int rest = number;
        for (int prime : new int[] {2, 3, 5}) {
            while (rest % prime == 0) {
                rest /= prime;
            }
        }
        return rest == 1;
    }

    /** Neighbours overlap by at least an eighth. */
    private int[] starts(int length) {
        int count = length <= tile ? 1 : (int) Math.ceil((length - tile) / (0.875 * tile)) + 1;
        return IntStream.range(0, count)
                .map(k -> count == 1 ? 0 : (int) ((long) k * (length - tile) / (count - 1)))
                .toArray();
    }

    private double[] sinesAt(int[] box, int[] shape) {
        double[] own = new double[sines.length];
        for (int k = 0; k < sines.length; k += 2) {
            double cosine = Math.sqrt(1 - sines[k] * sines[k] - sines[k + 1] * sines[k + 1]);
            for (int axis = 0; axis < 2; axis++) {
                own[k + axis] = sines[k + axis] / cosine
                        - (box[axis] + (box[2 + axis] - shape[axis]) / 2.0) * microscope.pixel() / height;
            }
            double length = Math.sqrt(1 + own[k] * own[k] + own[k + 1] * own[k + 1]);
            own[k] /= length;
            own[k + 1] /= length;
        }
        return own;
    }

    /** Each tile is turned to the phase of those before it, and fades out towards its edges. The other parts are the middle tile's. */
    private Solution blended(List<Solution> tiles, List<int[]> boxes, int[] shape, int factor) {
        int area = shape[0] * shape[1];
        double[] sum = new double[2 * area];
        double[] weights = new double[area];
        for (int k = 0; k < tiles.size(); k++) {
            int[] box =
                    Arrays.stream(boxes.get(k)).map(length -> factor * length).toArray();
            int size = box[2] * box[3];
            double[] x = tiles.get(k).x();
            double[] before = Waves.cut(sum, shape, box);
            double[] turned =
                    Phase.rotate(x, size, Vectors.dot(x, before), Vectors.dot(Phase.rotate(x, size, 0, 1), before));
            for (int j = 0; j < size; j++) {
                int row = j / box[3];
                int column = j % box[3];
                int at = (box[0] + row) * shape[1] + box[1] + column;
                double weight = fade(row, box[2]) * fade(column, box[3]);
                weights[at] += weight;
                sum[at] += weight * turned[j];
                sum[area + at] += weight * turned[size + j];
            }
        }
        Arrays.setAll(sum, j -> sum[j] / weights[j % area]);
        Arrays.fill(weights, 1);
        Solution middle = tiles.get(tiles.size() / 2);
        Solution worst = tiles.stream()
                .max(Comparator.comparing(Solution::status).thenComparingDouble(Solution::residual))
                .orElseThrow();
        int[] where = boxes.get(tiles.indexOf(worst));
        double energy =
                tiles.stream().mapToDouble(one -> one.residuals().energy()).sum();
        ToDoubleFunction<ToDoubleFunction<Solution>> pooled = residual -> Math.sqrt(tiles.stream()
                        .mapToDouble(one -> Math.pow(residual.applyAsDouble(one), 2)
                                * one.residuals().energy())
                        .sum()
                / energy);
        return new Solution(
                Phase.fixed(sum, area),
                area,
                false,
                new Verdict(
                        worst.status(),
                        worst.explanation() + " That is the worst of " + tiles.size() + " tiles, at row " + where[0]
                                + " and column " + where[1] + "."),
                new Solution.Residuals(
                        pooled.applyAsDouble(Solution::residual),
                        pooled.applyAsDouble(one -> one.residuals().holdout()),
                        energy),
                middle.trace(),
                middle.flaws(),
                middle.fitted().with(Map.of(SHAPE, new double[] {shape[0], shape[1]}, LIT, weights)));
    }

    static double fade(int at, int length) {
        return Math.pow(Math.min(1, 8 * (Math.min(at, length - 1 - at) + 0.5) / length), 2);
    }
}
