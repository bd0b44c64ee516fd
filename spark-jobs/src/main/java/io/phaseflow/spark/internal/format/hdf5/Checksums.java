package io.phaseflow.spark.internal.format.hdf5;

import java.util.Arrays;

/** HDF5's two checksums. */
final class Checksums {
    private static final int[] MIXING = {4, 6, 8, 16, 19, 4};
    private static final int[] FINISHING = {14, 11, 25, 16, 4, 14, 24};

    private Checksums() {}

    /** Jenkins's hash, which guards the structures. */
    static int lookup3(byte[] data) {
        int[] h = new int[3];
        Arrays.fill(h, 0xDEADBEEF + data.length);
        for (int at = 0; at < data.length; at += 12) {
            for (int k = 0; k < Math.min(12, data.length - at); k++) {
                h[k / 4] += (data[at + k] & 0xFF) << (8 * (k % 4));
            }
            for (int k = 0; k < MIXING.length && at + 12 < data.length; k++) {
                int last = h[(k + 2) % 3];
                h[k % 3] = (h[k % 3] - last) ^ Integer.rotateLeft(last, MIXING[k]);
                h[(k + 2) % 3] += h[(k + 1) % 3];
            }
        }
        for (int k = 0; k < FINISHING.length && data.length > 0; k++) {
            int other = h[(k + 1) % 3];
            h[(k + 2) % 3] = (h[(k + 2) % 3] ^ other) - Integer.rotateLeft(other, FINISHING[k]);
        }
        return h[2];
    }

    /** Fletcher's two sums of big-endian words, with the carry added back. */
    static int fletcher32(byte[] data, int length) {
        int first = 0;
        int second = 0;
        for (int at = 0; at < length; at += 2) {
            first += ((data[at] & 0xFF) << 8) | (at + 1 < length ? data[at + 1] & 0xFF : 0);
            first = (first & 0xFFFF) + (first >>> 16);
            second += first;
            second = (second & 0xFFFF) + (second >>> 16);
        }
        return (second << 16) | first;
    }
}
