package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Values of the parts of a scan in a geometry, and their residual. */
record Fit(Geometry geometry, Map<String, double[]> parts, double residual) {
    private static final List<String> ORDER =
            List.of(Geometry.OBJECT, Geometry.PROBE, Geometry.SHIFTS, Geometry.GAIN, Geometry.BACKGROUND);

    static Fit of(Geometry geometry, double[] object, double[] probe) {
        return new Fit(geometry, Map.of(Geometry.OBJECT, object, Geometry.PROBE, probe), Double.POSITIVE_INFINITY);
    }

    /** With an object that changes nothing. */
    static Fit clear(Geometry geometry, double[] probe) {
        return of(geometry, Waves.polar(geometry.area(), j -> 1, j -> 0), probe);
    }

    /** Empty if there is no such part. */
    double[] get(String name) {
        return parts.getOrDefault(name, new double[0]);
    }

    Fit with(String name, double[] values) {
        Map<String, double[]> changed = new TreeMap<>(parts);
        changed.put(name, values);
        return new Fit(geometry, changed, residual);
    }

    Fit in(Geometry other) {
        return new Fit(other, parts, residual);
    }

    Unknowns unknowns() {
        Unknowns all = Unknowns.NONE;
        for (String name : ORDER) {
            all = all.with(name, get(name).length);
        }
        return all;
    }

    double[] vector() {
        Unknowns all = unknowns();
        double[] z = new double[all.size()];
        parts.forEach((name, values) -> all.put(z, name, values));
        return z;
    }

    Fit at(double[] z, double reached) {
        Unknowns all = unknowns();
        Map<String, double[]> moved = new TreeMap<>();
        all.names().forEach(name -> moved.put(name, all.get(z, name)));
        return new Fit(geometry, moved, reached);
    }

    /** The modes of the probe. */
    List<double[]> modes() {
        int length = 2 * geometry.optics().size();
        double[] probe = get(Geometry.PROBE);
        return IntStream.range(0, probe.length / length)
                .mapToObj(k -> Arrays.copyOfRange(probe, k * length, (k + 1) * length))
                .toList();
    }

    Fit withModes(List<double[]> modes) {
        return with(
                Geometry.PROBE, modes.stream().flatMapToDouble(Arrays::stream).toArray());
    }

    /** Σ|P|² over the modes. */
    double[] light() {
        List<double[]> modes = modes();
        double[] light = new double[geometry.optics().size()];
        modes.forEach(mode -> Arrays.setAll(light, j -> light[j] + Waves.power(mode, j)));
        return light;
    }

    /** Σ|P|² over the frames that cover each pixel of the object. */
    double[] coverage() {
        double[] sum = new double[geometry.area()];
        double[] light = light();
        forEachLine((gain, own, there, count) -> Kernels.BEST.axpy(gain, light, own, sum, there, count));
        return sum;
    }

    /** Σ|O|² over the frames, for each pixel of the probe. */
    double[] exposure() {
        double[] object = get(Geometry.OBJECT);
        double[] power = new double[geometry.area()];
        Arrays.setAll(power, j -> Waves.power(object, j));
        double[] sum = new double[geometry.optics().size()];
        forEachLine((gain, own, there, count) -> Kernels.BEST.axpy(gain, power, there, sum, own, count));
        return sum;
    }

    @FunctionalInterface
    private interface Line {
        void of(double gain, int inProbe, int inObject, int count);
    }

    private void forEachLine(Line action) {
        double[] shifts = get(Geometry.SHIFTS);
        double[] gains = get(Geometry.GAIN);
        int width = geometry.optics().width();
        geometry.used().stream().forEach(k -> {
            int at = geometry.corner(k, 0, shifts.length > 0 ? shifts[2 * k] : 0) * geometry.canvas()[1]
                    + geometry.corner(k, 1, shifts.length > 0 ? shifts[2 * k + 1] : 0);
            for (int i = 0; i < geometry.optics().height(); i++) {
                action.of(gains.length > 0 ? gains[k] * gains[k] : 1, i * width, at + i * geometry.canvas()[1], width);
            }
        });
    }

    /** 1 where the coverage is at least this share of the largest. */
    double[] lit(double share) {
        double[] coverage = coverage();
        double least = share * Arrays.stream(coverage).max().orElse(0);
        return Arrays.stream(coverage).map(sum -> sum > least ? 1 : 0).toArray();
    }

    /** How many frames light a typical pixel. */
    double overlap() {
        return geometry.used().cardinality() * extent(light()) / extent(coverage());
    }

    private static double extent(double[] light) {
        return Math.pow(Arrays.stream(light).sum(), 2) / Vectors.dot(light, light);
    }
}
