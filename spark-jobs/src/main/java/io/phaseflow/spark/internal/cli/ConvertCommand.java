package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.internal.pass.Units;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.Shards;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Copies an array into another format, a slab at a time. */
@Command(description = "Writes an array in another format, without holding it in memory.")
final class ConvertCommand implements Commands.Action {
    @Parameters(index = "0", paramLabel = "ARRAY", description = "FILE, or FILE:name.")
    private String from = "";

    @Parameters(
            index = "1",
            paramLabel = "OUT",
            description = "A name ending in .npy, .mat, .csv, .parquet, .tif or .h5; with --shards, a folder.")
    private String to = "";

    @Option(names = "--shards", paramLabel = "S", description = "Write a folder of this many .npy shards.")
    private @Nullable Integer shards;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description =
                    "The MAT variable, Parquet column or HDF5 dataset to write (default: the array's name, or x).")
    private @Nullable String name;

    @Option(names = "--overwrite", description = "Replace OUT.")
    private boolean overwrite;

    @Mixin
    private TextFlags text;

    @Mixin
    ConfFlags conf;

    @Override
    public String output(CommandLine.ParseResult flags) {
        return to;
    }

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        ArrayRef ref = ArrayRef.parse(from);
        Location target = Location.of(to);
        if (name != null && !name.matches("[A-Za-z]\\w{0,62}")) {
            throw new InputException("--name must be a letter and then letters, digits or underscores");
        }
        refuseOwnInput(ref.location(), target);
        try (ArrayFile file = Formats.open(ref, text.options())) {
            NdArray array = file.get(ref.name());
            file.notes().forEach(note -> err.println("note: " + note));
            if (shards != null) {
                shards(array, shards, target);
            } else {
                Formats.Output format = format(target);
                target.writeFile(draft -> format.write(
                        array,
                        name != null
                                ? name
                                : ref.name().isEmpty() ? file.names().get(0) : ref.name(),
                        draft));
            }
            out.println("wrote " + target + " (" + Shapes.text(array.shape()) + ")");
        }
        return 0;
    }

    /** The target may be no file of the input, nor hold one, nor join a folder of them. */
    private static void refuseOwnInput(Location input, Location target) throws IOException {
        List<Location> replaced =
                Stream.concat(Stream.of(target), target.list().stream()).toList();
        for (Location member : target.exists() ? Formats.members(input) : List.<Location>of()) {
            for (Location old : replaced) {
                if (member.sameAs(old) || input.sameAs(old)) {
                    throw new InputException(target + " is the input, or holds it; choose another name");
                }
            }
        }
        if (input.isFolder() && input.sameAs(target.sibling("."))) {
            throw new InputException(target + " would become one of the input's files; choose another folder");
        }
    }

    private Formats.Output format(Location target) throws IOException {
        if (!target.name().matches("(?i).+\\.(npy|mat|csv|parquet|tiff?|h(df)?5)")) {
            throw new InputException(target
                    + " must end in .npy, .mat, .csv, .parquet, .tif or .h5; for a folder of shards, pass --shards");
        }
        if (target.exists() && (!overwrite || target.isFolder())) {
            throw new InputException(
                    target + " exists; choose another name" + (target.isFolder() ? "" : ", or pass --overwrite"));
        }
        return Names.parse(
                Formats.Output.class,
                target.name()
                        .substring(target.name().lastIndexOf('.') + 1)
                        .toLowerCase(Locale.ROOT)
                        .replace("tiff", "tif")
                        .replace("hdf5", "h5"));
    }

    /** The folder is filled under a hidden name and then moved, since some of the shards would pass for the array. */
    private void shards(NdArray array, int count, Location target) throws IOException {
        long rows = Views.padded(array, 1).shape()[0];
        if (count < 1 || count > rows) {
            throw new InputException("--shards must be between 1 and the " + rows + " rows");
        }
        if (target.exists()
                && !(target.isFolder()
                        && target.list().stream()
                                .allMatch(
                                        entry -> overwrite && entry.name().matches("\\.?part-\\d+\\.npy(\\.crc)?")))) {
            throw new InputException(
                    target + " is in use; choose another name (--overwrite replaces a folder that holds only shards)");
        }
        target.writeWhole(target.draft(), draft -> {
            for (int k = 0; k < count; k++) {
                long first = Units.boundary(rows, k, count);
                Formats.Output.NPY.write(
                        Views.range(Views.padded(array, 1), 0, first, Units.boundary(rows, k + 1, count) - first),
                        "x",
                        draft.child(Shards.name(k)));
            }
            target.delete();
        });
    }
}
