package io.phaseflow.internal.calibration;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Storage;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.Verdict;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Patterns that are shifted fit exactly, by the signal times a ramp. That shows only because most objects have most of
 * their light near zero frequency.
 */
final class Centring {
    private static final int SMALLEST = 256;

    private Centring() {}

    static Solution checked(Solution solution, Storage storage, Settings settings) {
        int[] pattern = storage.pattern();
        if (pattern.length == 0
                || solution.n() < SMALLEST
                || !settings.corrects()
                || settings.get(Key.CENTER_IS_SURE)
                || solution.residuals().energy() == 0) {
            return solution;
        }
        int[] places = Patterns.corner(storage.signalShape(), pattern);
        int[] centre = Objects.requireNonNullElse(settings.find(Key.CENTER), new int[pattern.length])
                .clone();
        double[] spectrum = spectrum(solution.x(), places, pattern);
        Solution checked = solution;
        boolean centred = settings.find(Key.CENTER) != null;
        int[] shift = Arrays.stream(pattern)
                .map(length -> centred ? -(length / 2) : length / 2)
                .toArray();
        if (low(spectrum, pattern, shift) > 0.75
                && (solution.x().length > solution.n() || Arrays.stream(pattern).allMatch(length -> length % 2 == 0))) {
            checked = shifted(
                    solution,
                    places,
                    pattern,
                    shift,
                    centred
                            ? "The patterns are not centred, though --centered was given, and were taken so."
                            : "The patterns are centred, and were taken so, as with --centered.");
            spectrum = spectrum(checked.x(), places, pattern);
            Arrays.setAll(centre, axis -> centre[axis] + shift[axis]);
        }
        int peak = 0;
        for (int k = 0; k < spectrum.length; k++) {
            peak = spectrum[k] > spectrum[peak] ? k : peak;
        }
        if (spectrum[peak] * spectrum.length / solution.n() < 0.35
                || spectrum[peak] < 4 * spectrum[0]
                || !checked.status().usable()
                || solution.x().length == solution.n()) {
            return checked;
        }
        int[] at = Patterns.coordinates(peak, pattern);
        return checked.with(
                Verdict.unreliable("The answer has a phase ramp, as when the patterns are off centre. Pass --center "
                        + text(axis -> centre[axis] + at[axis], pattern) + " if they are, or --center "
                        + text(axis -> centre[axis], pattern) + " if the object is tilted."));
    }

    private static String text(IntUnaryOperator coordinate, int[] pattern) {
        return IntStream.range(0, pattern.length)
                .mapToObj(axis -> Integer.toString(Math.floorMod(coordinate.applyAsInt(axis), pattern[axis])))
                .collect(Collectors.joining(","));
    }

    /** Each frequency's share of the power. */
    private static double[] spectrum(double[] x, int[] places, int[] pattern) {
        int size = Arrays.stream(pattern).reduce(1, Math::multiplyExact);
        int n = places.length;
        double total = size * Vectors.dot(x, x);
        double[] power = new double[size];
        if (Fourier.suitsFloats(pattern)) {
            Planes<float[]> wave = new Planes<>(new float[size], new float[size], 0);
            double unit = 1 / Math.sqrt(total);
            for (int j = 0; j < n; j++) {
                wave.re()[places[j]] = (float) (unit * x[j]);
                wave.im()[places[j]] = x.length > n ? (float) (unit * x[n + j]) : 0;
            }
            Fourier.ofFloats(pattern).forward(wave);
            for (int k = 0; k < size; k++) {
                power[k] = wave.re()[k] * wave.re()[k] + wave.im()[k] * wave.im()[k];
            }
            return power;
        }
        double[] re = Patterns.expand(Arrays.copyOf(x, n), places, size);
        double[] im = Patterns.expand(Arrays.copyOfRange(x, n, 2 * n), places, size);
        Fourier.ofDoubles(pattern).forward(new Planes<>(re, im, 0));
        for (int k = 0; k < size; k++) {
            power[k] = (re[k] * re[k] + im[k] * im[k]) / total;
        }
        return power;
    }

    /** The share within an eighth of each axis of this frequency. */
    private static double low(double[] spectrum, int[] pattern, int[] frequency) {
        int[] box = Arrays.stream(pattern).map(length -> 1 + length / 8 * 2).toArray();
        int[] source = Patterns.rolled(
                pattern,
                IntStream.range(0, box.length)
                        .map(axis -> frequency[axis] - box[axis] / 2)
                        .toArray());
        return Arrays.stream(Patterns.corner(box, pattern))
                .mapToDouble(k -> spectrum[source[k]])
                .sum();
    }

    private static Solution shifted(Solution solution, int[] places, int[] pattern, int[] shift, String note) {
        int n = solution.n();
        double[] angles = Arrays.stream(places)
                .mapToDouble(place -> {
                    int[] at = Patterns.coordinates(place, pattern);
                    return -2
                            * Math.PI
                            * IntStream.range(0, at.length)
                                    .mapToDouble(axis ->
                                            (double) ((long) at[axis] * shift[axis] % pattern[axis]) / pattern[axis])
                                    .sum();
                })
                .toArray();
        UnaryOperator<double[]> ramp = v -> {
            double[] out = new double[v.length];
            int half = v.length / 2;
            for (int j = 0; j < half; j++) {
                double cos = Math.cos(angles[j % n]);
                double sin = Math.sin(angles[j % n]);
                out[j] = cos * v[j] - sin * v[half + j];
                out[half + j] = cos * v[half + j] + sin * v[j];
            }
            return out;
        };
        double[] turned = ramp.apply(Phase.complex(solution.x(), n));
        double[] x = Phase.fixed(turned, n);
        double re = Vectors.dot(turned, x);
        double im = Vectors.dot(Phase.rotate(turned, n, 0, 1), x);
        Map<String, double[]> parts = new TreeMap<>(solution.fitted().parts());
        parts.computeIfPresent(Fitted.MODES, (name, modes) -> ramp.apply(modes));
        parts.replaceAll(
                (name, values) -> Fitted.complex(name) ? Phase.rotate(values, values.length / 2, re, im) : values);
        return solution.with(solution.verdict().and(note))
                .with(
                        Arrays.copyOf(x, solution.x().length),
                        n,
                        new Fitted(
                                parts,
                                Stream.concat(solution.fitted().corrections().stream(), Stream.of(note))
                                        .toList(),
                                solution.fitted().unseen()));
    }
}
