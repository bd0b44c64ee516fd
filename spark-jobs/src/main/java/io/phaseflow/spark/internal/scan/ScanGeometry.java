package io.phaseflow.spark.internal.scan;

import io.phaseflow.InputException;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Fresnel;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.format.ArrayRef;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * What flags say of the geometry of ptychography. They win over a file. Lengths are in metres.
 *
 * @param focus the distance of a focus before the sample
 * @param unit that of the positions
 * @param raster the positions as a regular scan
 */
public record ScanGeometry(
        boolean near,
        @Nullable Double wavelength,
        @Nullable Double pitch,
        @Nullable Double distance,
        @Nullable Double focus,
        @Nullable String unit,
        @Nullable Raster raster,
        @Nullable Aperture aperture)
        implements Serializable {
    /** The frames whose mean shows where the light is. */
    private static final int SAMPLE = 16;
    /** A scan in pixels spans more than this. */
    private static final double LEAST_SPAN = 0.5;

    /** The shape is Ny and Nx, or null if the frames have it. */
    public record Raster(double down, double across, int @Nullable [] shape) implements Serializable {}

    /** The convergence semi-angle of an electron probe in radians, and its defocus if that is known. */
    public record Aperture(double angle, @Nullable Double defocus) implements Serializable {}

    static double[] meanFrame(Camera camera) {
        double[] sum = new double[new Shape(camera.shape()).size()];
        for (int k = 0, count = Math.min(SAMPLE, camera.count()); k < count; k++) {
            double[] y = camera.read((int) ((long) k * camera.count() / count));
            Arrays.setAll(sum, j -> sum[j] + (y[j] > 0 ? y[j] / count : 0));
        }
        return sum;
    }

    /** In pixels, from the area that has over half the disc's typical intensity. That is where the middle of the light lies. */
    private static double discRadius(Camera camera) {
        double[] sorted = Arrays.stream(meanFrame(camera)).sorted().toArray();
        int middle = sorted.length - 1;
        for (double rest = Vectors.total(sorted) / 2 - sorted[middle]; rest > 0 && middle > 0; rest -= sorted[middle]) {
            middle--;
        }
        double level = sorted[middle] / 2;
        return Math.sqrt(Arrays.stream(sorted).filter(y -> y > level).count() / Math.PI);
    }

    private static double known(@Nullable Double given, Callable<Double> stored) {
        return given != null ? given : ArrayFile.guard("the geometry", stored);
    }

    /** {@code positions} and {@code probe} are the arrays that flags name, if any. */
    Experiment experiment(
            Frames frames, ScanFile file, @Nullable ArrayRef positions, double[] probe, boolean fixedProbe)
            throws IOException {
        int[] shape = frames.camera().shape();
        Positions given = positions(frames, file, positions);
        double[] values = given.values();
        double span = Vectors.max(Vectors.of(values.length, k -> Math.abs(values[k] - values[k % 2])));
        double metres = given.unit() == 0 && unit == null && span > 0 && span < LEAST_SPAN ? 1 : given.unit();
        double lambda = known(wavelength, file::wavelength);
        double radius = aperture == null ? Double.NaN : discRadius(frames.camera());
        double[] pixel = new double[2];
        double[] fresnel = new double[near ? 2 : 0];
        for (int axis = 0; axis < 2; axis++) {
            int own = axis;
            double z = known(distance, file::distance);
            double step = known(pitch, () -> file.pitch(own)) * frames.readout.bin();
            double magnification = focus == null ? 1 : (z + focus) / focus;
            double size = aperture != null
                    ? lambda * radius / (shape[axis] * aperture.angle)
                    : near ? step / magnification : lambda * z / (shape[axis] * step);
            boolean whole = size > 0 && Double.isFinite(size) && lambda > 0 && (aperture != null || z > 0);
            Settings.require(
                    whole
                            || !(near
                                    || metres > 0
                                    || wavelength != null
                                    || distance != null
                                    || pitch != null
                                    || aperture != null),
                    (metres > 0 ? "the positions are lengths, so the" : "this") + " geometry needs "
                            + (!(lambda > 0)
                                    ? "--wavelength or --voltage"
                                    : !(z > 0) ? "--distance, or --convergence-angle" : "--detector-pixel"));
            pixel[axis] = whole ? size : 0;
            if (near) {
                fresnel[axis] = lambda * z / magnification / (size * size);
            }
        }
        if (metres != given.unit()) {
            frames.file().note("took the positions as metres, since they span under a pixel");
        }
        // Positions in pixels are those of the object that the frames give as they are stored.
        double[] scale = Vectors.of(
                2,
                axis -> near
                        ? 1.0 / frames.readout.bin()
                        : (double) shape[axis]
                                * frames.readout.bin()
                                / frames.stored().shape()[axis]);
        Double defocus = aperture == null ? null : aperture.defocus;
        return Sources.ptychography(
                Vectors.of(
                        values.length, k -> metres > 0 ? values[k] * metres / pixel[k % 2] : values[k] * scale[k % 2]),
                probe.length > 0 || defocus == null
                        ? probe
                        : focused(new Shape(shape), radius, lambda * defocus / (pixel[0] * pixel[0])),
                fixedProbe,
                fresnel,
                pixel);
    }

    /** The probe of a clear disc, at this Fresnel number beyond its focus. */
    private static double[] focused(Shape shape, double radius, double number) {
        return Image.real(
                        shape,
                        j -> Math.max(
                                0,
                                Math.min(
                                        1,
                                        radius
                                                + 0.5
                                                - Math.hypot(
                                                        shape.frequency(j, 0) * shape.height(),
                                                        shape.frequency(j, 1) * shape.width()))))
                .times(new Fresnel(new double[] {number, number}).transfer(shape, 0))
                .inverseDft()
                .centred()
                .z();
    }

    private Positions positions(Frames frames, ScanFile file, @Nullable ArrayRef named) throws IOException {
        int count = frames.camera().count();
        Settings.require(named == null || raster == null, "give --positions or --scan-step, not both");
        if (named != null) {
            return frames.within(named, own -> Positions.read(own, named.name(), count, unit));
        }
        if (raster != null) {
            int[] grid = raster.shape != null ? raster.shape : frames.raster();
            Settings.require(
                    grid.length == 2 && (long) grid[0] * grid[1] == count,
                    "--scan-step needs frames of Ny x Nx x H x W, or a --scan-shape that has all " + count
                            + " of them");
            return new Positions(
                    Vectors.of(
                            2 * count,
                            k -> k % 2 == 0
                                    ? Math.floorDiv(k / 2, grid[1]) * raster.down
                                    : k / 2 % grid[1] * raster.across),
                    1);
        }
        double[] stored = file.positions(count);
        if (stored == null) {
            throw new InputException(
                    frames.ref.location() + " has no positions of a known layout; give --positions or --scan-step");
        }
        return new Positions(stored, 1);
    }
}
