package io.phaseflow.spark.internal.format.numpy;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Zip;
import io.phaseflow.spark.internal.storage.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** NumPy's zip of arrays, and SciPy's sparse matrix in one. Each member is unpacked when it is first wanted. */
public final class Npz {

    private Npz() {}

    public static void read(ArrayFile file, Bytes bytes, Map<String, Zip.Member> members) throws IOException {
        Function<String, ArrayFile.Loader> loader =
                name -> () -> Npy.read(Zip.unpack(file, bytes, members.get(name + ".npy")));
        Zip.Member format = members.get("format.npy");
        if (format != null && members.containsKey("shape.npy") && members.containsKey("data.npy")) {
            file.add(ArrayFile.ONLY, () -> sparse(Zip.unpack(file, bytes, format), loader));
            return;
        }
        for (Map.Entry<String, Zip.Member> entry : members.entrySet()) {
            String name = entry.getKey().replaceFirst("\\.npy$", "");
            String other =
                    name.equals(entry.getKey()) ? "a file in the archive" : otherContent(bytes, entry.getValue());
            if (other == null) {
                file.add(name, loader.apply(name));
            } else {
                file.addOther(name, other);
            }
        }
    }

    private static NdArray sparse(Bytes format, Function<String, ArrayFile.Loader> loader) throws IOException {
        String kind = new String(
                        format.stream(Npy.Header.of(format).end(), format.size())
                                .readNBytes(16),
                        StandardCharsets.ISO_8859_1)
                .replace("\0", "");
        if (!List.of("csr", "csc", "coo").contains(kind)) {
            throw new InputException("its sparse format is not csr, csc or coo; save matrix.tocsr() instead");
        }
        double[] shape = loader.apply("shape").load().readAll().re();
        Slab values = loader.apply("data").load().readAll();
        double[] first = loader.apply(kind.equals("coo") ? "row" : "indptr")
                .load()
                .readAll()
                .re();
        double[] second = loader.apply(kind.equals("coo") ? "col" : "indices")
                .load()
                .readAll()
                .re();
        return switch (kind) {
            case "csr" ->
                SparseArray.ofColumns((long) shape[1], first, second, values).transposed();
            case "csc" -> SparseArray.ofColumns((long) shape[0], first, second, values);
            default -> SparseArray.of((long) shape[0], (long) shape[1], first, second, values);
        };
    }

    private static @Nullable String otherContent(Bytes bytes, Zip.Member member) throws IOException {
        try (InputStream in = Zip.content(bytes, member)) {
            return Npy.otherContent(Bytes.of(in.readNBytes(1 << 16)));
        }
    }
}
