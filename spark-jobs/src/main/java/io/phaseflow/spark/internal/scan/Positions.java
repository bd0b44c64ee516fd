package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The row and column of each frame, as a user's table has them.
 *
 * @param unit in metres, or 0 for pixels
 */
record Positions(double[] values, double unit) {
    /** A header such as x_um, Y (nm) or pos_x[m]. */
    private static final Pattern HEADER =
            Pattern.compile("(?i)(?:.*[^a-z])?([xy])(?:_?pos\\w*?)?(?:[ _/(\\[]+([^ )\\]]+)[)\\]]?)?");
    /** A scan has at least so many frames, and two scans of one area have edges within this share of its width. */
    private static final int FEWEST_FRAMES = 9;

    private static final double SAME_AREA = 0.15;

    /** Some columns of a table with a row, or else a column, for each frame. */
    static double[] columns(NdArray given, int count, String name, int... wanted) throws IOException {
        long[] shape = Views.squeezed(given).shape();
        long width = given.size() / count;
        Settings.require(
                !given.complex()
                        && shape.length >= 2
                        && given.size() == width * count
                        && (width == 2 || width == 3)
                        && (shape[0] == width || shape[shape.length - 1] == width),
                name + " is " + Shapes.text(shape) + ", but there are " + count
                        + " frames, each of which needs a row and a column (see --stack-axis)");
        double[] all = given.readAll().re();
        return Vectors.of(
                wanted.length * count,
                k -> shape[shape.length - 1] == width
                        ? all[k / wanted.length * (int) width + wanted[k % wanted.length]]
                        : all[wanted[k % wanted.length] * count + k / wanted.length]);
    }

    /** Two columns are row and column, and three are x, y and z, unless headers name x and y. {@code stated} is the unit that a flag gives. */
    static Positions read(ArrayFile file, String name, int count, @Nullable String stated) throws IOException {
        Map<String, MatchResult> axes = new HashMap<>();
        file.partNames().stream()
                .map(HEADER::matcher)
                .filter(Matcher::matches)
                .forEach(header -> axes.putIfAbsent(header.group(1).toLowerCase(Locale.ROOT), header.toMatchResult()));
        MatchResult x = axes.get("x");
        MatchResult y = axes.get("y");
        if (!name.isEmpty() || x == null || y == null) {
            NdArray array = file.get(name);
            boolean xyz = array.size() == 3L * count;
            return new Positions(
                    columns(array, count, "--positions", xyz ? 1 : 0, xyz ? 0 : 1),
                    unit(stated != null ? stated : file.unit(name)));
        }
        double[][] both = {
            file.get(y.group()).readAll().re(), file.get(x.group()).readAll().re()
        };
        Settings.require(
                both[0].length == count,
                "--positions has " + both[0].length + " rows, but there are " + count + " frames (see --stack-axis)");
        Settings.require(
                stated != null || Objects.equals(x.group(2), y.group(2)),
                "the headers " + x.group() + " and " + y.group() + " differ in their unit; use one for both");
        return new Positions(
                Vectors.of(2 * count, k -> both[k % 2][k / 2]),
                unit(
                        stated != null
                                ? stated
                                : x.group(2) != null && Quantities.metres(x.group(2)) > 0 ? x.group(2) : ""));
    }

    private static double unit(String name) {
        double unit = name.matches("|px|pix|pixels?") ? 0 : Quantities.metres(name);
        Settings.require(
                unit >= 0, "the positions are in '" + name + "'; pass --positions-unit with m, mm, um, nm or px");
        return unit;
    }
    /** Files that each have positions of their own over the same area are scans, and not parts of one. */
    static void refuseSeries(Frames frames, @Nullable ArrayRef given) throws IOException {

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
}
