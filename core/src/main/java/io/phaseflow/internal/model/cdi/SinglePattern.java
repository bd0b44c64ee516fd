package io.phaseflow.internal.model.cdi;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.Field;
import io.phaseflow.Status;
import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Registration;
import io.phaseflow.internal.imaging.RingCorrelation;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.PhotonNoise;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One oversampled diffraction pattern of this shape, whose planes are the camera's frames.
 *
 * @param supportShape that of the support in the settings, and so of the answer; it lies in the first corner
 */
public record SinglePattern(int[] shape, int[] supportShape) implements Experiment {
    static final String BLUR = "blur";
    /** A blur must leave at most this share of the residual; it also smooths a wrong fit. */
    private static final double BLUR_HELPS = 0.6;

    private static final int SHELLS = 32;
    /** So many of the dimmest counts can stand alone by chance. */
    private static final int LEAST_SPIKE = 20;

    /** Two measurements for each pixel are as many as it has unknowns; noise needs a margin. */
    private static final double LEAST_OVERSAMPLING = 2.5;

    /** How far the best starts may differ on clean data, and on noisy; and the residual that a fit may leave above twice the noise. */
    private static final double SAME = 1e-3, ALIKE = 0.3, MOST_RESIDUAL = 0.15;

    /** The polish ends about here. */
    private static final double EXACT = 1e-7;

    @Override
    public List<String> ambiguities() {
        return List.of("global phase", "a shift", "the twin image: the mirrored conjugate");
    }

    /** Planes of a smaller shape in the first corner of the pattern's. */
    double[] padded(double[] planes, int[] own) {
        Settings.require(
                own.length == shape.length
                        && IntStream.range(0, shape.length).allMatch(axis -> own[axis] <= shape[axis])
                        && planes.length % new Shape(own).size() == 0
                        && Vectors.norm(planes) > 0,
                "a support, start or truth must have as many axes as the pattern, be no larger, and not be all 0");
        return Patterns.expand(planes, Patterns.corner(own, shape), new Shape(shape).size());
    }

