package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Fields;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Set;

/** An HDF5 file as its superblock describes it: how wide its numbers are, and where its addresses count from. */
final class Container {
    static final long SIGNATURE = 0x894844460D0A1A0AL;
    /** An address that leads nowhere, or a length without limit. */
    static final long NONE = -1;

    final Location location;
    final Bytes bytes;
    final int addressSize;
    final int lengthSize;
    final long root;
    final long base;

    Container(Location location, Bytes bytes) throws IOException {
        this.location = location;
        this.bytes = bytes;
        base = start(bytes);
        Fields.require(base >= 0, location.name() + " is not HDF5");
        Fields in = at(8);
        int version = in.u8();
        known(version <= 3, "version " + version + " of the superblock");
        addressSize = in.skip(version < 2 ? 4 : 0).u8();
        lengthSize = in.u8();
        Fields.require(
                Set.of(2, 4, 8).containsAll(List.of(addressSize, lengthSize)), "its superblock has no valid sizes");
        long stated = address(in.skip(version == 0 ? 9 : version == 1 ? 13 : 1));
        long end = address(in.skip(addressSize)) - stated + base;
        Fields.require(end <= bytes.size(), "it ends at byte " + bytes.size() + " of " + end);
        root = address(in.skip(version < 2 ? addressSize + lengthSize : 0));
        if (version >= 2) {
            verify(0, in);
        }
    }

    /** The signature may follow a user block of 512 bytes or any double of that; MATLAB's header is one. */
    static long start(Bytes bytes) throws IOException {
        for (long at = 0; at + 8 <= Math.min(bytes.size(), 1 << 20); at = Math.max(512, 2 * at)) {
            if (bytes.buffer(at, 8, ByteOrder.BIG_ENDIAN).getLong() == SIGNATURE) {
                return at;
            }
        }
        return NONE;
    }

    /** Refuses a feature by name. */
    static void known(boolean read, String feature) {
        if (!read) {
            throw new InputException(
                    "it uses " + feature
                            + ", which is not read; copy the dataset with python -c \"import sys, h5py, hdf5plugin, numpy; numpy.save(sys.argv[3], h5py.File(sys.argv[1])[sys.argv[2]][()])\" FILE DATASET OUT.npy");
        }
    }

    Fields at(long address) {
        Fields.require(address >= 0 && address < bytes.size() - base, "the address " + address + " lies outside it");
        return new Fields(bytes, base + address, ByteOrder.LITTLE_ENDIAN);
    }

    /** Just after the signature of a structure. */
    Fields at(long address, String signature) throws IOException {
        Fields in = at(address);
        Fields.require(in.text(4).equals(signature), "there is no " + signature + " at byte " + (base + address));
        return in;
    }

    long address(Fields in) throws IOException {
        return wide(in, addressSize);
    }

    long length(Fields in) throws IOException {
        return wide(in, lengthSize);
    }

    static long wide(Fields in, int size) throws IOException {
        long value = in.number(size);
        return value == -1L >>> (64 - 8 * size) ? NONE : value;
    }

    /** The bytes that a number up to this needs. */
    static int width(long most) {
        return (63 - Long.numberOfLeadingZeros(Math.max(1, most))) / 8 + 1;
    }

    /** The start of an object in a global heap. */
    Fields heapObject(long heap, long index) throws IOException {
        Fields in = at(heap, "GCOL").skip(4 + lengthSize);
        for (int found = in.u16(); found != index; found = in.u16()) {
            long size = length(in.skip(6));
            Fields.require(found != 0 && size >= 0 && size <= in.remaining(), "an object of the global heap is lost");
            in.skip((size + 7) / 8 * 8);
        }
        return in.skip(6 + lengthSize);
    }

    /** Reads the checksum of all from an address up to it. */
    void verify(long address, Fields in) throws IOException {
        Fields.require(
                Checksums.lookup3(at(address).take(in.position() - base - address)) == (int) in.number(4),
                "the structure at byte " + (base + address) + " fails its checksum");
    }
}
