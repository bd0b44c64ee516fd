package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.numpy.Npy;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatsTest {
    private static final Path FIXTURES = Path.of("src/test/resources/formats");

    @TempDir
    Path folder;

    static Stream<Path> fixtures() throws IOException {
        try (Stream<Path> files = Files.list(FIXTURES)) {
            return files
                    .filter(file -> !file.getFileName().toString().matches("generate.*py|refused.*|mask.*"))
                    .sorted()
                    .toList()
                    .stream();
        }
    }

    /** The name of a fixture or of its variable says which of three arrays it is. */
    private static void assertEntries(String name, NdArray array) throws IOException {
        long[] shape = name.startsWith("cube") ? new long[] {5, 4, 3} : new long[] {5, 4};
        double[] re = LongStream.range(0, Shapes.size(shape))
                .mapToDouble(k -> k * 7 % 11)
                .toArray();
        NdArray expected = Views.of(
                shape,
                new Slab(
                        re,
                        name.startsWith("complex")
                                ? Arrays.stream(re).map(v -> 10 - v).toArray()
                                : null));
        assertArrayEquals(shape, array.shape(), name);
        long[] offset = Arrays.copyOf(new long[] {1, 2, 1}, shape.length);
        int[] count = Arrays.copyOf(new int[] {3, 2, 2}, shape.length);
        assertArrayEquals(
                expected.read(offset, count).vector(), array.read(offset, count).vector(), name);
        assertArrayEquals(expected.readAll().vector(), array.readAll().vector(), name);
    }

    @ParameterizedTest
    @MethodSource("fixtures")
    void readsWhatPythonWrote(Path fixture) throws IOException {
        try (ArrayFile file = Formats.open(Location.of(fixture.toString()), TextOptions.DETECT)) {
            List<String> names = file.names();
            assertTrue(names.size() >= (fixture.getFileName().toString().startsWith("arrays") ? 3 : 1));
            for (String name : names) {
                assertEntries(
                        name.matches("real.*|cube.*|complex.*")
                                ? name
                                : fixture.getFileName().toString(),
                        file.get(name));
                assertEquals(
                        (name + fixture.getFileName()).matches(".*(sparse|csr|csc|coo).*"),
                        file.get(name).sparse() != null);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "real,a.npy",
        "real,a.mat",
        "real,a.csv",
        "real,a.parquet",
        "real,a --shards 3",
        "complex,a.npy",
        "complex,a.mat",
        "complex,a.csv",
        "complex,a.parquet",
        "cube,a.npy",
        "cube,a.mat",
        "real,a.tif",
        "complex,a.tiff",
        "cube,a.tif",
        "real,a.h5",
        "complex,a.h5",
        "cube,a.hdf5",
        "cube,a --shards 5"
    })
    void readsBackWhatItWrites(String name, String target) throws IOException {
        Cli.ok(folder, "convert " + FIXTURES.resolve("arrays-v7.mat:" + name) + " ~" + target);
        try (ArrayFile file =
                Formats.open(Location.of(folder.resolve(target.split(" ")[0]).toString()), TextOptions.DETECT)) {
            assertEntries(name, file.get(""));
        }
        Cli.refused(
                folder, "convert " + FIXTURES.resolve("arrays-v7.mat:" + name) + " ~" + target, "choose another name");
    }

    @ParameterizedTest
    @CsvSource({
        "data.h5:A,data.h5,A",
        "hdfs://host:9000/d/a.mat:B,hdfs://host:9000/d/a.mat,B",
        "hdfs://host:9000/a.npy,hdfs://host:9000/a.npy,''",
        "hdfs:///a.h5:/g/A,hdfs:///a.h5,/g/A",
        "pom.xml:/g/A,pom.xml,/g/A",
        "run 10:30/a.npy,run 10:30/a.npy,''"
    })
    void splitsAFileFromTheNameOfAnArray(String text, String file, String name) throws IOException {
        assertEquals(new ArrayRef(Location.of(file), name), ArrayRef.parse(text));
    }

    @Test
    void aLargeColumnMajorMatrixIsCopiedAlongItsGrain() throws IOException {
        NdArray stored = Views.of(new long[] {4100, 2100}, false, Scalar.UINT8, (offset, count) -> {
            assertEquals(2100, count[1], "whole stored lines only");
            return new Slab(
                    IntStream.range(0, count[0] * 2100)
                            .mapToDouble(k -> (offset[0] * 2100 + k) % 251)
                            .toArray(),
                    null);
        });
        Cli.write(folder.resolve("a.npy"), Views.reversed(stored));
        try (ArrayFile file = Formats.open(Location.of(folder + "/a.npy"), TextOptions.DETECT)) {
            assertTrue(file.get("").columnMajor());
            assertEquals((4000 * 2100 + 7) % 251, file.get("").slice(0, 7, 1).re()[4000]);
        }
    }

    @Test
    void ordersShardsByNumberAndChecksTheirShapes() throws IOException {
        for (int k : new int[] {10, 9, 100}) {
            Cli.write(folder.resolve("s/b" + k + ".npy"), Views.of(new long[] {1}, new Slab(new double[] {k}, null)));
        }
        Files.writeString(folder.resolve("s/_SUCCESS"), "");
        assertArrayEquals(new double[] {9, 10, 100}, Cli.values(folder.resolve("s")));
        Files.copy(FIXTURES.resolve("real-u1.npy"), folder.resolve("s/other.npy"));
        assertArrayEquals(new double[] {9, 10, 100}, Cli.values(folder + "/s/b*.npy"));
        Cli.refused(folder, "inspect ~s", "first axis only");
    }

    @Test
    void inspectListsShapeTypeRangeAndMissing() throws IOException {
        assertTrue(Cli.ok(folder, "inspect " + FIXTURES.resolve("arrays-v5.mat"))
                .out()
                .lines()
                .toList()
                .containsAll(List.of("cube  5x4x3  uint16  range 0 to 10  0 NaN", "words  not numeric: text")));
        Files.writeString(folder.resolve("b.csv"), "1.5,\n-2,4\n");
        assertEquals(
                "b.csv  2x2  float64  range -2 to 4  1 NaN\n",
                Cli.ok(folder, "inspect ~b.csv").out());
    }

    @Test
    void refusesWithTheCause() throws IOException {
        Cli.refused(folder, "inspect " + FIXTURES.resolve("refused-objects.npy"), "never unpickled");
        Cli.refused(folder, "inspect " + FIXTURES.resolve("arrays.npz:A"), "it has real, complex, cube");
        Cli.refused(folder, "inspect " + FIXTURES.resolve("arrays-v5.mat:cell"), "a cell array");
        Cli.refused(folder, "inspect ~none.npy", "no such file");
        try (OutputStream out = Files.newOutputStream(folder.resolve("huge.npy"))) {
            Npy.begin(new long[] {1L << 30, 1L << 20}, Scalar.FLOAT64, false, out);
        }
        Cli.refused(folder, "inspect ~huge.npy", "the data end at byte");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "real-le-f8.npy",
                "arrays.npz",
                "arrays-v4.mat",
                "arrays-v7.mat",
                "arrays.h5",
                "complex-coordinate.mtx",
                "cube-rgb.png",
                "cube-16-bit.tif",
                "cube-imagej.tif",
                "cube-big.tif",
                "arrays-octave.mat",
                "real.pgm",
                "real.xlsx"
            })
    void refusesATruncatedFile(String name) throws IOException {
        byte[] whole = Files.readAllBytes(FIXTURES.resolve(name));
        Files.write(folder.resolve(name), Arrays.copyOf(whole, whole.length * 3 / 5));
        Cli.refused(folder, "inspect ~" + name, "write it again");
    }

    /** A mutant must read or be refused, with no large allocation, and by a check of ours wherever the parser is. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "cube-fortran.npy",
                "real-v3.npy",
                "arrays-compressed.npz",
                "real-csr.npz",
                "arrays-v4.mat",
                "arrays-v5.mat",
                "arrays-v7.mat",
                "complex-coordinate.mtx",
                "real-array.mtx",
                "complex-savetxt.csv",
                "real-savetxt.txt",
                "arrays.h5",
                "arrays-latest.h5",
                "arrays-octave.h5",
                "arrays-octave.mat",
                "cube-cells.mat",
                "cube-big.tif",
                "cube-predictor.tif",
                "cube-imagej.tif",
                "complex-tiles.tif",
                "real-lzw.tif",
                "real-packbits.tif",
                "real-palette.png",
                "real.pgm",
                "real.fits",
                "cube.mrc",
                "real.edf",
                "real.cbf",
                "cube.mib",
                "real-blosc.h5",
                "mask-fax.tif",
                "real.xlsx"
            })
    void survivesMutations(String name) throws IOException {
        byte[] original = Files.readAllBytes(FIXTURES.resolve(name));
        Random random = new Random(name.hashCode());
        var thread = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
        int refused = 0;
        Files.copy(FIXTURES.resolve("arrays.h5"), folder.resolve("arrays.h5"));
        for (int round = 0; round < 400; round++) {
            byte[] mutant =
                    Arrays.copyOf(original, round % 8 == 0 ? 1 + random.nextInt(original.length) : original.length);
            for (int change = random.nextInt(4); change >= 0; change--) {
                mutant[random.nextInt(mutant.length)] =
                        (byte) List.of(0, 127, 255, (int) '9', (int) ',', random.nextInt(256))
                                .get(random.nextInt(6))
                                .intValue();
            }
            Files.write(folder.resolve(name), mutant);
            long allocated = thread.getCurrentThreadAllocatedBytes();
            try (ArrayFile file = Formats.open(Location.of(folder.resolve(name).toString()), TextOptions.DETECT)) {
                refused += file.unreadable().keySet().stream().anyMatch(member -> !member.equals("unread")) ? 1 : 0;
                for (String array : file.names()) {
                    Shapes.forEachSlab(
                            file.get(array).sparse() != null
                                    ? Views.of(new long[0], Slab.zeros(1, false))
                                    : file.get(array),
                            slab -> {});
                }
            } catch (InputException e) {
                refused++;
                assertTrue(e.getMessage().startsWith(folder.toString()), e.getMessage());
                assertFalse(
                        e.getCause() instanceof RuntimeException cause && !(cause instanceof InputException),
                        round + ": " + e.getCause());
            }
            assertTrue(thread.getCurrentThreadAllocatedBytes() - allocated < 32 << 20, "round " + round);
        }
        assertTrue(refused > 20, refused + " refused");
    }
}
