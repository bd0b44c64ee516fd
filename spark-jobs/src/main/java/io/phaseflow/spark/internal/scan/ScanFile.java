package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.hdf5.Hdf5;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a file in the layout of CXI, NeXus, PtyLab or PtyPy says of its scan. Each quantity is sought under the names that those give it. */
final class ScanFile {
    private static final String DETECTOR = ".*/detector(_1)?/",
            BEAM = ".*/(beam(_1)?|monochromator)/(incident_(beam_)?)?";
    private static final List<String> FRAMES = List.of(
            "entry_1/instrument_1/detector_1/data",
            "(.*/)?data_1/data",
            "ptychogram",
            "chunks/data",
            DETECTOR + "data",
            ".*/data/data",
            "entry/data");

    private final ArrayFile file;
    /** Whether the frames are those of a known layout. Nothing is taken from any other file. */
    private final boolean known;

    ScanFile(ArrayFile file, String frames) {
        this.file = file;
        known = FRAMES.stream().anyMatch(frames.replaceFirst("^/", "")::matches);
    }

    /** With the name of the frames, if none was given and the layout is known. */
    static ArrayRef frames(ArrayRef given, TextOptions text) throws IOException {
        Location found = given.name().isEmpty() ? given.location().probed() : null;
        if (found == null || found.isFolder()) {
            return given;
        }
        try (Bytes bytes = found.open()) {
            if (!ArrayFile.guard(given.toString(), () -> Hdf5.recognises(bytes))) {
                return given;
            }
        }
        try (ArrayFile file = Formats.open(given, text)) {
            return new ArrayRef(given.location(), first(file, FRAMES).orElse(ArrayFile.ONLY));
        }
    }

    private static Optional<String> first(ArrayFile file, List<String> patterns) {
        List<String> names = Stream.of(
                        file.names(), file.partNames(), file.unreadable().keySet())
                .flatMap(Collection::stream)
                .toList();
        return patterns.stream()
                .flatMap(pattern ->
                        names.stream().filter(Pattern.compile(pattern).asMatchPredicate()))
                .findFirst();
    }

    private Optional<String> find(String... patterns) {
        return known ? first(file, List.of(patterns)) : Optional.empty();
    }

    /** In metres, which is the unit if none is stated. */
    private NdArray lengths(String name) throws IOException {
        double unit = file.unit(name).isEmpty() ? 1 : Quantities.metres(file.unit(name));
        Settings.require(
                unit > 0,
                file.location() + ":" + name + " is in '" + file.unit(name)
                        + "', which is no known unit of length; give it by a flag");
        return Views.of(file.get(name).shape(), file.get(name).readAll().map(part -> Vectors.times(part, unit)));
    }

    /** The first or the last entry; NaN if there is none. */
    private double length(boolean last, String... patterns) throws IOException {
        Optional<String> name = find(patterns);
        double[] values =
                name.isEmpty() ? new double[0] : lengths(name.get()).readAll().re();
        return values.length == 0 ? Double.NaN : values[last ? values.length - 1 : 0];
    }

    double distance() throws IOException {
        return length(false, DETECTOR + "(detector_)?distance", "zo", "meta/distance");
    }

    double pitch(int axis) throws IOException {
        return length(axis == 1, DETECTOR + (axis == 0 ? "y" : "x") + "_pixel_size", "dxd", "meta/psize");
    }

    /** In NeXus the source's energy is the ring's, so the beam's comes first. */
    double wavelength() throws IOException {
        double stated = length(false, BEAM + "wavelength", ".*/source_1/wavelength", "wavelength");
        Optional<String> name = find(BEAM + "energy", ".*/source_1/energy", "meta/energy");
        if (stated > 0 || name.isEmpty() || file.get(name.get()).size() == 0) {
            return stated;
        }
        double energy = file.get(name.get()).readAll().re()[0];
        // With no unit, CXI means joules and PtyPy keV. No photon has a nanojoule.
        String unit = !file.unit(name.get()).isEmpty()
                ? file.unit(name.get())
                : name.get().startsWith("meta") ? "keV" : energy < 1e-9 ? "J" : energy < 100 ? "keV" : "eV";
        if (file.unit(name.get()).isEmpty() && !unit.equals("J")) {
            file.note("took the energy " + Names.brief(energy) + " as " + unit);
        }
        return Quantities.HC / (energy * Quantities.joules(unit));
    }

    @Nullable
    NdArray dark() {
        return find(DETECTOR + "data_dark").map(file::get).orElse(null);
    }

    /** Not 0 for a bad pixel. In CXI's mask those have one of the five lowest bits, and in PtyPy's weights they are 0. */
    @Nullable
    NdArray badPixels() throws IOException {
        String name = find(DETECTOR + "mask", ".*/pixel_mask", "meta/weight2d", "chunks/weights")
                .orElse("");
        if (name.isEmpty() || file.get(name).size() == 0) {
            return null;
        }
        NdArray mask = name.startsWith("chunks") ? Views.range(file.get(name), 0, 0, 1) : file.get(name);
        return Views.of(
                mask.shape(),
                mask.readAll()
                        .map(marks -> Arrays.stream(marks)
                                .map(mark -> name.contains("weight")
                                        ? (mark == 0 ? 1 : 0)
                                        : name.endsWith("/mask") ? (double) ((long) mark & 0x1f) : mark)
                                .toArray()));
    }

    /** Row and column of each window in metres; null if the file has none. */
    double @Nullable [] positions(int count) throws IOException {
        Optional<String> direct = find("encoder", "chunks/positions");
        if (direct.isPresent()) {
            return Positions.columns(lengths(direct.get()), count, direct.get(), 0, 1);
        }
        Optional<String> moves = find(".*geometry_1/translation", "(.*/)?data_1/translation", DETECTOR + "translation");
        double[] xyz = new double[3 * count];
        for (int axis = 0; axis < (moves.isPresent() ? 3 : 2); axis++) {
            Optional<String> motor = find(
                    ".*/(data|transformations(/lab_xy)?)/(lab_)?" + "xyz".charAt(axis),
                    ".*/sample/positioner_" + (axis + 1) + "/raw_value");
            if (moves.isEmpty() && motor.isEmpty()) {
                return null;
            }
            NdArray given = lengths(moves.or(() -> motor).orElseThrow());
            double[] values = moves.isEmpty()
                    ? given.readAll().re()
                    : axis < given.size() / count || axis < 2
                            ? Positions.columns(given, count, moves.get(), axis)
                            : new double[count];
            Settings.require(
                    values.length == count,
                    file.location() + " has " + values.length + " positions for " + count
                            + " frames; pass --positions");
            for (int k = 0; k < count; k++) {
                xyz[3 * k + axis] = values[k];
            }
        }
        // Translations move the sample, so the window moves the other way. By default rows run along −y, and columns
        // along −x.
        NdArray basis = find(DETECTOR + "basis_vectors").map(file::get).orElse(null);
        double[] axes = basis == null || basis.size() != 6
                ? new double[] {0, -1, 0, -1, 0, 0}
                : (basis.shape()[0] == 3 ? Views.reversed(basis) : basis)
                        .readAll()
                        .re();
        return Vectors.of(
                2 * count,
                k -> -Vectors.dot(
                        Vectors.resize(Arrays.copyOfRange(axes, k % 2 * 3, k % 2 * 3 + 3), 1),
                        Arrays.copyOfRange(xyz, k / 2 * 3, k / 2 * 3 + 3)));
    }
}
