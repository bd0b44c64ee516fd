package io.phaseflow.spark.internal.solve;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.measurement.Block;
import io.phaseflow.internal.measurement.DenseRows;
import io.phaseflow.internal.measurement.Layout;
import io.phaseflow.internal.measurement.Layout.Kind;
import io.phaseflow.internal.measurement.Readings;
import io.phaseflow.internal.measurement.RowOperator;
import io.phaseflow.internal.measurement.Signals;
import io.phaseflow.internal.measurement.Units;
import io.phaseflow.internal.solver.Settings;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayFile;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.solve.Inputs.Role;
import io.phaseflow.spark.internal.storage.Location;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The open inputs of a solve, as blocks and columns. Its units are rows, masks or matrices. */
final class Dataset implements Closeable {
    private static final int PLAIN_NUMBERS = 1 << 15;

    final Layout layout;
    final int columns;

    /** The shape of one signal. */
    final int[] shape;

    private final Inputs inputs;
    private final Map<Location, ArrayFile> files = new LinkedHashMap<>();
    private final Orientation arrays;
    private final @Nullable SignalColumns start;

    Dataset(Inputs inputs) throws IOException {
        this.inputs = inputs;
        arrays = orient();
        int n = Shapes.size(arrays.shape());
        Kind kind = inputs.role == Role.MASKS
                ? Kind.DIFFRACTION
                : inputs.role == Role.QUADRATIC
                        ? Kind.QUADRATIC
                        : inputs.role == Role.MATRIX && arrays.map().sparse() != null ? Kind.SPARSE : Kind.DENSE;
        layout = new Layout(
                kind,
                n,
                arrays.map().shape()[0] * (kind == Kind.DIFFRACTION ? n : 1),
                arrays.map().complex() || inputs.role == Role.PHASES || kind == Kind.DIFFRACTION);
        long[] measured = arrays.readings().shape();
        if (measured[measured.length - 1] > 1 << 30) {
            throw new InputException(inputs.readings + " has more than 2^30 columns; solve them in parts");
        }
        columns = (int) measured[measured.length - 1];
        int[] said = inputs.arrangement.shape();
        shape = said != null ? said : arrays.shape();
        if (Shapes.size(Shapes.longs(shape)) != n) {
            throw new InputException("--shape " + Shapes.text(Shapes.longs(shape)) + " does not have the " + n
                    + " entries of the signal");
        }
        start = inputs.start == null ? null : signals(inputs.start, true);
    }

    private ArrayFile file(ArrayRef ref) throws IOException {
        ArrayFile file = files.get(ref.location());
        if (file == null) {
            file = Formats.open(ref.location(), inputs.arrangement.text());
            files.put(ref.location(), file);
        }
        return file;
    }

    private NdArray array(ArrayRef ref) throws IOException {
        NdArray array = file(ref).get(ref.name());
        if (array.size() == 0) {
            throw new InputException(ref + " is empty (" + Shapes.text(array.shape()) + ")");
        }
        return array;
    }

    private Orientation orient() throws IOException {
        NdArray map = array(inputs.map);
        NdArray readings = array(inputs.readings);
        if (inputs.role == Role.PHASES && map.complex()) {
            throw new InputException(
                    inputs.map + " is complex, but --phases takes angles in radians; pass it as --matrix");
        }
        if (inputs.role != Role.QUADRATIC && readings.complex()) {
            throw new InputException(
                    inputs.readings + " is complex, but amplitudes and intensities are real; save its modulus");
        }
        Orientation found = Orientation.of(inputs, map, readings);
        if (found != null) {
            return found;
        }
        NdArray otherReadings = file(inputs.readings).otherReading(other -> Orientation.of(inputs, map, other) != null);
        NdArray otherMap = otherReadings != null
                ? map
                : file(inputs.map).otherReading(other -> Orientation.of(inputs, other, readings) != null);
        if (otherMap == null) {
            String rule = inputs.role == Role.MASKS
                    ? "the patterns must have the shape of the masks, with perhaps a last axis of bands"
                    : "there must be one measurement for each " + (inputs.role == Role.QUADRATIC ? "matrix" : "row");
            throw new InputException(inputs.map + " is " + Shapes.text(map.shape()) + " but " + inputs.readings + " is "
                    + Shapes.text(readings.shape()) + "; " + rule
                    + (Math.max(map.shape().length, readings.shape().length) > 2 ? " (see --stack-axis)" : ""));
        }
        return Objects.requireNonNull(
                Orientation.of(inputs, otherMap, otherReadings != null ? otherReadings : readings));
    }

    /** An array with a signal for each column, such as the start or the truth. */
    SignalColumns signals(ArrayRef ref, boolean oneForAll) throws IOException {
        return SignalColumns.of(ref.toString(), array(ref), layout.n(), columns, oneForAll);
    }

    /** The settings with this column's start, if one was given. */
    Settings settingsFor(int column, Settings settings) throws IOException {
        return start == null ? settings : settings.withStart(Signals.of(start.column(column), layout.n()));
    }

    List<String> notes() {
        return Stream.concat(files.values().stream().flatMap(file -> file.notes().stream()), Stream.of(arrays.note()))
                .filter(note -> !note.isEmpty())
                .toList();
    }

    long units() {
        return Units.count(layout);
    }

