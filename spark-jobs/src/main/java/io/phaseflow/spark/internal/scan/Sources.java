package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.linear.Image;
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
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.input.Sensor;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The small arrays that go with the frames: those that flags name, and in a CXI file those of its geometry. */
public final class Sources {
    /** Where a CXI file keeps the frames. */
    public static final String CXI_FRAMES = "entry_1/instrument_1/detector_1/data";

    private static final String DETECTOR = "entry_1/instrument_1/detector_1/",
            SOURCE = "entry_1/instrument_1/source_1/";

    /** Planck's constant times the speed of light, in J m. */
    private static final double HC = 1.986445857e-25;

    /** A scan has at least so many frames, and two scans of one area have edges within this share of its width. */
    private static final int FEWEST_FRAMES = 9;

    private static final double SAME_AREA = 0.15;

    private final Frames frames;
    private final Map<String, ArrayRef> inputs;

    /** Lengths in metres that flags give; they win over a file's. {@code focus} is the distance of a focus before the sample. */
    public record Beam(
            boolean near,
            @Nullable Double wavelength,
            @Nullable Double pixel,
            @Nullable Double distance,
            @Nullable Double focus)
            implements Serializable {}

    Sources(Frames frames, Map<String, ArrayRef> inputs) {
        this.frames = frames;
        this.inputs = inputs;
    }

    private boolean cxi() {
        return frames.ref.name().equals(CXI_FRAMES);
    }

    private @Nullable NdArray find(String flag, String inCxi) throws IOException {
        ArrayRef ref = inputs.get(flag);
        return ref != null
                ? frames.beside(ref)
                : cxi() && frames.has(inCxi) ? frames.beside(new ArrayRef(frames.ref.location(), inCxi)) : null;
    }

    /** Row and column for each frame. */
    public double[] pairs(String flag) throws IOException {
        NdArray given = find(flag, "");
        int count = frames.camera().count();
        Settings.require(given != null, "give --" + flag);
        NdArray array = Views.squeezed(Objects.requireNonNull(given));
        Settings.require(
                !array.complex()
                        && array.shape().length == 2
                        && array.size() == 2L * count
                        && (array.shape()[0] == 2 || array.shape()[1] == 2),
                "--" + flag + " is " + Shapes.text(array.shape()) + ", but there are " + count
                        + " frames, each of which needs a row and a column (see --stack-axis)");
        return (array.shape()[1] == 2 ? array : Views.reversed(array)).readAll().re();
    }

    /** Files that each have positions of their own over the same area are scans, and not parts of one. */
    void refuseSeries() throws IOException {
        ArrayRef given = inputs.get("positions");
        List<Location> files = given == null ? List.of() : Formats.members(given.location());
        if (given == null || files.size() < 2) {
            return;
        }
        double[][] boxes = new double[2][];
        for (int k = 0; k < 2; k++) {
            NdArray own = Views.squeezed(frames.beside(new ArrayRef(files.get(k), given.name())));
            double[] at = own.readAll().re();
            int width = own.shape().length == 2 && own.shape()[0] >= FEWEST_FRAMES ? (int) own.shape()[1] : 0;
            boxes[k] = Vectors.of(
                    width < 2 ? 0 : 4,
                    side -> IntStream.range(0, at.length / width)
                            .mapToDouble(row -> (side < 2 ? 1 : -1) * at[row * width + side % 2])
                            .max()
                            .orElse(0));
        }
        boolean same = boxes[0].length * boxes[1].length > 0
                && IntStream.range(0, 4)
                        .allMatch(side -> Math.abs(boxes[0][side] - boxes[1][side])
                                < SAME_AREA * (boxes[0][side % 2] + boxes[0][2 + side % 2]));
        Settings.require(
                !same,
                "the files of " + given.location()
                        + " scan the same area, so they are a series; solve each by itself with ptycho FILES:FRAMES --positions :"
                        + given.name());
    }

    /** The dark level of each pixel, or NaN for a bad one. In a CXI mask, the five lowest bits mark those. */
    double[] levels() throws IOException {
        NdArray bad = find("bad-pixels", DETECTOR + "mask");
        int[] shape = frames.camera().shape();
        NdArray marks = bad == null || inputs.containsKey("bad-pixels")
                ? bad
                : Views.of(
                        bad.shape(),
                        bad.readAll()
                                .map(bits -> Arrays.stream(bits)
                                        .map(word -> (double) ((long) word & 0x1f))
                                        .toArray()));
        return Sensor.of(find("dark", DETECTOR + "data_dark"), marks, shape[0] * shape[1], false)
                .dark();
    }

