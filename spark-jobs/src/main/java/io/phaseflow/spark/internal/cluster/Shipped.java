package io.phaseflow.spark.internal.cluster;

import io.phaseflow.spark.internal.storage.HadoopSettings;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A value on its way to executors, with the driver's Hadoop settings. It travels as Java's own bytes under any
 * serialiser, because Kryo 4 cannot write records, and is unpacked once in each JVM.
 */
public final class Shipped<T extends Serializable> implements Serializable {
    private static final long serialVersionUID = 1;

    private final byte[] bytes;
    private final HashMap<String, String> hadoop;
    private transient @Nullable T value;

    private Shipped(T value, Map<String, String> hadoop) {
        this.value = value;
        this.bytes = bytes(value);
        this.hadoop = new HashMap<>(hadoop);
    }

    public static <T extends Serializable> Shipped<T> of(T value) {
        return new Shipped<>(value, Map.of());
    }

    /** For a value that reads or writes files. */
    public static <T extends Serializable> Shipped<T> withFiles(T value) {
        return new Shipped<>(value, HadoopSettings.current());
    }

    public static byte[] bytes(Serializable value) {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(buffer)) {
            out.writeObject(value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer.toByteArray();
    }

    @SuppressWarnings("unchecked")
    public synchronized T get() {
        if (value == null) {
            if (!hadoop.isEmpty()) {
                HadoopSettings.use(hadoop);
            }
            try (ObjectInputStream in = new Unpacking(bytes)) {
                value = (T) in.readObject();
            } catch (ClassNotFoundException e) {
                throw new IllegalStateException(
                        "an executor lacks the class " + e.getMessage() + "; give Spark its jar", e);
            } catch (IOException e) {
                throw new IllegalStateException("an executor runs another version of the job", e);
            }
        }
        return value;
    }

    /** Inside one of Spark's own objects, Java would look for classes with Spark's loader, which does not see the job's. */
    private static final class Unpacking extends ObjectInputStream {
        Unpacking(byte[] bytes) throws IOException {
            super(new ByteArrayInputStream(bytes));
        }

        @Override
        protected Class<?> resolveClass(ObjectStreamClass type) throws IOException, ClassNotFoundException {
            try {
                return Class.forName(
                        type.getName(), false, Thread.currentThread().getContextClassLoader());
            } catch (ClassNotFoundException e) {
                return super.resolveClass(type);
            }
        }
    }
}