    /** The memory that all blocks take, without their measurements. */
    double bytes(Precision precision) {
        SparseArray sparse = arrays.map().sparse();
        if (layout.kind() == Kind.SPARSE && sparse != null) {
            return sparse.values().re().length * (layout.complex() ? 20.0 : 12.0) + 12.0 * layout.rows();
        }
        return Units.bytes(layout, precision);
    }

    RowOperator operator(long first, int count, Precision precision) {
        SparseArray sparse = arrays.map().sparse();
        if (layout.kind() == Kind.SPARSE && sparse != null) {
            return sparse.block(first, count, inputs.map.toString());
        }
        if (layout.kind() != Kind.DENSE) {
            Slab slab = entries(first, count);
            return Units.operator(
                    layout, arrays.shape(), slab.re(), slab.im(), first, precision, inputs.map.toString());
        }
        DenseRows block = new DenseRows(count, layout.n(), layout.complex(), precision);
        for (int done = 0, size = rowsAtOnce(); done < count; done += size) {
            Slab slab = entries(first + done, Math.min(size, count - done));
            for (int i = 0; i < Math.min(size, count - done); i++) {
                long row = first + done + i;
                block.set(done + i, slab.re(), slab.im(), i * layout.n(), () -> inputs.map + ", row " + row);
            }
        }
        return block;
    }

    /** Plain rows pass through the cache a few at a time. Other layouts pay for each read, so they get whole blocks. */
    private int rowsAtOnce() {
        return arrays.map().cheapRows() && layout.kind() == Kind.DENSE
                ? Math.max(1, PLAIN_NUMBERS / layout.width())
                : Units.perBlock(layout, units());
    }

    /** The memory that one thread takes while it reads the map: the numbers, and a copy that turns or converts them. */
    double readingBytes() {
        double parts = layout.complex() ? 2 : 1;
        return layout.kind() == Kind.SPARSE
                ? 0
                : 2 * parts * Units.onHeap(8.0 * rowsAtOnce() * Units.numbersEach(layout) / parts);
    }

    private Slab entries(long first, int count) {
        Slab slab = read(arrays.map(), first, count, -1, 0);
        return inputs.role != Role.PHASES
                ? slab
                : new Slab(
                        Arrays.stream(slab.re()).map(Math::cos).toArray(),
                        Arrays.stream(slab.re()).map(Math::sin).toArray());
    }

    /** All blocks without their measurements, read by the threads at hand. */
    List<RowOperator> operators(Precision precision) {
        int size = Units.perBlock(layout, units());
        RowOperator[] operators = new RowOperator[(int) ((units() + size - 1) / size)];
        Parallel.forEach(
                operators.length,
                k -> operators[k] =
                        operator((long) k * size, (int) Math.min(size, units() - (long) k * size), precision));
        return List.of(operators);
    }

    /** The measurements that these units make in each of some columns. */
    List<Readings> readings(long first, int count, int firstColumn, int columnCount, Settings settings) {
        int rank = arrays.readings().shape().length;
        Slab slab = read(Views.moved(arrays.readings(), rank - 1, 1), first, count, firstColumn, columnCount);
        int each = Units.rowsEach(layout);
        List<Readings> all = new ArrayList<>();
        for (int k = 0; k < columnCount; k++) {
            Slab column = Slab.zeros(count * each, slab.im() != null);
            for (int unit = 0; unit < count; unit++) {
                slab.copyTo((unit * columnCount + k) * each, column, unit * each, each);
            }
            column = inputs.arrangement.centered() ? column.map(this::uncentered) : column;
            try {
                all.add(
                        layout.quadratic()
                                ? Readings.quadratic(column.re(), column.imaginaryOrZeros(), first)
                                : Readings.of(column.re(), inputs.intensities, settings.saturation(), first * each));
            } catch (InputException e) {
                throw new InputException(
                        inputs.readings + (columns > 1 ? ", column " + (firstColumn + k) : "") + ": " + e.getMessage(),
                        e);
            }
        }
        return all;
    }

    /** Moves zero frequency from the centre of each pattern to its first entry, as {@code ifftshift} does. */
    private double[] uncentered(double[] patterns) {
        int[] lengths = arrays.shape();
        double[] current = patterns;
        for (int axis = lengths.length - 1, inner = 1; axis >= 0; inner *= lengths[axis--]) {
            int line = lengths[axis] * inner;
            int shift = lengths[axis] / 2 * inner;
            double[] next = new double[current.length];
            for (int at = 0; at < current.length; at += line) {
                System.arraycopy(current, at + shift, next, at, line - shift);
                System.arraycopy(current, at, next, at + line - shift, shift);
            }
            current = next;
        }
        return current;
    }

    private static Slab read(NdArray array, long first, int count, int firstColumn, int columnCount) {
        try {
            return (firstColumn < 0 ? array : Views.range(array, 1, firstColumn, columnCount)).slice(0, first, count);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The blocks of a range of units for one column, each read when it is asked for. */
    Iterator<Block> blocks(long from, long to, int column, Settings settings) {
        return Units.blocks(
                layout,
                from,
                to,
                (first, count) -> new Block(
                        operator(first, count, settings.precision()),
                        readings(first, count, column, 1, settings).get(0),
                        first * Units.rowsEach(layout)));
    }

    @Override
    public void close() throws IOException {
        for (ArrayFile file : files.values()) {
            file.close();
        }
    }
}
