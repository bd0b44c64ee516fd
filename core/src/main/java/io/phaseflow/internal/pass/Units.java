package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernel;
import java.util.Iterator;
import java.util.stream.LongStream;

/** Cuts a map into blocks along the first axis of its array, whose units are rows, masks or matrices. */
public final class Units {
    /** A dense matrix of fewer numbers stays in cache, where a packed copy gains less than it takes to make. */
    public static final long WORTH_PACKING = 1 << 22;

    /**
     * Blocks are small enough to cache and spill one by one, and to share among a few threads. With its header, a full
     * one just fills regions of the heap, and so does its narrow copy.
     */
    private static final int BLOCK_NUMBERS = (1 << 21) - 256;

    /** A matrix of at most so many numbers stays in cache, and is one block. */
    public static final int SMALL_MATRIX = 1 << 18;

    /** The relative error of a product in floats, by rows, by panels or by the FFT. */
    public static final double FLOAT_ROUGHNESS = 2e-7;

    private Units() {}

    /** Whether entries of this size, times the smallest step or coefficient that matters, are in the range of floats. */
    public static boolean suitsFloats(double norm) {
        return norm == 0 || (norm > 1e-12 && norm < 1e12);
    }

    /** An array of half a region or more takes whole regions, which are 2 MB as the launcher sets them. */
    public static double onHeap(double arrayBytes) {
        double total = arrayBytes + 64;
        return total < 0x1p20 ? total : Math.ceil(total / 0x1p21) * 0x1p21;
    }

    /** Where one of so many even parts of the units begins. */
    public static long boundary(long units, int part, int parts) {
        return units / parts * part + Math.min(part, units % parts);
    }

    /** Makes something of a run of units. */
    @FunctionalInterface
    public interface Maker<T> {
        T make(long first, int count);
    }

    /** Cuts a range of units into blocks, each made when it is asked for. */
    public static <T> Iterator<T> blocks(Layout layout, long from, long to, Maker<T> maker) {
        int size = layout.perBlock(to - from);
        return LongStream.range(0, (to - from + size - 1) / size)
                .map(k -> from + k * size)
                .mapToObj(first -> maker.make(first, (int) Math.min(size, to - first)))
                .iterator();
    }

    /** How many of so many units, of so many numbers each, go into a block. */
    public static int perBlock(long rows, long numbers) {
        long most = Math.max(1, Math.min(BLOCK_NUMBERS / numbers, 1 << 16));
        most -= most > Kernel.ROWS ? most % Kernel.ROWS : 0;
        long blocks = Math.max((rows + most - 1) / most, Math.min(2, (rows * numbers) >> 18));
        blocks += blocks > 1 ? blocks % 2 : 0;
        return (int) Math.max(1, (rows + blocks - 1) / Math.max(1, blocks));
    }
}