    private double length(@Nullable Double given, String inCxi, String flag) throws IOException {
        NdArray stored = given != null ? null : find("", inCxi);
        double length = given != null
                ? given
                : stored != null && stored.size() > 0 ? stored.readAll().re()[0] : Double.NaN;
        Settings.require(
                length > 0 && Double.isFinite(length),
                "this geometry needs " + flag + (cxi() ? ", since the file has no usable " + inCxi : ""));
        return length;
    }

    public Experiment ptychography(Beam beam, boolean fixedProbe) throws IOException {
        int[] shape = frames.camera().shape();
        double[] pixel = new double[2];
        double[] fresnel = new double[beam.near ? 2 : 0];
        for (int axis = 0;
                axis < 2
                        && (beam.near
                                || cxi()
                                || beam.wavelength != null
                                || beam.distance != null
                                || beam.pixel != null);
                axis++) {
            double wavelength = beam.wavelength == null && find("", SOURCE + "wavelength") == null
                    ? HC / length(null, SOURCE + "energy", "--wavelength")
                    : length(beam.wavelength, SOURCE + "wavelength", "--wavelength");
            double distance = length(beam.distance, DETECTOR + "distance", "--distance");
            double pitch = length(beam.pixel, DETECTOR + (axis == 0 ? "y" : "x") + "_pixel_size", "--detector-pixel");
            double magnification = beam.focus == null ? 1 : (distance + beam.focus) / beam.focus;
            pixel[axis] = beam.near ? pitch / magnification : wavelength * distance / (shape[axis] * pitch);
            if (beam.near) {
                fresnel[axis] = wavelength * distance / magnification / (pixel[axis] * pixel[axis]);
            }
        }
        return new Ptychography(
                cxi() && !inputs.containsKey("positions") ? translations(pixel) : pairs("positions"),
                probe(shape),
                fixedProbe,
                fresnel,
                pixel);
    }

    private double[] probe(int[] shape) throws IOException {
        NdArray given = find("probe", "");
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

    /** Translations move the sample, so the window moves the other way. By default rows run along −y, and columns along −x. */
    private double[] translations(double[] pixel) throws IOException {
        NdArray moves = find("", "entry_1/sample_1/geometry_1/translation");
        int count = frames.camera().count();
        Settings.require(
                moves != null && Arrays.equals(moves.shape(), new long[] {count, 3}),
                frames.ref.location() + " has no sample_1/geometry_1/translation of " + count + "x3; pass --positions");
        double[] xyz = Objects.requireNonNull(moves).readAll().re();
        NdArray basis = find("", DETECTOR + "basis_vectors");
        double[] axes = basis == null || basis.size() != 6
                ? new double[] {0, -1, 0, -1, 0, 0}
                : (basis.shape()[0] == 3 ? Views.reversed(basis) : basis)
                        .readAll()
                        .re();
        return IntStream.range(0, 2 * count)
                .mapToDouble(k -> -Vectors.dot(
                                Vectors.resize(Arrays.copyOfRange(axes, k % 2 * 3, k % 2 * 3 + 3), 1),
                                Arrays.copyOfRange(xyz, k / 2 * 3, k / 2 * 3 + 3))
                        / pixel[k % 2])
                .toArray();
    }

    public Experiment fourier(double[] optics, double height, int upsample, @Nullable Integer tile) throws IOException {
        return new FourierPtychography(
                microscope(optics),
                pairs("illumination"),
                height,
                upsample,
                Objects.requireNonNullElse(tile, FourierPtychography.TILE));
    }

    public Experiment focal(double[] optics, double step) {
        return new FocalStack(microscope(optics), step);
    }

    /** From the wavelength, the pixel, the NA and the index. */
    private static Microscope microscope(double[] optics) {
        return new Microscope(optics[0], optics[1], optics[2], optics[3]);
    }

    /** Null if there is none. */
    double @Nullable [] support() throws IOException {
        NdArray mask = find("support", "");
        return mask == null ? null : mask.readAll().re();
    }

    public Experiment single() throws IOException {
        NdArray mask = find("support", "");
        Settings.require(Shapes.size(Shapes.longs(frames.lengths())) <= 1 << 28, "the pattern has over 2^28 readings");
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
