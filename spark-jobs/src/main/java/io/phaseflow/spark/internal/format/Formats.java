package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Zip;
import io.phaseflow.spark.internal.format.detector.Cbf;
import io.phaseflow.spark.internal.format.detector.Edf;
import io.phaseflow.spark.internal.format.detector.Mib;
import io.phaseflow.spark.internal.format.detector.Mrc;
import io.phaseflow.spark.internal.format.hdf5.CxiWriter;
import io.phaseflow.spark.internal.format.hdf5.Hdf5;
import io.phaseflow.spark.internal.format.hdf5.Hdf5Writer;
import io.phaseflow.spark.internal.format.matlab.Mat4;
import io.phaseflow.spark.internal.format.matlab.Mat5;
import io.phaseflow.spark.internal.format.matlab.MatWriter;
import io.phaseflow.spark.internal.format.numpy.Npy;
import io.phaseflow.spark.internal.format.numpy.Npz;
import io.phaseflow.spark.internal.format.parquet.ParquetOutput;
import io.phaseflow.spark.internal.format.parquet.ParquetReader;
import io.phaseflow.spark.internal.format.picture.Fits;
import io.phaseflow.spark.internal.format.picture.Netpbm;
import io.phaseflow.spark.internal.format.picture.Pictures;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.format.text.MatrixMarket;
import io.phaseflow.spark.internal.format.text.OctaveText;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.format.text.TextTable;
import io.phaseflow.spark.internal.format.text.Workbook;
import io.phaseflow.spark.internal.format.tiff.Tiff;
import io.phaseflow.spark.internal.format.tiff.TiffWriter;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Codec;
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Opens a file by what it contains, whatever its name, and writes one by its name's ending. */
public final class Formats {
    /** Formats that are known by their first bytes, and not read. */
    private static final Map<String, String> REFUSED = Map.of(
            "Octave-1-",
            "in Octave's own binary format; save it with -v7",
            "\320\317\21\340",
            "an old or encrypted workbook; save it as .xlsx or CSV",
            "GIF8",
            "a GIF; save it as TIFF or PNG",
            "\3757zXZ",
            "compressed by xz; unpack it, or use gzip",
            "(\265/\375",
            "compressed by zstd; unpack it, or use gzip");

    /** Others that users have, by a pattern of their name and first bytes, with what they are and Python that reads each as {@code a}. */
    private static final List<List<String>> CONVERTED = List.of(
            List.of(
                    "(?s).*\\.dm[34]\n\0\0\0[\3\4].*",
                    "a DigitalMicrograph file",
                    "import ncempy.io; a = ncempy.io.read(sys.argv[1])['data']"),
            List.of(
                    "(?s).*\\.spe\n.*\0.*",
                    "a Princeton SPE file",
                    "import fabio; a = [frame.data for frame in fabio.open(sys.argv[1]).frames()]"),
            List.of(
                    "(?s).*\nORC.*[\0-\10].*",
                    "an ORC table",
                    "import pyarrow.orc; a = numpy.column_stack([c.to_pylist() for c in pyarrow.orc.read_table(sys.argv[1]).columns])"),
            List.of(
                    "(\\.zarray|\\.zgroup|zarr\\.json)\n",
                    "a Zarr store",
                    "import zarr; a = zarr.open(sys.argv[1], mode='r')[...]"));

    private Formats() {}

    private static void refuseByName(String name, String head) {
        for (List<String> format : CONVERTED) {
            if ((name + "\n" + head).matches(format.get(0))) {
                throw new InputException("it is " + format.get(1)
                        + ", which is not read; convert it with python -c \"import sys, numpy; " + format.get(2)
                        + "; numpy.save(sys.argv[2], a)\" FILE OUT.npy");
            }
        }
    }

    public static ArrayFile open(Location location, TextOptions text) throws IOException {
        return open(new ArrayRef(location, ArrayFile.ONLY), text);
    }

    /** The file that has this array. */
    public static ArrayFile open(ArrayRef ref, TextOptions text) throws IOException {
        return open(ref, text, index -> {});
    }

