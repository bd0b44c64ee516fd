package io.phaseflow.spark.internal.format.tiff;

import io.phaseflow.spark.internal.storage.Fields;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The fax codes of ITU-T T.4 and T.6, in which masks are often stored. The JDK's decoder gets some pixels wrong. */
final class Fax {
    private static final int ROWS_ALONE = 2, GROUP_3 = 3, GROUP_4 = 4;
    static final Set<Integer> COMPRESSIONS = Set.of(ROWS_ALONE, GROUP_3, GROUP_4);

    /** The codes of the runs 0 to 63, and then of the multiples of 64. Each is in hexadecimal, behind a leading 1 bit. */
    private static final String WHITE = """
            135 47 17 18 1b 1c 1e 1f 33 34 27 28 48 43 74 75 6a 6b a7 8c 88 97 83 84 a8 ab 93 a4 98
            102 103 11a 11b 112 113 114 115 116 117 128 129 12a 12b 12c 12d 104 105 10a 10b 152 153
            154 155 124 125 158 159 15a 15b 14a 14b 132 133 134 3b 32 57 b7 136 137 164 165 168 167
            2cc 2cd 2d2 2d3 2d4 2d5 2d6 2d7 2d8 2d9 2da 2db 298 299 29a 58 29b
            """, BLACK = """
            437 a 7 6 b 13 12 23 45 44 84 85 87 104 107 218 417 418 408 867 868 86c 837 828 817 818
            10ca 10cb 10cc 10cd 1068 1069 106a 106b 10d2 10d3 10d4 10d5 10d6 10d7 106c 106d 10da
            10db 1054 1055 1056 1057 1064 1065 1052 1053 1024 1037 1038 1027 1028 1058 1059 102b
            102c 105a 1066 1067 40f 10c8 10c9 105b 1033 1034 1035 206c 206d 204a 204b 204c 204d 2072
            2073 2074 2075 2076 2077 2052 2053 2054 2055 205a 205b 2064 2065
            """, EITHER = """
            808 80c 80d 1012 1013 1014 1015 1016 1017 101c 101d 101e 101f
            """;

    private static final List<Map<Integer, Integer>> RUNS = List.of(runs(WHITE), runs(BLACK));
    /** How a row differs from the one above: by the shift of an edge, or in one of two other ways. */
    private static final int PASS = 8, HORIZONTAL = 9;

    private static final Map<Integer, Integer> MODES = Map.of(
            0b11,
            0,
            0b1011,
            1,
            0b1010,
            -1,
            0b1000011,
            2,
            0b1000010,
            -2,
            0b10000011,
            3,
            0b10000010,
            -3,
            0b10001,
            PASS,
            0b1001,
            HORIZONTAL);

    private final byte[] data;
    private final int width;
    private long bit;

    private Fax(byte[] data, int width) {
        this.data = data;
        this.width = width;
    }

    private static Map<Integer, Integer> runs(String own) {
        String[] codes = (own + EITHER).strip().split("\\s+", -1);
        return IntStream.range(0, codes.length)
                .boxed()
                .collect(Collectors.toMap(k -> Integer.parseInt(codes[k], 16), k -> k < 64 ? k : 64 * (k - 63)));
    }

    /** Rows that begin on a byte, with 1 for black. Bit 0 of the options lets a row of group 3 refer to the one above. */
    static byte[] unpack(byte[] data, int compression, int options, int rows, int width) {
        Fields.require(rows <= 8L * data.length, "a fax strip ends too soon");
        Fax in = new Fax(data, width);
        int line = (width + 7) / 8;
        byte[] plain = new byte[Math.multiplyExact(rows, line)];
        BitSet row = new BitSet();
        for (int i = 0; i < rows; i++) {
            for (int zeros = 0; compression == GROUP_3; zeros++) {
                if (in.next() == 1) {
                    Fields.require(zeros >= 11, "a fax row does not begin as it must");
                    break;
                }
            }
            row = in.row(
                    compression == GROUP_4 || (compression == GROUP_3 && options % 2 == 1 && in.next() == 0)
                            ? row
                            : null);
            in.bit = compression == ROWS_ALONE ? (in.bit + 7) / 8 * 8 : in.bit;
            for (int j = row.nextSetBit(0); j >= 0; j = row.nextSetBit(j + 1)) {
                plain[i * line + j / 8] |= (byte) (0x80 >> (j % 8));
            }
        }
        return plain;
    }

    private int next() {
        Fields.require(bit < 8L * data.length, "a fax strip ends too soon");
        return (int) Packing.bits(data, bit++, 1);
    }

    private int read(Map<Integer, Integer> table) {
        for (int code = 1; ; ) {
            code = 2 * code + next();
            Integer value = table.get(code);
            if (value != null) {
                return value;
            }
            Fields.require(code < 1 << 13, "a fax code means nothing");
        }
    }

    /** Paints up to a place, and returns it. */
    private int paint(BitSet row, int from, long to, boolean black) {
        Fields.require(to >= Math.max(0, from) && to <= width, "a fax run leaves its row");
        row.set(Math.max(0, from), (int) to, black);
        return (int) to;
    }

    private int run(BitSet row, int from, boolean black) {
        long to = Math.max(0, from);
        for (int part = 64; part >= 64; to += part) {
            part = read(RUNS.get(black ? 1 : 0));
        }
        return paint(row, from, to, black);
    }

    private int first(BitSet row, int from, boolean black) {
        int found = black ? row.nextSetBit(from) : row.nextClearBit(from);
        return found < 0 ? width : Math.min(width, found);
    }

    private BitSet row(@Nullable BitSet above) {
        BitSet row = new BitSet();
        boolean black = false;
        for (int at = -1; at < width; ) {
            if (above == null) {
                at = run(row, at, black);
                black = !black;
                continue;
            }
            int edge = first(above, at < 0 ? 0 : first(above, at, black), !black);
            int mode = read(MODES);
            at = mode == HORIZONTAL
                    ? run(row, run(row, at, black), !black)
                    : paint(row, at, mode == PASS ? first(above, edge, black) : (long) edge + mode, black);
            black ^= mode < PASS;
        }
        return row;
    }
}
