package io.phaseflow.spark.internal.format.picture;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** The images of a FITS file, with BSCALE and BZERO applied, BLANK as NaN, and the axes as NumPy shows them. */
public final class Fits {
    private static final int BLOCK = 2880, CARD = 80;

    private final Map<String, String> cards = new HashMap<>();

    private Fits(Fields in) throws IOException {
        for (String card = ""; !card.strip().equals("END"); ) {
            card = new String(in.take(CARD), StandardCharsets.ISO_8859_1);
            String value = card.substring(9).strip();
            if (card.charAt(8) == '=') {
                cards.putIfAbsent(
                        card.substring(0, 8).strip(),
                        (value.startsWith("'")
                                        ? value.substring(1).replaceFirst("(?s)'.*", "")
                                        : value.replaceFirst("(?s)/.*", ""))
                                .strip());
            }
        }
        in.skip(Math.floorMod(-in.position(), BLOCK));
    }

    public static void read(ArrayFile file, Bytes bytes) throws IOException {
        Fields in = new Fields(bytes, 0, ByteOrder.BIG_ENDIAN);
        for (int index = 0; in.remaining() > 0; index++) {
            Fits unit = new Fits(in);
            Fields.require(
                    unit.cards.containsKey(index == 0 ? "SIMPLE" : "XTENSION"),
                    "unit " + index + " has no valid header");
            String given = unit.cards.getOrDefault("EXTNAME", index == 0 ? "PRIMARY" : "");
            long size = unit.list(
                    file, given.isEmpty() || file.has(given) ? Integer.toString(index) : given, bytes, in.position());
            in.skip(size + Math.floorMod(-size, BLOCK));
        }
    }

    private double number(String key, double otherwise) {
        String text = cards.get(key);
        Fields.require(
                text == null ? !Double.isNaN(otherwise) : text.matches("[+-]?(\\d+\\.?\\d*|\\.\\d+)([EDed][+-]?\\d+)?"),
                "its " + key + " is no number");
        return text == null ? otherwise : Double.parseDouble(text.replaceFirst("[Dd]", "E"));
    }

    /** Returns the size of the data. */
    private long list(ArrayFile file, String name, Bytes bytes, long start) {
        int bits = (int) number("BITPIX", Double.NaN);
        Scalar stored = Scalar.of(bits < 0 ? 'f' : bits == 8 ? 'u' : 'i', Math.abs(bits) / 8);
        Fields.require(stored != null && bits % 8 == 0 && bits != -16, "its BITPIX is " + bits);
        long[] shape = Shapes.reversed(IntStream.rangeClosed(1, (int) number("NAXIS", Double.NaN))
                .mapToLong(axis -> (long) number("NAXIS" + axis, Double.NaN))
                .toArray());
        if (cards.getOrDefault("GROUPS", "F").equals("T")) {
            throw new InputException("it holds random groups, which are not read; save the data as an image");
        }
        double size = shape.length == 0
                ? 0
                : Math.abs(bits) / 8.0 * number("GCOUNT", 1) * (number("PCOUNT", 0) + Shapes.size(shape));
        Fields.require(size >= 0 && start + size <= bytes.size(), "the data of " + name + " end too soon");
        if (cards.containsKey("ZIMAGE")) {
            file.tryAdding(name, false, () -> {
                throw new InputException("it is compressed in tiles, which is not read; unpack it with funpack");
            });
        } else if (!cards.getOrDefault("XTENSION", "IMAGE").equals("IMAGE")) {
            file.addOther(name, "a table");
        } else if (size > 0) {
            NdArray array = physical(new StoredArray(
                    bytes, start, shape, Encoding.of(Objects.requireNonNull(stored), ByteOrder.BIG_ENDIAN, false)));
            if (shape.length == 2) {
                file.addPicture(name, () -> array);
            } else {
                file.add(name, () -> array);
            }
        }
        return (long) size;
    }

    private NdArray physical(StoredArray stored) {
        double scale = number("BSCALE", 1);
        double zero = number("BZERO", 0);
        Scalar scalar = stored.scalar();
        double blank = scalar.kind == 'f' ? Double.POSITIVE_INFINITY : number("BLANK", Double.POSITIVE_INFINITY);
        boolean blanks = Double.isFinite(blank);
        if (scale == 1 && zero == 0 && !blanks) {
            return stored;
        }
        if (scalar == Scalar.INT64 && Math.abs(zero) > 0x1p53) {
            throw new InputException("it holds unsigned 64-bit integers, which are not read; save them as doubles");
        }
        Scalar unsigned = scalar.kind == 'i' && scale == 1 && zero == Math.pow(2, 8 * scalar.bytes - 1) && !blanks
                ? Scalar.of('u', scalar.bytes)
                : null;
        return Views.of(
                stored.shape(),
                false,
                unsigned != null ? unsigned : Scalar.FLOAT64,
                (offset, count) -> stored.read(offset, count)
                        .map(part -> Arrays.stream(part)
                                .map(value -> blanks && value == blank ? Double.NaN : zero + scale * value)
                                .toArray()));
    }
}
