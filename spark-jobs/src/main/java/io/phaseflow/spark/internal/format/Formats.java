package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.format.hdf5.Hdf5;
import io.phaseflow.spark.internal.format.matlab.Mat4;
import io.phaseflow.spark.internal.format.matlab.Mat5;
import io.phaseflow.spark.internal.format.matlab.MatWriter;
import io.phaseflow.spark.internal.format.numpy.Npy;
import io.phaseflow.spark.internal.format.numpy.Npz;
import io.phaseflow.spark.internal.format.parquet.ParquetOutput;
import io.phaseflow.spark.internal.format.parquet.ParquetReader;
import io.phaseflow.spark.internal.format.picture.Pictures;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.format.text.MatrixMarket;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.format.text.TextTable;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.LocalBytes;
import io.phaseflow.spark.internal.storage.Location;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** Opens a file by what it contains, whatever its name, and writes one by its name's ending. */
public final class Formats {
    private Formats() {}

    public static ArrayFile open(Location location, TextOptions text) throws IOException {
        ArrayFile file = new ArrayFile(location);
        try {
            return ArrayFile.guard(location.toString(), () -> {
                List<Location> members = members(location);
                if (members.size() == 1 && members.get(0).equals(location)) {
                    read(file, file.keep(location.open()), text);
                } else {
                    Shards.read(file, members, text);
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
        if (location.exists() && !location.isFolder()) {
            return List.of(location);
        }
        boolean pattern = location.toString().matches(".*[*?\\[{].*");
        List<Location> found =
                Shards.ordered(location.exists() ? location.list() : pattern ? location.glob() : List.of());
        if (found.isEmpty()) {
            throw new InputException(location
                    + (location.exists() ? ": the folder is empty" : pattern ? ": no file matches" : ": no such file")
                    + "; check the path");
        }
        return found;
    }

    private static void read(ArrayFile file, Bytes bytes, TextOptions text) throws IOException {
        if (bytes.size() == 0) {
            throw new InputException("the file is empty");
        }
        String head = new String(
                bytes.buffer(0, (int) Math.min(bytes.size(), 132), ByteOrder.BIG_ENDIAN)
                        .array(),
                StandardCharsets.ISO_8859_1);
        if (head.startsWith(Npy.MAGIC)) {
            NdArray array = Npy.read(bytes);
            file.add(ArrayFile.ONLY, () -> array);
        } else if (head.startsWith("PK\3\4") || head.startsWith("PK\5\6")) {
            Npz.read(file, bytes);
        } else if (isHdf5(bytes)) {
            Hdf5.read(file, bytes, head.startsWith("MATLAB"));
        } else if (head.startsWith("\0\1IM", 124) || head.startsWith("\1\0MI", 124)) {
            Mat5.read(file, bytes);
        } else if (head.startsWith("PAR1")) {
            ParquetReader.read(file, bytes);
        } else if (Stream.of("\211PNG", "\377\330\377", "II*\0", "MM\0*", "II+\0", "MM\0+")
                .anyMatch(head::startsWith)) {
            Pictures.read(file, bytes);
        } else if (head.startsWith("\37\213") || head.matches("(?s)BZh[1-9]1AY&SY.*")) {
            LocalBytes plain = file.scratch();
            plain.append(
                    head.startsWith("BZh") ? Bzip2.open(bytes) : new GZIPInputStream(bytes.stream(0, bytes.size())),
                    Long.MAX_VALUE);
            read(file, plain, text);
        } else if (Mat4.recognises(bytes)) {
            Mat4.read(file, bytes);
        } else if (file.location().name().matches("(?i).*\\.(npy|npz|mat|h5|hdf5|parquet|png|jpe?g|tiff?)")
                && !(file.location().name().endsWith(".mat") && head.matches("[\\d\\s.eE+-]*"))) {
            throw new InputException(
                    "it does not begin as such a file must (byte 0); it is damaged, or of another format");
        } else if (head.replace("\0", "").toLowerCase(Locale.ROOT).contains("%%matrixmarket")) {
            MatrixMarket.read(file, bytes);
        } else {
            TextTable.read(file, bytes, text);
        }
    }

    /** The signature may follow a user block of 512 bytes or any double of that; MATLAB's header is one. */
    private static boolean isHdf5(Bytes bytes) throws IOException {
        for (long at = 0; at + 8 <= Math.min(bytes.size(), 1 << 20); at = Math.max(512, 2 * at)) {
            if (bytes.buffer(at, 8, ByteOrder.BIG_ENDIAN).getLong() == 0x894844460D0A1A0AL) {
                return true;
            }
        }
        return false;
    }

    /** The formats that can be written. */
    public enum Output {
        NPY,
        MAT,
        CSV,
        PARQUET;

        /** {@code name} is that of the variable or column, where the format has names. */
        public void write(NdArray array, String name, Location place) throws IOException {
            try (OutputStream out = place.create()) {
                switch (this) {
                    case NPY -> Npy.write(array, out);
                    case MAT -> MatWriter.write(array, name, out);
                    case CSV -> Csv.write(array, out);
                    case PARQUET -> ParquetOutput.write(array, name, out);
                }
            }
        }
    }

    /** Apart, so that its library, which comes with Spark, is loaded only for such a file. */
    private static final class Bzip2 {
        static InputStream open(Bytes bytes) throws IOException {
            return new BZip2CompressorInputStream(
                    new BufferedInputStream(bytes.stream(0, bytes.size()), 1 << 16), true);
        }
    }
}
