package io.phaseflow.spark.internal.checkpoint;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A vector in a checkpoint: its length, then big-endian doubles. */
final class Numbers {
    private Numbers() {}

    static void write(double[] values, DataOutputStream out) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(8 * values.length);
        bytes.asDoubleBuffer().put(values);
        out.writeInt(values.length);
        out.write(bytes.array());
    }

    static double[] read(DataInputStream in) throws IOException {
        double[] values = new double[in.readInt()];
        byte[] bytes = new byte[8 * values.length];
        in.readFully(bytes);
        ByteBuffer.wrap(bytes).asDoubleBuffer().get(values);
        return values;
    }
}