    /** The index of each array of shards is handed on once it is made. */
    static ArrayFile open(ArrayRef ref, TextOptions text, Consumer<Shards.Index> indexes) throws IOException {
        Location location = ref.location();
        String layout = ref.file().name();
        ArrayFile file = new ArrayFile(location);
        try {
            return ArrayFile.guard(location.toString(), () -> {
                Location found = location.probed();
                if (found == null || found.isFolder()) {
                    FileOrder order = FileOrder.of(entries(location, found));
                    if (found != null) {
                        order.requireOneKind(location);
                    }
                    Shards.read(file, order, layout, text, indexes);
                } else if (layout.isEmpty()) {
                    read(file, file.keep(found.open()), text, 0);
                } else {
                    Bytes bytes = file.keep(found.open());
                    Raw.read(file, location.name().matches(".*\\.(gz|bz2)") ? unpacked(file, bytes) : bytes, layout);
                }
                return file;
            });
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /** The file itself, or the shards of a folder or glob in their order. */
    public static List<Location> members(Location location) throws IOException {
        Location found = location.probed();
        return found != null && !found.isFolder()
                ? List.of(found)
                : FileOrder.of(entries(location, found)).members();
    }

    private static List<Location> entries(Location location, @Nullable Location folder) throws IOException {
        boolean pattern = location.toString().matches(".*[*?\\[{].*");
        List<Location> all = folder != null ? folder.list() : pattern ? location.glob() : List.of();
        all.stream()
                .map(Location::name)
                .filter(name -> name.matches("\\.z.*|zarr.json"))
                .forEach(name -> refuseByName(name, ""));
        List<Location> found = all.stream()
                .filter(entry -> !entry.name().matches("(?i)[._].*|thumbs\\.db|desktop\\.ini"))
                .toList();
        if (found.isEmpty()) {
            throw new InputException(location
                    + (folder != null ? ": the folder is empty" : pattern ? ": no file matches" : ": no such file")
                    + "; check the path");
        }
        TableFormats.refuse(location, found);
        return found;
    }

    private static void read(ArrayFile file, Bytes bytes, TextOptions text, int depth) throws IOException {
        if (bytes.size() == 0) {
            throw new InputException("the file is empty");
        }
        String head = new String(
                bytes.buffer(0, (int) Math.min(bytes.size(), 400), ByteOrder.BIG_ENDIAN)
                        .array(),
                StandardCharsets.ISO_8859_1);
        String name = file.location().name().toLowerCase(Locale.ROOT).replaceFirst("\\.(gz|bz2)$", "");
        REFUSED.forEach((start, reason) -> {
            if (head.startsWith(start)) {
                throw new InputException("it is " + reason);
            }
        });
        refuseByName(name, head);
        if (head.startsWith(Npy.MAGIC)) {
            NdArray array = Npy.read(bytes);
            file.add(ArrayFile.ONLY, () -> array);
        } else if (head.startsWith("PK\3\4") || head.startsWith("PK\5\6")) {
            archive(file, bytes, text);
        } else if (Stream.of("II*\0", "MM\0*", "II+\0", "MM\0+").anyMatch(head::startsWith)) {
            Tiff.read(file, bytes);
        } else if (head.startsWith("\37\213") || head.matches("(?s)BZh[1-9]1AY&SY.*")) {
            if (depth == 2) {
                throw new InputException("it is compressed more than twice over; unpack it yourself");
            }
            read(file, unpacked(file, bytes), text, depth + 1);
        } else if (Hdf5.recognises(bytes)) {
            Hdf5.read(file, bytes, head.startsWith("MATLAB"));
        } else if (head.startsWith("\0\1IM", 124) || head.startsWith("\1\0MI", 124)) {
            Mat5.read(file, bytes);
        } else if (head.startsWith("PAR1")) {
            ParquetReader.read(file, bytes);
        } else if (head.startsWith("\211PNG")
                || head.startsWith("\377\330\377")
                || head.matches("(?s)BM.{13}\0{3}.*")) {
            Pictures.read(file, bytes);
        } else if (head.startsWith("MAP ", 208) || head.startsWith("MAP\0", 208) || name.matches(".*\\.(mrcs?|mrc2)")) {
            Mrc.read(file, bytes);
        } else if (head.matches("(?s)\\s{0,3}\\{\\s*\\w+ *=.*")) {
            Edf.read(file, bytes);
        } else if (head.startsWith("###CBF")) {
            Cbf.read(file, bytes);
        } else if (head.startsWith("MQ1,")) {
            Mib.read(file, bytes);
        } else if (name.matches(".*_x\\d{1,5}_y\\d{1,5}\\.raw")) {
            Raw.readEmpad(file, bytes, name);
        } else if (head.startsWith("SIMPLE  =")) {
            Fits.read(file, bytes);
        } else if (head.matches(
                name.matches(".*\\.p[bgpnaf]m") ? "(?s)P.*" : "(?s)P[2356]\\s+(#[^\n]*\n)*\\d+ \\d+\\s\\d+\\s.*")) {
            Netpbm.read(file, bytes);
        } else if (Mat4.recognises(bytes)) {
            Mat4.read(file, bytes);
        } else if (OctaveText.recognises(head.replace("\0", ""))) {
            OctaveText.read(file, bytes);
        } else if (name.matches(".*\\.(raw|bin)") && !head.matches("[\\p{Print}\\s]*")) {
            throw new InputException("it has no header; state its layout, as in FILE:raw=uint16,5x480x640");
        } else if (name.matches(".*\\.(npy|npz|mat|h5|hdf5|cxi|nxs|parquet|png|jpe?g|tiff?|bmp|p[gp]m|fits|xlsx)")
                && !(name.endsWith(".mat") && head.matches("[\\d\\s.eE+-]*"))) {
            throw new InputException(
                    "it does not begin as such a file must (byte 0); it is damaged, or of another format");
        } else if (head.replace("\0", "").toLowerCase(Locale.ROOT).contains("%%matrixmarket")) {
            MatrixMarket.read(file, bytes);
        } else {
            TextTable.read(file, bytes, text);
        }
    }

    private static void archive(ArrayFile file, Bytes bytes, TextOptions text) throws IOException {
        Map<String, Zip.Member> members = Zip.directory(bytes);
        if (members.containsKey(Workbook.MAIN)) {
            Workbook.read(file, bytes, members, text);
        } else if (members.containsKey("[Content_Types].xml") || members.containsKey("mimetype")) {
            throw new InputException("it is a document or a workbook other than .xlsx; save the sheet as .xlsx or CSV");
        } else {
            Npz.read(file, bytes, members);
        }
    }

    private static Bytes unpacked(ArrayFile file, Bytes bytes) throws IOException {
        LocalBytes plain = file.scratch();
        Codec codec = bytes.buffer(0, 1, ByteOrder.BIG_ENDIAN).get() == 'B' ? Codec.BZIP2 : Codec.GZIP;
        try (InputStream in = codec.open(bytes.stream(0, bytes.size()))) {
            plain.append(in, Codec.limit(bytes.size()) + 1);
        }
        Codec.requireWithinLimit(bytes.size(), plain.size());
        return plain;
    }

    /** The formats that can be written. */
    public enum Output {
        NPY,
        MAT,
        CSV,
        PARQUET,
        TIF,
        H5,
        CXI;

        /** {@code name} is that of the variable or column, where the format has names. */
        public void write(NdArray array, String name, Location place) throws IOException {
            try (OutputStream out = place.create()) {
                switch (this) {
                    case NPY -> Npy.write(array, out);
                    case MAT -> MatWriter.write(array, name, out);
                    case CSV -> Csv.write(array, out);
                    case PARQUET -> ParquetOutput.write(array, name, out);
                    case TIF -> TiffWriter.write(array, out);
                    case CXI -> new CxiWriter().image("x", array, 0).write(out);
                    case H5 -> Hdf5Writer.write(array, name, out);
                }
            }
        }
    }
}
