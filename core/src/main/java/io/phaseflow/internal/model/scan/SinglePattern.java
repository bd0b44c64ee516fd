package io.phaseflow.internal.model.scan;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Field;
import io.phaseflow.Loss;
import io.phaseflow.Method;
import io.phaseflow.Status;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.Restricted;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.PhotonNoise;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One oversampled diffraction pattern of this shape, whose planes are the camera's frames.
 *
 * @param supportShape that of the support in the settings, and so of the answer; it lies in the first corner
 */
public record SinglePattern(int[] shape, int[] supportShape) implements Experiment {
    private static final int SHELLS = 32;

    @Override
    public List<String> ambiguities() {
        return List.of("global phase", "a shift", "the twin image: the mirrored conjugate");
    }

    private int size() {
        return Arrays.stream(shape).reduce(1, Math::multiplyExact);
    }

    /** Each entry's squared frequency, in cycles for each pixel. */
    static double[] squares(int[] shape) {
        return IntStream.range(0, Arrays.stream(shape).reduce(1, Math::multiplyExact))
                .mapToDouble(j -> {
                    int[] at = Patterns.coordinates(j, shape);
                    return IntStream.range(0, at.length)
                            .mapToDouble(axis -> Math.pow(Optics.frequency(at[axis], shape[axis]), 2))
                            .sum();
                })
                .toArray();
    }

    double @Nullable [] support(Settings settings) {
        double[] given = settings.find(Key.SUPPORT);
        return given == null
                ? null
                : Restricted.expand(
                        Arrays.stream(given).map(v -> v != 0 ? 1 : 0).toArray(),
                        Patterns.corner(supportShape, shape),
                        size());
    }

