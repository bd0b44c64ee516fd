package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The answer of an imaging model, with its other parts by the names in {@link Experiment}.
 *
 * @param pixel its size in metres down and across, or 0 if that is not known
 * @param lit 1 where it is well lit
 */
public record Picture(Image image, double[] pixel, double[] lit, Map<String, double[]> parts) {
    public Picture(Image image, double[] pixel, double[] lit) {
        this(image, pixel, lit, Map.of());
    }

    public static Picture of(Solution solution) {
        Map<String, double[]> parts = solution.fitted().parts();
        Function<String, double[]> part = name -> parts.getOrDefault(name, new double[0]);
        return new Picture(
                new Image(solution.x(), Shape.of(part.apply(Experiment.SHAPE))),
                part.apply(Experiment.PIXEL),
                part.apply(Experiment.LIT),
                parts);
    }

    /** Empty if there is no such part. */
    public double[] get(String name) {
        return parts.getOrDefault(name, new double[0]);
    }

    /** An empty part is left out. */
    public Picture with(String name, double... values) {
        Map<String, double[]> more = new TreeMap<>(parts);
        more.compute(name, (key, old) -> values.length == 0 ? null : values);
        return new Picture(image, pixel, lit, more);
    }

    /** That of an earlier result to begin from; null if none was given. */
    public static @Nullable Picture earlier(Settings settings) {
        Map<String, double[]> parts = settings.find(Key.EARLIER);
        return parts == null
                ? null
                : of(Solution.blank(0, true, "")
                        .with(Objects.requireNonNull(parts.get("x")), 0, new Fitted(parts, List.of(), 0)));
    }

    public Solution solution(
            Verdict verdict, Solution.Residuals residuals, Solution.Trace trace, long missing, List<String> notes) {
        Picture all = with(Experiment.SHAPE, image.shape().numbers())
                .with(Experiment.PIXEL, pixel)
                .with(Experiment.LIT, lit);
        return new Solution(
                image.z(),
                image.size(),
                false,
                verdict,
                residuals,
                trace,
                new Flaws(missing, 0, 0, 0),
                new Fitted(all.parts, notes, 0));
    }
}
