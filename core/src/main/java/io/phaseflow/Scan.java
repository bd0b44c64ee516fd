package io.phaseflow;

import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.model.cdi.SinglePattern;
import io.phaseflow.internal.model.fpm.FourierPtychography;
import io.phaseflow.internal.model.psf.FocalStack;
import io.phaseflow.internal.model.ptycho.Ptychography;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.OptionsAccess;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.LibraryResult;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Frames of intensities from a scan or a stack, with their geometry. Each frame is in C order, NaN marks a missing
 * reading, and lengths are in metres. The arrays are read when the scan is solved.
 *
 * <p>The result's signal is the picture. Among its fitted parts, {@code shape} is that picture's height and width.
 */
public final class Scan {
    private final Held camera;
    private final Experiment experiment;

    private record Held(int[] shape, double[][] frames, double saturation) implements Camera {
        Held(int[] shape, double[][] frames) {
            this(shape, frames, Double.POSITIVE_INFINITY);
        }

        Held {
            Settings.require(
                    shape.length == 2
                            && Stream.of(frames).allMatch(frame -> frame.length == (long) shape[0] * shape[1]),
                    "each frame must have height x width entries");
        }

        @Override
        public int count() {
            return frames.length;
        }

        @Override
        public double[] read(int frame, int[] box) {
            return IntStream.range(0, box[2] * box[3])
                    .mapToDouble(j -> frames[frame][(box[0] + j / box[3]) * shape[1] + box[1] + j % box[3]])
                    .map(y -> y >= saturation && Double.isFinite(y) ? Double.NaN : y)
                    .toArray();
        }
    }

    private Scan(Held camera, Experiment experiment) {
        this.camera = camera;
        this.experiment = experiment;
    }

    private static double[] flat(double[][] pairs) {
        return Stream.of(pairs).flatMapToDouble(Arrays::stream).toArray();
    }

    /** Far-field ptychography, with the row and column of each window in pixels of the object, from any origin. */
    public static Scan ptychography(int[] shape, double[][] frames, double[][] positions) {
        return new Scan(new Held(shape, frames), new Ptychography(flat(positions)));
    }

    /** Fourier ptychography, with the row and column sines of the direction to each LED. The pixel is that at the sample. */
    public static Scan fourierPtychography(
            int[] shape, double[][] frames, double[][] sines, double wavelength, double pixel, double aperture) {
        return new Scan(
                new Held(shape, frames),
                new FourierPtychography(
                        new Microscope(wavelength, pixel, aperture, 1),
                        flat(sines),
                        Double.POSITIVE_INFINITY,
                        0,
                        FourierPtychography.TILE));
    }

    /** Pictures of a point at planes {@code step} apart, in a medium of this index. The signal is the pupil. */
    public static Scan focalStack(
            int[] shape,
            double[][] frames,
            double step,
            double wavelength,
            double pixel,
            double aperture,
            double index) {
        return new Scan(
                new Held(shape, frames), new FocalStack(new Microscope(wavelength, pixel, aperture, index), step));
    }

    /** One oversampled pattern of two or three axes, with zero frequency first or in the middle. A support has its shape. */
    public static Scan singlePattern(int[] shape, double[] intensities) {
        Settings.require(
                shape.length >= 1
                        && shape.length <= 3
                        && intensities.length > 0
                        && Arrays.stream(shape).asLongStream().reduce(1, Math::multiplyExact) == intensities.length,
                "the pattern must have one to three axes, and an entry for each of their pixels");
        return new Scan(
                new Held(new int[] {1, intensities.length}, new double[][] {intensities}),
                new SinglePattern(shape, shape));
    }

    private Ptychography ptychography() {
        if (experiment instanceof Ptychography scan) {
            return scan;
        }
        throw new InputException("only ptychography has a probe and a near field");
    }

    /** The same ptychography from this probe, which is refined unless it is {@code fixed}. */
    public Scan withProbe(Signal probe, boolean fixed) {
        Ptychography old = ptychography();
        return new Scan(
                camera,
                new Ptychography(
                        old.positions(),
                        Phase.complex(Signals.values(probe), probe.size()),
                        fixed,
                        old.fresnel(),
                        old.pixel()));
    }

    /** The same ptychography in the near field, with the pixel and the distance of the equivalent parallel beam. */
    public Scan inNearField(double wavelength, double pixel, double distance) {
        Ptychography old = ptychography();
        double fresnel = wavelength * distance / (pixel * pixel);
        Settings.require(
                wavelength > 0 && pixel > 0 && Double.isFinite(fresnel),
                "the wavelength and the pixel must be above 0");
        return new Scan(
                camera,
                new Ptychography(
                        old.positions(), old.probe(), old.fixedProbe(), new double[] {fresnel, fresnel}, new double[] {
                            pixel, pixel
                        }));
    }

    /**
     * Solves with the threads of this JVM.
     *
     * @throws InputException if the data or the options cannot be used
     */
    public Result solve(Options options) {
        Settings settings = OptionsAccess.settings(options);
        Camera clipped = new Held(camera.shape(), camera.frames(), settings.get(Key.SATURATION));
        Solution solution = Parallel.within(settings.get(Key.THREADS), () -> experiment.solve(() -> clipped, settings));
        return new LibraryResult(solution, Kernels.warnings(List.of(Kernels.BEST.name())), experiment.ambiguities());
    }
}
