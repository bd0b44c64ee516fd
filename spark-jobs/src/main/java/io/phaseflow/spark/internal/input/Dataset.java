package io.phaseflow.spark.internal.input;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Model;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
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
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The open inputs of a solve, as blocks and columns. Its units are rows, masks or matrices. */
public final class Dataset implements Closeable {

    public final Layout layout;
    public final int columns;

    /** The shape of one signal. */
    public final int[] shape;

    private final Inputs inputs;
    private final Map<ArrayRef, ArrayFile> files = new LinkedHashMap<>();
    private final Orientation arrays;
    private final MapArray map;
    private final Sensor sensor;

    /** Where zero frequency lies in a pattern, and so the source of each entry; null and none if it is first. */
    private final int @Nullable [] center;

    private final int[] uncentered;

    private final @Nullable SignalColumns start;

    Dataset(Inputs inputs) throws IOException {
        this.inputs = inputs;
        arrays = orient();
        int n = Shapes.size(arrays.shape());
        map = inputs.role.open(inputs.map.toString(), arrays, inputs.known.period());
        layout = map.layout();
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
        int[] pattern = layout.storage().pattern();
        int[] stated = inputs.known.center();
        if (stated != null
                && (stated.length != pattern.length
                        || IntStream.range(0, stated.length).anyMatch(k -> stated[k] >= pattern[k]))) {
            throw new InputException("--center must be a pixel of the " + Shapes.text(Shapes.longs(pattern))
                    + " patterns, counting from 0");
        }
        center = stated == null && inputs.arrangement.centered() ? Patterns.middle(pattern) : stated;
        uncentered = center == null ? new int[0] : Patterns.rolled(pattern, center);
        ArrayRef dark = inputs.known.dark();
        ArrayRef bad = inputs.known.badPixels();
        sensor = Sensor.of(
                dark == null ? null : array(dark),
                bad == null ? null : array(bad),
                pattern.length > 0 ? layout.rowsEach() : columns,
                pattern.length == 0);
        start = inputs.start == null ? null : signals(inputs.start, true);
    }

