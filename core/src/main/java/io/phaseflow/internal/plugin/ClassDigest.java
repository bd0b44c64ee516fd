package io.phaseflow.internal.plugin;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * A digest of a class's bytecode, with that of every class of the same jar or folder which it uses. So a changed helper changes
 * it, and another method in the jar does not.
 */
final class ClassDigest {
    /** The bytes that follow each tag of a constant pool, by section 4.4 of the JVM's specification. Text has its own length. */
    private static final int[] SIZES = {0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2};

    private static final int TEXT = 1, LONG = 5, DOUBLE = 6, CLASS = 7;

    private ClassDigest() {}

    static String of(Class<?> type) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            String first = type.getName().replace('.', '/');
            String home = home(type, first);
            Set<String> seen = new HashSet<>(Set.of(first));
            for (Deque<String> waiting = new ArrayDeque<>(seen); !waiting.isEmpty(); ) {
                try (InputStream in = type.getResourceAsStream("/" + waiting.pop() + ".class")) {
                    // A class that was typed into a shell has no file.
                    byte[] bytes = in == null ? new byte[0] : in.readAllBytes();
                    digest.update(bytes);
                    for (String used : bytes.length == 0 ? List.<String>of() : used(bytes)) {
                        if (seen.add(used) && !bundled(used) && home.equals(home(type, used))) {
                            waiting.add(used);
                        }
                    }
                }
            }
            return HexFormat.of().formatHex(digest.digest(), 0, 12);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A user's jar may hold phaseflow or Spark too, whose new releases are no new method. */
    private static boolean bundled(String name) {
        return name.matches("io/phaseflow/(spark/)?(internal/.*|[\\w$]+)|(org/apache/spark|scala)/.*");
    }

    /** The jar or folder in which the type's loader finds this class; empty if there is none. */
    private static String home(Class<?> type, String name) {
        URL file = type.getResource("/" + name + ".class");
        return file == null ? "" : file.toString().replaceFirst("(/[^/]*){" + name.split("/", -1).length + "}$", "");
    }

    /** The classes that a class file's constant pool names. */
    private static List<String> used(byte[] file) throws IOException {
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(file));
        in.skipNBytes(Integer.BYTES + 2 * Short.BYTES);
        String[] texts = new String[in.readUnsignedShort()];
        List<Integer> classes = new ArrayList<>();
        for (int entry = 1, places; entry < texts.length; entry += places) {
            int tag = in.readUnsignedByte();
            places = tag == LONG || tag == DOUBLE ? 2 : 1;
            if (tag == TEXT) {
                texts[entry] = in.readUTF();
            } else if (tag == CLASS) {
                classes.add(in.readUnsignedShort());
            } else {
                in.skipNBytes(SIZES[tag]);
            }
        }
        return classes.stream()
                .map(entry -> Objects.requireNonNull(texts[entry]))
                .toList();
    }
}
