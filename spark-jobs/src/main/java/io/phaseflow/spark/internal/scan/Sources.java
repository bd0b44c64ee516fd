package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.cdi.SinglePattern;
import io.phaseflow.internal.model.fpm.FourierPtychography;
import io.phaseflow.internal.model.psf.FocalStack;
import io.phaseflow.internal.model.ptycho.Ptychography;
import io.phaseflow.internal.optics.Microscope;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.input.Sensor;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The small arrays that go with the frames: those that flags name, and those of the file's own layout. */
public final class Sources {

    final Frames frames;
    private final ScanFile file;
    private final Map<String, ArrayRef> inputs;

    /** {@code onLight} says that a crop with no corner lies around the light, and not in the middle. */
    Sources(Frames stored, Map<String, ArrayRef> inputs, int @Nullable [] center, boolean onLight) throws IOException {
        this.inputs = inputs;
        file = new ScanFile(stored.file(), stored.ref.name());
        int[] shape = stored.stored().shape();
        Function<String, Optional<ArrayRef>> named = flag -> Optional.ofNullable(inputs.get(flag));
        double[] levels = Sensor.of(
                        named.apply("dark").isPresent()
                                ? stored.beside(named.apply("dark").orElseThrow())
                                : file.dark(),
                        named.apply("bad-pixels").isPresent()
                                ? stored.beside(named.apply("bad-pixels").orElseThrow())
                                : file.badPixels(),
                        shape[0] * shape[1],
                        false)
                .dark();
        Frames corrected = stored.seenBy(levels, stored.readout);
        double[] light = onLight && stored.readout.crop().length == 2 && center == null
                ? ScanGeometry.meanFrame(corrected.stored())
                : null;
        int[] middle = light != null
                ? IntStream.range(0, 2)
                        .map(axis -> Math.floorMod(
                                Math.round(new Shape(shape).centroid(light, axis) * shape[axis]), shape[axis]))
                        .toArray()
                : center != null && center.length == 2 ? center : Patterns.middle(shape);
        frames = stored.readout.whole() ? corrected : stored.seenBy(levels, stored.readout.placed(shape, middle));
    }

    private @Nullable NdArray find(String flag) throws IOException {
        ArrayRef ref = inputs.get(flag);
        return ref == null ? null : frames.beside(ref);
    }

    public Experiment ptychography(ScanGeometry geometry, boolean fixedProbe) throws IOException {
        Positions.refuseSeries(frames, inputs.get("positions"));
        return geometry.experiment(
                frames, file, inputs.get("positions"), probe(frames.camera().shape()), fixedProbe);
    }

    static Experiment ptychography(
            double[] positions, double[] probe, boolean fixedProbe, double[] fresnel, double[] pixel) {
        return new Ptychography(positions, probe, fixedProbe, fresnel, pixel);
    }

    private double[] probe(int[] shape) throws IOException {
        NdArray given = find("probe");
        if (given == null) {
            return new double[0];
        }
        NdArray array = Views.squeezed(given);
        long[] lengths = array.shape();
        int size = shape[0] * shape[1];
        Settings.require(
                lengths.length >= 2
                        && lengths.length <= 3
                        && lengths[lengths.length - 2] == shape[0]
                        && lengths[lengths.length - 1] == shape[1]
                        && array.size() <= 8L * size,
                "--probe is " + Shapes.text(given.shape())
                        + "; it must be as large as a frame, or a stack of up to 8 such modes");
        Slab modes = array.readAll();
        return IntStream.range(0, modes.re().length / size)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(Phase.complex(
                        modes.map(part -> Arrays.copyOfRange(part, k * size, (k + 1) * size))
                                .vector(),
                        size)))
                .toArray();
    }

    public Experiment fourier(double[] optics, double height, int upsample, @Nullable Integer tile) throws IOException {
        return new FourierPtychography(
                microscope(optics),
                Positions.columns(
                        Objects.requireNonNull(find("illumination")),
                        frames.camera().count(),
                        "--illumination",
                        0,
                        1),
                height,
                upsample,
                Objects.requireNonNullElse(tile, FourierPtychography.TILE));
    }

    public Experiment focal(double[] optics, double step) {
        return new FocalStack(microscope(optics), step);
    }

    /** From the wavelength, the pixel, the NA and the index. */
    private Microscope microscope(double[] optics) {
        return new Microscope(optics[0], optics[1] * frames.readout.bin(), optics[2], optics[3]);
    }

    /** Null if there is none. */
    double @Nullable [] support() throws IOException {
        NdArray mask = find("support");
        return mask == null ? null : mask.readAll().re();
    }

    public Experiment single() throws IOException {
        NdArray mask = find("support");
        Settings.require(
                Shapes.size(Shapes.longs(frames.lengths())) <= 1 << 28, "the pattern has over 2^28 measurements");
        return new SinglePattern(
                frames.lengths(),
                mask == null
                        ? frames.lengths()
                        : Shapes.ints(Views.squeezed(mask).shape()));
    }

    static Image image(NdArray array) throws IOException {
        return new Image(
                Phase.complex(array.readAll().vector(), (int) array.size()), new Shape(Shapes.ints(array.shape())));
    }

    /** As {@link Key#EARLIER}; null without {@code --start}. */
    @Nullable
    Map<String, double[]> earlier() throws IOException {
        ArrayRef x = inputs.get("start");
        if (x == null) {
            return null;
        }
        Settings.require(
                x.location().name().equals("x.npy")
                        && x.location().sibling("lit.npy").exists(),
                "--start takes the folder of an earlier result of this command");
        Image image = image(frames.beside(x));
        Map<String, double[]> parts = new TreeMap<>(
                Map.of("x", image.z(), Experiment.SHAPE, image.shape().numbers()));
        for (String name : ScanFiles.PARTS) {
            Location file = x.location().sibling(name + ".npy");
            if (file.exists()) {
                NdArray part = frames.beside(new ArrayRef(file, ArrayFile.ONLY));
                parts.put(name, part.readAll().vector());
                if (part.complex()) {
                    parts.put(
                            Experiment.PUPIL_SHAPE,
                            Arrays.stream(part.shape())
                                    .skip(part.shape().length - 2L)
                                    .asDoubleStream()
                                    .toArray());
                }
            }
        }
        Settings.require(
                parts.values().stream().allMatch(values -> Double.isFinite(Vectors.norm(values))),
                "the result that --start names has a value that is NaN or infinite");
        return parts;
    }
}