    private ArrayFile file(ArrayRef ref) throws IOException {
        ArrayFile file = files.get(ref.file());
        if (file == null) {
            file = inputs.catalog.open(ref);
            files.put(ref.file(), file);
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
        String key = inputs.known.key();
        NdArray readings = key == null
                ? array(inputs.readings)
                : KeyJoin.arranged(
                        array(inputs.readings),
                        array(new ArrayRef(inputs.readings.location(), key)),
                        array(new ArrayRef(inputs.map.location(), key)));
        inputs.role.check(inputs, map, readings);
        Orientation found = inputs.role.orient(inputs.arrangement, map, readings);
        if (found != null) {
            return found;
        }
        NdArray otherReadings = file(inputs.readings)
                .otherReading(
                        inputs.readings.name(), other -> inputs.role.orient(inputs.arrangement, map, other) != null);
        NdArray otherMap = otherReadings != null
                ? map
                : file(inputs.map)
                        .otherReading(
                                inputs.map.name(),
                                other -> inputs.role.orient(inputs.arrangement, other, readings) != null);
        if (otherMap == null) {

            throw new InputException(inputs.map + " is " + Shapes.text(map.shape()) + " but " + inputs.readings + " is "
                    + Shapes.text(readings.shape()) + "; " + inputs.role.rule()
                    + (Math.max(map.shape().length, readings.shape().length) > 2 ? " (see --stack-axis)" : ""));
        }
        return Objects.requireNonNull(
                inputs.role.orient(inputs.arrangement, otherMap, otherReadings != null ? otherReadings : readings));
    }

    /** An array with a signal for each column, such as the start or the truth. */
    public SignalColumns signals(ArrayRef ref, boolean oneForAll) throws IOException {
        return SignalColumns.of(ref.toString(), array(ref), layout.n(), columns, oneForAll);
    }

    /** The settings with this column's start, if one was given. */
    public Settings settingsFor(int column, Settings settings) {
        try {
            return start == null
                    ? settings
                    : settings.with(Key.START, Signals.of(start.column(column), layout.n()))
                            .validated();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The shape of the camera whose pixels are the columns; none unless the readings are frames. */
    public int[] frame() throws IOException {
        long[] stack = Views.squeezed(array(inputs.readings)).shape();
        int first = inputs.arrangement.stackAxis() == Inputs.StackAxis.LAST ? 0 : 1;
        return stack.length == 3 && stack[first] * stack[first + 1] == columns
                ? Shapes.ints(Arrays.copyOfRange(stack, first, first + 2))
                : new int[0];
    }

    public List<String> notes() {
        return Stream.concat(files.values().stream().flatMap(file -> file.notes().stream()), Stream.of(arrays.note()))
                .filter(note -> !note.isEmpty())
                .toList();
    }

    public RowOperator operator(long first, int count, Precision precision) {
        return map.blocks().read(first, count, precision, false);
    }

    /**
     * Whether the rows should stay in their file. The default method reads them a few times, which a copy on the heap
     * would not repay.
     */
    public boolean mapped(Settings settings) {
        return map.mappable() != null
                && (map.mappable() == Precision.SINGLE || settings.get(Key.PRECISION) == Precision.DOUBLE)
                && columns == 1
                && settings.isAuto()
                && settings.get(Key.NARROW)
                && !settings.hasPrior()
                && (double) layout.rows() * layout.width() >= Units.WORTH_PACKING;
    }

    /** The memory that one thread takes while it reads the map. */
    public double readingBytes() {
        return map.readingBytes();
    }

    /** All blocks without their measurements, read by the threads at hand. */
    public List<RowOperator> operators(Precision precision, boolean mapped) {
        int size = layout.perBlock(layout.units());
        RowOperator[] operators = new RowOperator[(int) ((layout.units() + size - 1) / size)];
        // Each thread reads one run of blocks, so that its stream from a store never jumps.
        int runs = Math.min(operators.length, Parallel.threads());
        Parallel.forEach(
                runs,
                run -> LongStream.range(
                                Units.boundary(operators.length, run, runs),
                                Units.boundary(operators.length, run + 1, runs))
                        .forEach(k -> operators[(int) k] = map.blocks()
                                .read(k * size, (int) Math.min(size, layout.units() - k * size), precision, mapped)));
        return List.of(operators);
    }

    /** The measurements that these units make in each of some columns. */
    public List<Readings> readings(long first, int count, int firstColumn, int columnCount, Settings settings) {
        int rank = arrays.readings().shape().length;
        Slab slab = read(
                Views.range(Views.moved(arrays.readings(), rank - 1, 1), 1, firstColumn, columnCount), first, count);
        int each = layout.rowsEach();
        List<Readings> all = new ArrayList<>();
        for (int k = 0; k < columnCount; k++) {
            boolean copied = columnCount > 1 || sensor.dark().length > 0;
            Slab column = copied ? Slab.zeros(count * each, slab.im() != null) : slab;
            for (int unit = 0; copied && unit < count; unit++) {
                slab.copyTo((unit * columnCount + k) * each, column, unit * each, each);
            }
            double saturation = sensor.correct(column.re(), firstColumn + k, settings.get(Key.SATURATION));
            column = center != null ? column.map(this::uncentered) : column;
            try {
                all.add(Model.of(layout)
                        .readings(column.re(), column.im(), inputs.intensities, saturation, first * each));
            } catch (InputException e) {
                throw new InputException(
                        inputs.readings + (columns > 1 ? ", column " + (firstColumn + k) : "") + ": " + e.getMessage(),
                        e);
            }
        }
        return all;
    }

    /** Moves zero frequency to the first entry of each pattern. */
    private double[] uncentered(double[] patterns) {
        double[] moved = new double[patterns.length];
        for (int k = 0; k < moved.length; k++) {
            moved[k] = patterns[k - k % uncentered.length + uncentered[k % uncentered.length]];
        }
        return moved;
    }

    /** The settings with what the diagnosis must know of how the readings were given. */
    public Settings described(Settings settings) throws IOException {
        ArrayRef support = inputs.known.support();
        double[] inside = support == null
                ? null
                : SignalColumns.of(support.toString(), array(support), layout.n(), 1, true)
                        .column(0);
        inside = inside == null || inside.length == layout.n()
                ? inside
                : new Shape(layout.n()).map(new Image(inside, new Shape(layout.n()))::modulus);
        return settings.with(Key.SUPPORT, inside)
                .with(Key.INTENSITIES, inputs.intensities)
                .with(Key.CENTER, center)
                .with(Key.CENTER_IS_SURE, inputs.known.center() != null);
    }

    /** The measurements that these units make in the first of these columns, carrying the others. */
    public Readings readings(long first, int count, List<Integer> chosen, Settings settings) {
        int low = chosen.get(0);
        if (IntStream.range(0, chosen.size()).allMatch(k -> chosen.get(k) == low + k)) {
            return Readings.together(readings(first, count, low, chosen.size(), settings));
        }
        return Readings.together(chosen.stream()
                .map(column -> readings(first, count, column, 1, settings).get(0))
                .toList());
    }

    /** The blocks of the first column on these operators, each with readings that were read for it alone. */
    public List<Block> joined(List<RowOperator> operators, Settings settings) {
        List<Block> blocks = new ArrayList<>();
        long first = 0;
        for (RowOperator operator : operators) {
            int count = (int) operator.layout().units();
            blocks.add(new Block(operator, readings(first, count, List.of(0), settings), first * layout.rowsEach()));
            first += count;
        }
        return blocks;
    }

    static Slab read(NdArray array, long first, int count) {
        try {
            return array.slice(0, first, count);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The blocks of a range of units for one column, each read when it is asked for. */
    public Iterator<Block> blocks(long from, long to, List<Integer> chosen, Settings settings) {
        return Units.blocks(
                layout,
                from,
                to,
                (first, count) -> new Block(
                        operator(first, count, settings.get(Key.PRECISION)),
                        readings(first, count, chosen, settings),
                        first * layout.rowsEach()));
    }

    @Override
    public void close() throws IOException {
        for (ArrayFile file : files.values()) {
            file.close();
        }
    }
}
