package io.phaseflow.spark.internal.checkpoint;

import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.Shipped;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.Serializable;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** A digest of the data and settings of a solve. Checkpoints store it, so what goes into it must not change. */
public final class Fingerprint {
    /** A larger input is known by samples and its time of writing, since the driver must not read it all. */
    private static final long READ_WHOLE = 1L << 28;

    private static final int SAMPLE = 1 << 16;
    private static final int SAMPLES = 16;

    /** The classes that have moved, by their names below the internal package, and their names in format 1. */
    private static final Map<String, String> MOVED = Map.of(
            "pass.RowPass",
            "measurement.RowPass",
            "pass.RowView",
            "measurement.RowView",
            "pass.RowFunction",
            "measurement.RowFunction",
            "solver.TileRule",
            "solver.RowRule",
            "model.ptycho.Ptychography",
            "model.scan.Ptychography",
            "model.fpm.FourierPtychography",
            "model.scan.FourierPtychography",
            "model.psf.FocalStack",
            "model.scan.FocalStack",
            "model.cdi.SinglePattern",
            "model.scan.SinglePattern",
            "optics.Microscope",
            "model.scan.Microscope");

    private Fingerprint() {}

    static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    public static String of(Inputs inputs, Settings s) throws IOException {
        MessageDigest digest = sha256();
        Inputs.Arrangement way = inputs.arrangement;
        Stream.of(
                        inputs.role,
                        inputs.intensities,
                        way.transposed(),
                        way.stackAxis(),
                        way.centered(),
                        way.text().decimal(),
                        way.text().header(),
                        way.text().indexColumn(),
                        s.get(Key.METHOD),
                        s.find(Key.INIT),
                        s.find(Key.EIGENSOLVER),
                        s.find(Key.SIGNAL),
                        s.get(Key.LOSS),
                        s.get(Key.PRECISION),
                        s.find(Key.MAX_ITERATIONS),
                        s.get(Key.SEED),
                        s.get(Key.BACKTRACKING))
                .forEach(value -> text(digest, String.valueOf(value)));
        DoubleStream.of(s.get(Key.TOLERANCE), s.get(Key.HOLDOUT), s.get(Key.SATURATION))
                .forEach(value -> text(digest, Double.toHexString(value)));
        s.get(Key.PARAMETERS).forEach((name, value) -> text(digest, name + Double.toHexString(value)));
        // What format 1 did not have counts only where it is given.
        Stream.of(
                        "fit " + s.find(Key.FIT),
                        "sparse " + s.find(Key.SPARSE),
                        s.get(Key.NONNEGATIVE) ? "nonnegative" : "null",
                        inputs.known.support() == null ? "null" : "support",
                        "modes " + s.find(Key.MODES),
                        "period " + inputs.known.period(),
                        "key " + inputs.known.key(),
                        "center " + Arrays.toString(inputs.known.center()),
                        inputs.known.dark() == null ? "null" : "dark")
                .filter(value -> !value.endsWith("null"))
                .forEach(value -> text(digest, value));
        s.plugins().forEach(plugin -> text(digest, plugin.name() + " " + plugin.identity() + " " + plugin.given()));
        return finished(digest, inputs.arrays());
    }

    /** Of arrays and of a value that says all else. */
    public static String of(List<ArrayRef> arrays, Serializable rest) throws IOException {
        MessageDigest digest = sha256();
        digest.update(serialForm(rest));
        return finished(digest, arrays);
    }

    /** The serial form, with each class under the name that it had in format 1. */
    static byte[] serialForm(Serializable value) {
        String form = new String(Shipped.bytes(value), StandardCharsets.ISO_8859_1);
        for (Map.Entry<String, String> moved : MOVED.entrySet()) {
            String own = "io.phaseflow.internal." + moved.getKey();
            String old = "io.phaseflow.internal." + moved.getValue();
            form = form.replace(counted(own), counted(old))
                    .replace(counted("L" + own.replace('.', '/') + ";"), counted("L" + old.replace('.', '/') + ";"));
        }
        return form.getBytes(StandardCharsets.ISO_8859_1);
    }

    private static String counted(String name) {
        return "\0" + (char) name.length() + name;
    }

    private static String finished(MessageDigest digest, List<ArrayRef> arrays) throws IOException {
        for (ArrayRef ref : arrays) {
            text(digest, ref.name());
            long left = READ_WHOLE;
            for (Location member : Formats.members(ref.location())) {
                left -= content(digest, member, left);
            }
        }
        return HexFormat.of().formatHex(digest.digest());
    }

    private static void text(MessageDigest digest, String text) {
        digest.update((text + "\n").getBytes(StandardCharsets.UTF_8));
    }

    private static long content(MessageDigest digest, Location file, long allowance) throws IOException {
        try (Bytes bytes = file.open()) {
            boolean whole = bytes.size() <= allowance;
            text(digest, bytes.size() + (whole ? "" : " " + file.modified()));
            for (long at = 0; at < bytes.size(); at += whole ? SAMPLE : Math.max(SAMPLE, bytes.size() / SAMPLES)) {
                digest.update(bytes.buffer(at, (int) Math.min(SAMPLE, bytes.size() - at), ByteOrder.BIG_ENDIAN));
            }
            return bytes.size();
        }
    }
}