    /** With zero frequency first, and NaN where missing. Unless told, that is at the corner or in the middle, whichever has the light. */
    double[] amplitudes(Camera camera, Settings settings) {
        double[] b = IntStream.range(0, camera.count())
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(camera.read(k)))
                .map(y -> Math.sqrt(Math.max(0, y)))
                .toArray();
        double[] squares = squares(shape);
        int[] told = settings.find(Key.CENTER);
        return Stream.of(new int[shape.length], Patterns.middle(shape))
                .map(centre -> Restricted.select(b, Patterns.rolled(shape, told != null ? told : centre), b.length))
                .min(Comparator.comparingDouble(moved -> IntStream.range(0, b.length)
                        .mapToDouble(j -> moved[j] > 0 ? moved[j] * squares[j] : 0)
                        .sum()))
                .orElseThrow();
    }

    @Override
    public Solution solve(Studio studio, Settings settings) {
        double[] given = settings.find(Key.SUPPORT);
        int size = size();
        Settings.require(
                settings.get(Key.METHOD) == Method.AUTO
                        && settings.get(Key.LOSS) == Loss.AMPLITUDE
                        && !settings.asksForTerms()
                        && !settings.get(Key.POSITIONS)
                        && settings.get(Key.HOLDOUT) == 0
                        && settings.find(Key.SPARSE) == null
                        && settings.find(Key.INIT) == null
                        && settings.find(Key.START) == null,
                "a single pattern has its own method and starts, and takes no loss, terms, modes, holdout or sparsity");
        Settings.require(
                given == null
                        || (supportShape.length == shape.length
                                && IntStream.range(0, shape.length).allMatch(axis -> supportShape[axis] <= shape[axis])
                                && given.length == Patterns.corner(supportShape, shape).length
                                && Vectors.norm(given) > 0),
                "the support must have as many axes as the pattern, be no larger, and not be all 0");
        studio.reserve(16.0 * size * (3 * settings.get(Key.STARTS) + 12 * Parallel.threads()));
        double[] b = amplitudes(studio.camera(), settings);
        Settings.require(
                Arrays.stream(b).anyMatch(v -> v > 0) && Arrays.stream(b).noneMatch(v -> v > 1e100),
                "the pattern is all zero or missing, or has an infinite reading");
        List<Solution> found = studio
                .each(IntStream.range(0, settings.get(Key.STARTS))
                        .<Studio.Task>mapToObj(k -> new Projections(this, k, settings))
                        .toList())
                .stream()
                .sorted(Comparator.comparingDouble(Solution::residual))
                .toList();
        Solution best = given == null ? centred(found.get(0)) : found.get(0);
        boolean exact = best.residual() <= Math.max(1e-7, settings.exactLevel());
        List<Solution> good = found.stream()
                .filter(one ->
                        one.residual() <= (exact ? Math.max(1e-7, settings.exactLevel()) : 1.5 * best.residual()))
                .limit(Math.max(2, (found.size() + 1) / 2))
                .toList();
        double[] reference = Waves.unitary(best.x(), shape, false);
        List<double[]> spectra = good.stream()
                .map(one -> aligned(Waves.unitary(one.x(), shape, false), reference))
                .toList();
        double[] mean = new double[2 * size];
        spectra.forEach(spectrum -> Vectors.add(mean, 1.0 / spectra.size(), spectrum));
        double apart = spectra.stream()
                .skip(1)
                .mapToDouble(spectrum -> Phase.error(spectrum, reference, size))
                .sorted()
                .skip((spectra.size() - 1) / 2)
                .findFirst()
                .orElse(0);
        double photon = photon(b);
        double[] rings = rings(spectra, mean, b, photon);
        double[] lit = Objects.requireNonNull(best.fitted().parts().get(LIT));
        double resolution = Halves.resolution(rings);
        long measured = Arrays.stream(b).filter(v -> v >= 0).count();
        double energy = Arrays.stream(b).filter(v -> v > 0).map(v -> v * v).sum();
        double floor = Math.sqrt(photon
                * Arrays.stream(b)
                        .filter(v -> v > 0)
                        .map(v -> PhotonNoise.variance(v * v / photon))
                        .sum()
                / energy);
        Verdict verdict = verdict(
                best,
                exact,
                (double) measured / Arrays.stream(lit).sum(),
                good.size() + " of " + found.size(),
                good.size() > 1 ? apart : exact ? 0 : 1,
                resolution,
                floor);
        return new Solution(
                        new double[0],
                        0,
                        false,
                        verdict,
                        new Solution.Residuals(best.residual(), Double.NaN, energy),
                        best.trace(),
                        new Flaws(size - measured, 0, 0, 0),
                        Fitted.NOTHING)
                .with(
                        picture(exact ? best.x() : Waves.unitary(mean, shape, true), lit, settings),
                        Patterns.corner(given == null ? shape : supportShape, shape).length,
                        parts(lit, rings, resolution, floor, given == null ? shape : supportShape));
    }

    private double[] picture(double[] z, double[] lit, Settings settings) {
        int size = size();
        double[] x = Phase.fixed(z, size);
        boolean real = settings.get(Key.NONNEGATIVE) || settings.find(Key.SIGNAL) == Field.REAL;
        boolean given = settings.find(Key.SUPPORT) != null;
        Arrays.setAll(
                x,
                j -> (real && j >= size) || (given && lit[j % size] == 0)
                        ? 0
                        : settings.get(Key.NONNEGATIVE) ? Math.max(0, x[j]) : x[j]);
        return Restricted.select(x, Patterns.corner(given ? supportShape : shape, shape), size);
    }

    private Fitted parts(double[] lit, double[] rings, double resolution, double floor, int[] shown) {
        Map<String, double[]> parts = new TreeMap<>(Map.of(
                SHAPE,
                Arrays.stream(shown).asDoubleStream().toArray(),
                PIXEL,
                new double[2],
                LIT,
                Restricted.select(lit, Patterns.corner(shown, shape), lit.length),
                RINGS,
                rings,
                RESOLUTION,
                new double[] {resolution}));
        if (!Double.isNaN(floor)) {
            parts.put(NOISE_FLOOR, new double[] {floor});
        }
        return new Fitted(parts, List.of(), 0);
    }

    /** The intensity of one photon; NaN unless the pattern is of counts. */
    private static double photon(double[] b) {
        double[] y = Arrays.stream(b).filter(v -> v >= 0).map(v -> v * v).toArray();
        double gain = PhotonNoise.gain(y);
        return Arrays.stream(y).allMatch(v -> PhotonNoise.whole(v / gain)) ? gain : Double.NaN;
    }

    private Verdict verdict(
            Solution best,
            boolean exact,
            double oversampling,
            String kept,
            double apart,
            double resolution,
            double floor) {
        if (Arrays.stream(shape).filter(length -> length > 1).count() < 2) {
            return Verdict.unreliable(
                    "In one dimension very many signals have the same pattern, whatever their support; measure with masks, and use solve.");
        }
        if (oversampling < 2.5) {
            return Verdict.unreliable(
                    "The pattern has only " + brief(oversampling)
                            + " readings for each pixel of the support, too little oversampling to single out the object; sample it more finely, or tighten the support.");
        }
        if (best.status() == Status.BUDGET && !exact) {
            return new Verdict(
                    Status.BUDGET, "Out of time with the residual at " + brief(best.residual()) + "; allow more.");
        }
        if (apart > (exact ? 1e-3 : 0.3)
                || (!exact
                        && (Double.isInfinite(resolution)
                                || best.residual() > 0.15 + (Double.isNaN(floor) ? 0 : 2 * floor)))) {
            return Verdict.unreliable(
                    "The residual is " + brief(best.residual()) + ", and the best starts (" + kept + ") "
                            + (apart == 1 ? "confirm nothing" : "differ by " + brief(apart))
                            + ". The oversampling may be too little, the beamstop too large, or the support wrong; give --support or --nonnegative, or more --starts.");
        }
        return new Verdict(
                exact ? Status.EXACT : Status.FITTED,
                "The residual is " + brief(best.residual()) + ", and the best " + kept
                        + " starts agree down to a period of " + brief(resolution) + " pixels.");
    }

    /** How well the phases agree in each ring; 0 where counts have under a photon in a speckle, on which starts can agree wrongly. */
    private double[] rings(List<double[]> spectra, double[] mean, double[] b, double photon) {
        double[] squares = squares(shape);
        double[][] sums = new double[SHELLS][4];

        for (int j = 0; j < b.length; j++) {
            int ring = (int) (2 * SHELLS * Math.sqrt(squares[j]));
            int at = j;
            if (ring < SHELLS && b[j] >= 0) {
                sums[ring][0] += Math.sqrt(Waves.power(mean, j));
                sums[ring][1] += spectra.stream()
                        .mapToDouble(spectrum -> Math.sqrt(Waves.power(spectrum, at)))
                        .average()
                        .orElse(0);
                sums[ring][2] += b[j] * b[j];
                sums[ring][3]++;
            }
        }
        return IntStream.range(0, SHELLS)
                .filter(ring -> sums[ring][1] > 0)
                .boxed()
                .flatMapToDouble(ring -> DoubleStream.of(
                        (ring + 1.0) / (2 * SHELLS),
                        sums[ring][2] < photon * sums[ring][3] ? 0 : sums[ring][0] / sums[ring][1],
                        0.5 + 0.45 / Math.sqrt(spectra.size())))
                .toArray();
    }

    /** The spectrum, or its twin's, with the shift and the phase that bring it nearest to the reference. */
    private double[] aligned(double[] spectrum, double[] reference) {
        int size = size();
        return Stream.of(spectrum, Phase.conjugate(spectrum, size))
                .map(one -> shifted(one, reference))
                .max(Comparator.comparingDouble(one -> Vectors.dot(one, reference)))
                .orElseThrow();
    }

    private double[] shifted(double[] spectrum, double[] reference) {
        int size = size();
        double[] cross = Waves.polar(
                size,
                j -> Math.sqrt(Waves.power(spectrum, j) * Waves.power(reference, j)),
                j -> Waves.phase(reference, j) - Waves.phase(spectrum, j));
        double[] correlation = Waves.unitary(cross, shape, true);
        int[] peak = Patterns.coordinates(
                IntStream.range(0, size)
                        .boxed()
                        .max(Comparator.comparingDouble(j -> Waves.power(correlation, j)))
                        .orElseThrow(),
                shape);
        double[][] turns = new double[shape.length][size];
        double[] ramp = new double[size];
        for (int j = 0; j < size; j++) {
            int[] at = Patterns.coordinates(j, shape);
            for (int axis = 0; axis < at.length; axis++) {
                turns[axis][j] = 2 * Math.PI * Optics.frequency(at[axis], shape[axis]);
                ramp[j] += turns[axis][j] * peak[axis];
            }
        }
        for (int k = 0; k < 2 * shape.length; k++) {
            double[] turn = turns[k % shape.length];
            double[] left = Phase.fixed(Waves.turned(cross, j -> ramp[j]), size);
            double slope = 0;
            double curvature = Double.MIN_NORMAL;
            // A Newton step to a fraction of a pixel.
            for (int j = 0; j < size; j++) {
                slope += turn[j] * left[size + j];
                curvature += turn[j] * turn[j] * Math.abs(left[j]);
            }
            Vectors.add(ramp, Math.max(-0.5, Math.min(0.5, -slope / curvature)), turn);
        }
        double[] moved = Waves.turned(spectrum, j -> -ramp[j]);
        return Phase.rotate(
                moved, size, Vectors.dot(moved, reference), Vectors.dot(Phase.rotate(moved, size, 0, 1), reference));
    }

    @Override
    public double error(Solution solution, double[] truth, int[] truthShape) {
        int[] shown = Arrays.stream(
                        Objects.requireNonNull(solution.fitted().parts().get(SHAPE)))
                .mapToInt(length -> (int) length)
                .toArray();
        Settings.require(
                truthShape.length == shape.length
                        && IntStream.range(0, shape.length).allMatch(axis -> truthShape[axis] <= shape[axis]),
                "the truth must have as many axes as the pattern, and be no larger");
        double[] known =
                Waves.unitary(Restricted.expand(truth, Patterns.corner(truthShape, shape), size()), shape, false);
        return Phase.error(
                aligned(
                        Waves.unitary(
                                Restricted.expand(solution.x(), Patterns.corner(shown, shape), size()), shape, false),
                        known),
                known,
                size());
    }

    /** With the middle of its support, round the ends, in the middle of the picture. */
    private Solution centred(Solution found) {
        double[] lit = Objects.requireNonNull(found.fitted().parts().get(LIT));
        double[][] sums = new double[shape.length][2];
        IntStream.range(0, lit.length).filter(j -> lit[j] > 0).forEach(j -> {
            int[] at = Patterns.coordinates(j, shape);
            for (int axis = 0; axis < at.length; axis++) {
                sums[axis][0] += Math.cos(2 * Math.PI * at[axis] / shape[axis]);
                sums[axis][1] += Math.sin(2 * Math.PI * at[axis] / shape[axis]);
            }
        });
        int[] source = Patterns.rolled(
                shape,
                IntStream.range(0, shape.length)
                        .map(axis -> (int) Math.round(
                                (Math.atan2(sums[axis][1], sums[axis][0]) / (2 * Math.PI) - 0.5) * shape[axis]))
                        .toArray());
        return found.with(
                Restricted.select(found.x(), source, lit.length),
                found.n(),
                found.fitted().with(Map.of(LIT, Restricted.select(lit, source, lit.length))));
    }
}
