package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.input.Destination;
import io.phaseflow.spark.internal.scan.Readout;
import io.phaseflow.spark.internal.scan.ScanJob;
import io.phaseflow.spark.internal.scan.ScanRequest;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A model that the product does not know gets both engines, checkpoints and a verdict. */
class HolographyTest {
    private static final double[] NUMBERS = {7, 7, 19, 19, 41, 41, 73, 73, 130, 130, 211, 211};

    @TempDir
    Path folder;

    private Cli run(double[] numbers, String master, String place) throws IOException {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        SparkRequest spark = new SparkRequest(master, null, Map.of(), false, warning -> {});
        ScanRequest request = new ScanRequest(
                "holography",
                ArrayRef.parse(folder + "/y.npy"),
                true,
                Readout.WHOLE,
                TextOptions.DETECT,
                Map.of(),
                sources -> new Holography(numbers),
                Settings.DEFAULTS,
                new Destination(Location.of(place), Formats.Output.NPY, false, 0.0, ArrayRef.parse(folder + "/x.npy")));
        return new Cli(
                ScanJob.run(request, spark, new PrintWriter(out), new PrintWriter(err)),
                out.toString(),
                err.toString());
    }

    @Test
    void itIsSolvedResumedAndJudged() throws IOException {
        Shape shape = new Shape(32, 48);
        Draws draws = new Draws(1, "holography", 0);
        Image x = new Image(draws.normals(2 * shape.size()), shape)
                .blurred(1)
                .times(0.6)
                .plus(1, Image.real(shape, j -> 1));
        double[] y = IntStream.range(0, 6)
                .mapToObj(k -> x.dft()
                        .turned(j -> -Math.PI * NUMBERS[2 * k] * shape.squaredFrequency(j))
                        .inverseDft())
                .flatMapToDouble(field -> Arrays.stream(shape.map(j -> draws.poisson(1e5 * field.power(j)))))
                .toArray();
        Cli.write(folder.resolve("y.npy"), Views.of(new long[] {6, 32, 48}, new Slab(y, null)));
        Cli.write(folder.resolve("x.npy"), Views.of(new long[] {32, 48}, Slab.ofVector(x.z(), x.size())));

        assertEquals(0, run(NUMBERS, null, folder + "/local").code());
        assertEquals(0, run(NUMBERS, "local[2]", folder + "/spark").code());
        assertEquals(0, Cli.number(folder.resolve("local"), "error"), 0.01);
        assertEquals(0, Cli.number(folder.resolve("spark"), "error"), 0.01);
        assertEquals(
                3,
                run(Vectors.of(12, k -> NUMBERS[(k + 6) % 12]), null, folder + "/wrong")
                        .code());

        FaultyFileSystem.install();
        FaultyFileSystem.FILES_LEFT.set(8);
        try {
            assertThrows(Exception.class, () -> run(NUMBERS, null, "faulty://" + folder + "/broken"));
        } finally {
            FaultyFileSystem.FILES_LEFT.set(Integer.MAX_VALUE);
        }
        assertTrue(run(NUMBERS, null, folder + "/broken").err().contains("resumed"));
        assertArrayEquals(Cli.values(folder.resolve("local/x.npy")), Cli.values(folder.resolve("broken/x.npy")));
    }
}
