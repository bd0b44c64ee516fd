package io.phaseflow.spark.internal.python;

import io.phaseflow.InputException;
import io.phaseflow.Signal;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/**
 * The messages between the JVM and Python, whose side of them is in {@code _worker.py}. Numbers are little-endian. Bytes and
 * vectors of doubles follow their length. A reply is the text of an error, or an empty text and two vectors: the real
 * parts, and the imaginary parts or none.
 */
final class Wire {
    /** The doubles that are converted at a time, which fill a pipe's buffer on Linux. */
    private static final int RUN = 1 << 13;

    private Wire() {}

    private static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static void writeLength(OutputStream out, int length) throws IOException {
        byte[] bytes = new byte[Integer.BYTES];
        view(bytes).putInt(length);
        out.write(bytes);
    }

    static void write(OutputStream out, byte[] bytes) throws IOException {
        writeLength(out, bytes.length);
        out.write(bytes);
    }

    static void write(OutputStream out, String text) throws IOException {
        write(out, text.getBytes(StandardCharsets.UTF_8));
    }

    static void write(OutputStream out, double[] values) throws IOException {
        writeLength(out, values.length);
        byte[] bytes = new byte[Double.BYTES * Math.min(RUN, values.length)];
        for (int from = 0; from < values.length; from += RUN) {
            int count = Math.min(RUN, values.length - from);
            view(bytes).asDoubleBuffer().put(values, from, count);
            out.write(bytes, 0, Double.BYTES * count);
        }
    }

    private static byte[] read(InputStream in, int count) throws IOException {
        byte[] bytes = new byte[count];
        if (in.readNBytes(bytes, 0, count) < count) {
            throw new EOFException("Python ended");
        }
        return bytes;
    }

    private static int readLength(InputStream in) throws IOException {
        return view(read(in, Integer.BYTES)).getInt();
    }

    static String readText(InputStream in) throws IOException {
        return new String(read(in, readLength(in)), StandardCharsets.UTF_8);
    }

    private static double[] readVector(InputStream in) throws IOException {
        double[] values = new double[readLength(in)];
        for (int from = 0; from < values.length; from += RUN) {
            int count = Math.min(RUN, values.length - from);
            view(read(in, Double.BYTES * count)).asDoubleBuffer().get(values, from, count);
        }
        return values;
    }

    /** The vector of a reply. Its error is thrown after the name. */
    static Signal readReply(InputStream in, String name) throws IOException {
        String error = readText(in);
        if (!error.isEmpty()) {
            throw new InputException(name + " " + error);
        }
        double[] re = readVector(in);
        double[] im = readVector(in);
        return im.length == 0 ? Signal.real(re) : Signal.complex(re, im);
    }
}
