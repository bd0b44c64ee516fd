package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Folders, links and raw files, and what must not be guessed in them. */
class InstrumentFilesTest {
    private static final Path FIXTURES = Path.of("src/test/resources/formats");

    @TempDir
    Path folder;

    @Test
    void thePublicCasesHold() throws IOException {
        String data = System.getProperty("phaseflow.data", "");
        assumeFalse(data.isEmpty());
        assertEquals(List.of(), Cases.failures(Path.of(data, "misread")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "z_0.25mm z_0.5mm z_1mm z_1.25mm",
                "z_-2 z_-1 z_0 z_1",
                "z-2 z-1 z0 z1",
                "-1.5 -0.25 +0.25 +1",
                "frame-2 frame-10 frame-11 frame-100",
                "s1.9 s1.10 s2.1 s2.2",
                "d_1e-05 d_0.0001 d_0.001 d_1",
                "2024-01-09 2024-01-10 2024-02-01 2025-01-01",
                "a a1 a02 b"
            })
    void framesAreInTheOrderOfTheirNumbers(String names) throws IOException {
        for (int k = 0; k < 4; k++) {
            Files.writeString(folder.resolve(names.split(" ")[k] + ".pgm"), "P2 1 1 9 " + k + "\n");
        }
        for (String sidecar : List.of("Thumbs.db", "desktop.ini", "notes.txt", "positions.csv")) {
            Files.writeString(folder.resolve(sidecar), "7");
        }
        assertArrayEquals(new double[] {0, 1, 2, 3}, Cli.values(folder));
        assertTrue(Cli.ok(folder, "inspect ~").err().contains("passed over notes.txt, positions.csv"));
    }

    @Test
    void rawFilesHaveTheStatedLayout() throws IOException {
        byte[] bytes = {9, 0, 1, 0, 2, 1, 0, -1, -1};
        Files.write(folder.resolve("a.raw"), bytes);
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(folder.resolve("b.gz")))) {
            out.write(bytes);
        }
        assertArrayEquals(new double[] {1, 2, 256, -1}, Cli.values(folder + "/a.raw:raw=int16,2x2,big,offset=1"));
        assertArrayEquals(
                new double[] {256, 1, 512, 65535}, Cli.values(folder + "/b.gz:raw=uint16,-1x2,offset=1,fortran"));
        Cli.refused(folder, "inspect ~a.raw:raw=uint16,2x2", "it has 9 bytes");
        Cli.refused(folder, "inspect ~a.raw", "state its layout");
    }

    @Test
    void twelveBitSamplesAreNotRescaled() throws IOException {
        ByteBuffer tiff = ByteBuffer.allocate(80)
                .put("MM\0*".getBytes(StandardCharsets.US_ASCII))
                .putInt(14)
                .put(new byte[] {0x12, 0x3F, -1, 0, 0x10, 0})
                .putShort((short) 5);
        for (int[] tag : new int[][] {{256, 3}, {257, 1}, {258, 12}, {273, 8}, {279, 5}}) {
            tiff.putShort((short) tag[0]).putShort((short) 4).putInt(1).putInt(tag[1]);
        }
        assertArrayEquals(
                new double[] {0x123, 0xFFF, 1}, Cli.values(Files.write(folder.resolve("a.tif"), tiff.array())));
    }

    @Test
    void oneMemberThatCannotBeReadLeavesTheRest() throws IOException {
        byte[] whole = Files.readAllBytes(FIXTURES.resolve("arrays-latest.h5"));
        Files.write(folder.resolve("a.h5"), whole);
        assertTrue(Cli.ok(folder, "inspect ~a.h5").out().contains("unread  not read: it uses the filter scale-offset"));
        Cli.refused(folder, "inspect ~a.h5:real_far/inner", "arrays.h5, which is missing");
        Cli.ok(folder, "inspect ~a.h5:real_12:03");
        int seven = new String(whole, StandardCharsets.ISO_8859_1).indexOf("\0\0\0\0\0\0\34@\0\0\0\0\0\0\44@");
        whole[seven] = 1;
        Files.write(folder.resolve("a.h5"), whole);
        Cli.refused(folder, "inspect ~a.h5:cube", "fails its checksum");
        assertTrue(Cli.run(folder, "inspect ~a.h5").out().contains("real_virtual  5x4"));
    }

    @Test
    void convertNeverHarmsItsInput() throws IOException {
        Cli.ok(folder, "convert " + FIXTURES.resolve("real-u1.npy") + " ~sh --shards 2");
        double[] before = Cli.values(folder.resolve("sh"));
        Cli.refused(folder, "convert ~sh/part-00000.npy ~sh/part-00000.npy/x.npy", "which is a file");
        Cli.refused(folder, "convert ~sh/part-00000.npy ~sh --shards 2 --overwrite", "is the input");
        Cli.refused(folder, "convert ~sh/*.npy ~sh/part-00001.npy --overwrite", "is the input");
        Cli.refused(folder, "convert ~sh ~sh/all.npy", "one of the input's files");
        assertArrayEquals(before, Cli.values(folder.resolve("sh")));
    }
}