    /** With zero frequency first, and NaN where missing. Unless told, that is at the corner or in the middle, whichever has the light. */
    double[] amplitudes(Camera camera, Settings settings) {
        Shape grid = new Shape(shape);
        double[] y = IntStream.range(0, camera.count())
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(camera.read(k)))
                .toArray();
        boolean screens = BadPixels.sought(settings);
        // Negative values that are all the same mark gaps.
        boolean gaps = screens && Arrays.stream(y).filter(v -> v < 0).distinct().count() == 1;
        double least = screens ? Arrays.stream(y).filter(v -> v > 0).min().orElse(0) : Double.NaN;
        double[] b = grid.map(j -> (gaps && y[j] < 0) || (y[j] > LEAST_SPIKE * least && BadPixels.spike(y, j, grid, 0))
                ? Double.NaN
                : Math.sqrt(Math.max(0, y[j])));
        int[] told = settings.find(Key.CENTER);
        return Stream.of(new int[shape.length], Patterns.middle(shape))
                .map(centre -> Patterns.select(b, Patterns.rolled(shape, told != null ? told : centre), b.length))
                .min(Comparator.comparingDouble(
                        moved -> Vectors.total(grid.map(j -> moved[j] > 0 ? moved[j] * grid.squaredFrequency(j) : 0))))
                .orElseThrow();
    }

    @Override
    public Solution solve(Host host, Settings settings) {
        Shape grid = new Shape(shape);
        Settings.require(
                settings.autoChoosesStart()
                        && !settings.asksForTerms()
                        && !settings.get(Key.POSITIONS)
                        && settings.get(Key.HOLDOUT) == 0
                        && settings.find(Key.SPARSE) == null,
                "a single pattern has its own method and starts, and takes no terms, modes, holdout or sparsity");
        host.reserve(16.0 * grid.size() * (3 * settings.get(Key.STARTS) + 12 * Parallel.threads()));
        double[] b = amplitudes(host.camera(), settings);
        double[] y = Arrays.stream(b).filter(v -> v >= 0).map(v -> v * v).toArray();
        Settings.require(
                Vectors.max(y) > 0 && Vectors.max(y) < 1e200,
                "the pattern is all zero or missing, or has an infinite measurement");
        double gain = PhotonNoise.gain(y);
        double photon = Arrays.stream(y).allMatch(v -> PhotonNoise.whole(v / gain)) ? gain : Double.NaN;
        double floor = Math.sqrt(photon
                * Arrays.stream(y)
                        .map(v -> PhotonNoise.truthsMisfit(v / photon))
                        .sum()
                / Vectors.total(y));
        List<Solution> found = starts(host, settings.started(), floor);
        Solution best = found.get(0);
        double[] blur = Picture.of(best).get(BLUR);
        Picture first = settings.find(Key.SUPPORT) == null ? centred(Picture.of(best)) : Picture.of(best);
        double level = Math.max(EXACT, settings.exactLevel());
        boolean exact = best.residual() <= level;
        Image reference = first.image().dft();
        List<Image> spectra = found.stream()
                .filter(one -> one.residual() <= (exact ? level : 1.5 * best.residual()))
                .limit(Math.max(2, (found.size() + 1) / 2))
                .map(one -> aligned(new Image(one.x(), grid).dft(), reference))
                .toList();
        Image mean = spectra.stream()
                .reduce((sum, next) -> sum.plus(1, next))
                .orElseThrow()
                .times(1.0 / spectra.size());
        double apart = spectra.size() == 1
                ? (exact ? 0 : 1)
                : Vectors.quantile(
                        spectra.stream()
                                .skip(1)
                                .mapToDouble(one -> Phase.error(one.z(), reference.z(), grid.size()))
                                .toArray(),
                        0.5);

        RingCorrelation rings = transferFunction(spectra, mean, b, photon);
        double oversampling = y.length / Vectors.total(first.lit());
        String kept = spectra.size() + " of " + found.size();
        Verdict verdict = ImageVerdict.of(
                exact,
                best.residual(),
                floor,
                "the best " + kept + " starts agree down to a period of " + rings.text(0) + ".",
                new ImageVerdict.Check(
                        Arrays.stream(shape).filter(length -> length > 1).count() < 2,
                        "In one dimension very many signals have the same pattern, whatever their support; measure with masks, and use solve."),
                new ImageVerdict.Check(
                        oversampling < LEAST_OVERSAMPLING,
                        "The pattern has only " + brief(oversampling)
                                + " measurements for each pixel of the support, too little oversampling to single out the object; sample it more finely, or tighten the support."),
                new ImageVerdict.Check(
                        apart > (exact ? SAME : ALIKE)
                                || (!exact
                                        && (Double.isInfinite(rings.period())
                                                || best.residual()
                                                        > MOST_RESIDUAL + (Double.isNaN(floor) ? 0 : 2 * floor))),
                        "The residual is " + brief(best.residual()) + ", and the best starts (" + kept + ") "
                                + (apart == 1 ? "confirm nothing" : "differ by " + brief(apart))
                                + ". The oversampling may be too little, the beamstop too large, or the support wrong; give --support or --nonnegative, or more --starts."));
        return rings.addedTo(picture(exact ? first.image() : mean.inverseDft(), first.lit(), settings))
                .with(
                        NOISE_FLOOR,
                        DoubleStream.of(floor).filter(Double::isFinite).toArray())
                .solution(
                        best.status() == Status.BUDGET && !exact
                                ? Verdict.budget("Out of time", best.residual())
                                : verdict,
                        new Solution.Residuals(best.residual(), Double.NaN, Vectors.total(y)),
                        best.trace(),
                        b.length - y.length,
                        blur.length == 0
                                ? List.of()
                                : List.of("The beam is partially coherent: a Gaussian blur of "
                                        + Arrays.stream(blur)
                                                .mapToObj(Names::brief)
                                                .collect(Collectors.joining(" by ")) + " pixels was fitted."));
    }

    /** The closest first. If they leave far more than noise, as many again are tried with partial coherence. */
    private List<Solution> starts(Host host, Settings settings, double floor) {
        Function<Boolean, List<Solution>> all = blurred -> host
                .each(IntStream.range(0, settings.get(Key.STARTS))
                        .<Host.Task>mapToObj(k -> new Projections(this, k, blurred, settings))
                        .toList())
                .stream()
                .sorted(Comparator.comparingDouble(Solution::residual))
                .toList();
        List<Solution> sharp = all.apply(false);
        double residual = sharp.get(0).residual();
        if (settings.find(Key.FIT) != null
                || settings.outOfTime()
                || residual < Reconstruction.QUIET
                || residual < 1.5 * floor) {
            return sharp;
        }
        List<Solution> blurred = all.apply(true);
        return blurred.get(0).residual() < BLUR_HELPS * residual ? blurred : sharp;
    }

    static boolean real(Settings settings) {
        return settings.get(Key.NONNEGATIVE) || settings.find(Key.SIGNAL) == Field.REAL;
    }

    private Picture picture(Image found, double[] lit, Settings settings) {
        int size = found.size();
        boolean given = settings.find(Key.SUPPORT) != null;
        double[] x = Phase.fixed(found.z(), size);
        Arrays.setAll(
                x,
                j -> (real(settings) && j >= size) || (given && lit[j % size] == 0)
                        ? 0
                        : settings.get(Key.NONNEGATIVE) ? Math.max(0, x[j]) : x[j]);
        int[] shown = given ? supportShape : shape;
        int[] corner = Patterns.corner(shown, shape);
        return new Picture(
                new Image(Patterns.select(x, corner, size), new Shape(shown)),
                new double[2],
                Patterns.select(lit, corner, size));
    }

    /** The phase retrieval transfer function; 0 where counts have under a photon in a speckle, on which starts can agree wrongly. */
    private static RingCorrelation transferFunction(List<Image> spectra, Image mean, double[] b, double photon) {
        return RingCorrelation.of(
                SHELLS,
                b.length,
                j -> b[j] >= 0 ? Math.sqrt(mean.shape().squaredFrequency(j)) : 1,
                List.of(
                        mean::modulus,
                        j -> spectra.stream().mapToDouble(one -> one.modulus(j)).sum() / spectra.size(),
                        j -> b[j] * b[j]),
                sums -> new double[] {
                    sums[2] < photon * sums[3] ? 0 : sums[0] / sums[1], 0.5 + 0.45 / Math.sqrt(spectra.size())
                });
    }

    /** The spectrum, or its twin's, with the shift and the phase that bring it nearest to the reference. */
    private static Image aligned(Image spectrum, Image reference) {
        return Stream.of(spectrum, spectrum.conjugate())
                .map(one -> Registration.shifted(one, reference))
                .max(Comparator.comparingDouble(one -> Vectors.dot(one.z(), reference.z())))
                .orElseThrow();
    }

    @Override
    public Registration.Score score(Picture found, Image truth) {
        Function<Image, Image> spectrum =
                image -> new Image(padded(image.z(), image.shape().lengths()), new Shape(shape)).dft();
        Image known = spectrum.apply(truth);
        Image moved = aligned(spectrum.apply(found.image()), known);
        double error = Phase.error(Vectors.resize(moved.z(), known.norm()), known.z(), known.size());
        return new Registration.Score(
                error,
                error,
                Registration.period(RingCorrelation.ofSpectra(
                        moved, known, j -> Math.sqrt(known.shape().squaredFrequency(j)), 1)));
    }

    /** With the middle of its support, round the ends, in the middle of the image. */
    private Picture centred(Picture found) {
        int[] first = IntStream.range(0, shape.length)
                .map(axis -> (int) Math.round((found.image().shape().centroid(found.lit(), axis) - 0.5) * shape[axis]))
                .toArray();
        return new Picture(
                found.image().rolled(first),
                found.pixel(),
                Patterns.select(found.lit(), Patterns.rolled(shape, first), found.lit().length));
    }
}
