package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Reshaped;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Catalog;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.Closeable;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where the frames of a scan are, and what is known of the detector. Each JVM opens them itself, once.
 */
public final class Frames implements Serializable, Closeable {
    private static final long serialVersionUID = 1;

    final ArrayRef ref;
    final boolean intensities;
    final Readout readout;
    final boolean single;
    private final TextOptions text;
    private Catalog catalog;
    private final double[] dark;
    private final double saturation;
    private transient @Nullable ArrayFile file;
    private transient @Nullable Open stored;
    private int[] raster = {};

    /**  {@code dark} is empty, or each pixel's level, with NaN for a bad one. */
    Frames(
            ArrayRef ref,
            boolean intensities,
            Readout readout,
            boolean single,
            TextOptions text,
            double[] dark,
            double saturation) {
        this.single = single;
        this.ref = ref;
        this.intensities = intensities;
        this.readout = readout;
        this.text = text;
        catalog = new Catalog(text);
        this.dark = dark;
        this.saturation = saturation;
    }

    /** As frames × height × width. */
    private NdArray stack(NdArray given) {
        NdArray squeezed = Views.squeezed(given);
        int rank = squeezed.shape().length;
        NdArray array = single && rank > 0 && rank < 3
                ? Views.permuted(
                        squeezed,
                        IntStream.range(0, 3)
                                .map(axis -> Math.max(-1, axis + rank - 3))
                                .toArray())
                : squeezed;
        if (rank == 4 && !single) {
            NdArray grid = readout.stackLast() ? Views.permuted(squeezed, new int[] {2, 3, 0, 1}) : squeezed;
            long[] shape = grid.shape();
            raster = Shapes.ints(Arrays.copyOf(shape, 2));
            array = Reshaped.of(grid, new long[] {shape[0] * shape[1], shape[2], shape[3]});
        }
        Settings.require(
                array.shape().length == 3 && !array.complex() && array.size() > 0,
                ref + " is " + Shapes.text(given.shape())
                        + (single
                                ? "; a pattern is real, with one to three axes"
                                : "; frames are real and K x H x W or Ny x Nx x H x W, or the reverse with --stack-axis last"));
        return readout.stackLast() && rank == 3 && !single ? Views.moved(array, 2, 0) : array;
    }

    Camera camera() {
        return readout.applied(stored());
    }

    /** Ny and Nx, if the frames have two axes that count them. */
    int[] raster() {
        stored();
        return raster;
    }

    /** The frames before they are cropped and binned. */
    synchronized Camera stored() {
        if (stored == null) {
            try {
                file = catalog.open(ref);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            stored = new Open(stack(file.get(ref.name())));
        }
        return stored;
    }

    private final class Open implements Camera {
        private final NdArray array;

        Open(NdArray array) {
            this.array = array;
        }

        @Override
        public int count() {
            return Math.toIntExact(array.shape()[0]);
        }

        @Override
        public int[] shape() {
            return Shapes.ints(Arrays.copyOfRange(array.shape(), 1, 3));
        }

        /** A saturated reading is skipped. */
        @Override
        public double[] read(int frame, int[] box) {
            double[] y;
            int width = shape()[1];
            try {
                y = array.read(new long[] {frame, box[0], box[1]}, new int[] {1, box[2], box[3]})
                        .re();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            for (int j = 0; j < y.length; j++) {
                double level = y[j] >= saturation && Double.isFinite(y[j])
                        ? Double.NaN
                        : y[j] - (dark.length == 0 ? 0 : dark[(box[0] + j / box[3]) * width + box[1] + j % box[3]]);
                y[j] = intensities ? level : level * Math.abs(level);
            }
            return y;
        }
    }

    @Override
    public synchronized void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }

    /** With the levels of a sensor, and a readout that is placed. */
    Frames seenBy(double[] levels, Readout placed) {
        Frames seen = new Frames(ref, intensities, placed, single, text, levels, saturation);
        // What is open stays open: a compressed file is unpacked only once.
        seen.file = file;
        seen.catalog = catalog;
        seen.stored = stored == null ? null : seen.new Open(stored.array);
        seen.raster = raster;
        return seen;
    }

    /** Another array of the same file, or of another. */
    NdArray beside(ArrayRef other) throws IOException {
        return other.file().equals(ref.file())
                ? file().get(other.name())
                : within(other, own -> {
                    NdArray array = own.get(other.name());
                    Memory.require(32.0 * array.size(), other.toString());
                    return Views.of(array.shape(), array.readAll());
                });
    }

    /** Reads something of an open file. */
    interface Reader<T> {
        T from(ArrayFile file) throws IOException;
    }

    <T> T within(ArrayRef other, Reader<T> reader) throws IOException {
        if (other.location().sameAs(ref.location())
                && other.file().name().equals(ref.file().name())) {
            return reader.from(file());
        }
        try (ArrayFile own = Formats.open(other, text)) {
            return reader.from(own);
        }
    }

    ArrayFile file() {
        stored();
        return Objects.requireNonNull(file);
    }

    /** The axes of a single pattern. */
    int[] lengths() {
        return IntStream.concat(IntStream.of(camera().count()), Arrays.stream(camera().shape()))
                .filter(length -> length > 1)
                .toArray();
    }
}
