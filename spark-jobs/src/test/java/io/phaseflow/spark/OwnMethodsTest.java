package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Algorithm;
import io.phaseflow.Equations;
import io.phaseflow.InputException;
import io.phaseflow.MatrixEnsemble;
import io.phaseflow.RowRule;
import io.phaseflow.Start;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A user's formulas and classes in the commands, and the axes that go with them. */
class OwnMethodsTest {
    private static final String RAF = "u*(r-b)/(r+beta*b)";
    private static final String MINE = " --rule mine.coefficient=" + RAF + " --rule mine.max-iterations=2000";
    private static final String SMALL = "sweep --model real --n 8 --ratios 8 --trials 2";
    private static final String HERE = OwnMethodsTest.class.getName() + ".";

    @TempDir
    Path folder;

    /** RAF, with β as a parameter. */
    public static class Reweighted implements RowRule {
        private static final long serialVersionUID = 1;
        public double beta = 1;

        @Override
        public double factor(double r, double b) {
            return (r - b) / (r + beta * b);
        }

        @Override
        public double step(boolean complex) {
            return 2;
        }
    }

    /** Wirtinger flow's start. */
    public static class Spectral implements Start {
        private static final long serialVersionUID = 1;

        @Override
        public double[] start(Equations equations) {
            return equations.eigenvector(b -> b * b);
        }
    }

    /** Entries ±1, times a factor that the whole matrix shares. */
    public static class Signs implements MatrixEnsemble {
        private double shared;

        @Override
        public void prepare(long rows, int columns, boolean complex, RandomGenerator random) {
            shared = random.nextDouble(0.9, 1.1);
        }

        @Override
        public void row(long index, double[] re, double[] im, RandomGenerator random) {
            Arrays.setAll(re, j -> random.nextBoolean() ? shared : -shared);
        }
    }

    /** Goes wrong in the way that its parameter chooses. */
    public static class Faulty implements Algorithm {
        private static final long serialVersionUID = 1;
        public double way;

        @Override
        public double[] solve(Equations equations) {
            double[] z = equations.start();
            try {
                switch ((int) way) {
                    case 0 -> throw new AssertionError("no, \"never\"\nat all");
                    case 1 -> z[0] = Double.NaN;
                    case 2 -> z = new double[3];
                    case 3 -> new CountDownLatch(1).await();
                    case 4 -> Thread.sleep(500);
                    default -> {
                        while (equations.proceed(z)) {
                            Thread.sleep(20);
                        }
                    }
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
            return z;
        }
    }

    private List<String> column(String out, String method, String name) throws IOException {
        List<String> methods = Cli.column(folder.resolve(out + "/trials.csv"), "method");
        List<String> all = Cli.column(folder.resolve(out + "/trials.csv"), name);
        List<String> its = IntStream.range(0, all.size())
                .filter(k -> methods.get(k).endsWith(method))
                .mapToObj(all::get)
                .toList();
        assertFalse(its.isEmpty(), method);
        return its;
    }

    private double[] numbers(String out, String method, String name) throws IOException {
        return column(out, method, name).stream()
                .mapToDouble(Double::parseDouble)
                .toArray();
    }

    @ParameterizedTest
    @CsvSource({
        "--model real --trials-per-matrix 3, 10, 2",
        "--model complex --snr 30, 5, 6",
        "--model cdp, 5, 6",
        "--model real --task-megabytes 0.001 --master local[2] --partitions 2 --max-iterations 4 --parameter start-iterations=3, 10, 2"
    })
    void rafAsAFormulaGivesTheRowsOfRaf(String flags, int beta, int step) throws IOException {
        Cli.ok(
                folder,
                "sweep --n 16 --ratios 6 --trials 3 --methods raf,mine --out ~s " + flags + MINE + " --rule mine.step="
                        + step + " --rule mine.parameters.beta=" + beta);
        for (String name : List.of("status", "error", "start_error", "passes", "iterations")) {
            assertEquals(column("s", "raf", name), column("s", "mine", name), name);
        }
    }

    @Test
    void inFloatsAFormulaAndAClassFollowRafToItsRounding() throws IOException {
        Cli.ok(
                folder,
                "sweep --model real --n 40 --ratios 5 --trials 4 --trials-per-matrix 4 --precision single --max-iterations 30"
                        + " --parameter beta=10 --rule mine.step=2 --out ~s --methods raf,mine," + HERE + "Reweighted"
                        + MINE);
        assertArrayEquals(numbers("s", "raf", "error"), numbers("s", "mine", "error"), 1e-5);
        assertEquals(column("s", "mine", "error"), column("s", "Reweighted", "error"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " --master local[2] --partitions 3"})
    void aFormulaAndABaselineSolveASparseMatrixOnEitherEngine(String where) throws IOException {
        Random random = new Random(1);
        double[] x = random.doubles(6, -1, 1).toArray();
        StringBuilder entries = new StringBuilder("%%MatrixMarket matrix coordinate real general\n90 6 270\n");
        StringBuilder b = new StringBuilder();
        for (int i = 0; i < 90; i++) {
            double u = 0;
            for (int j : random.ints(0, 6).distinct().limit(3).toArray()) {
                double entry = random.nextGaussian();
                entries.append(i + 1)
                        .append(' ')
                        .append(j + 1)
                        .append(' ')
                        .append(entry)
                        .append('\n');
                u += entry * x[j];
            }
            b.append(Math.abs(u)).append('\n');
        }
        Files.writeString(folder.resolve("A.mtx"), entries);
        Files.writeString(folder.resolve("b.txt"), b);
        String solve =
                "solve --matrix ~A.mtx --amplitudes ~b.txt --parameter start-iterations=6 --start-weight y" + where;
        Cli.run(folder, solve + " --max-iterations 5 --method raf --out ~raf");
        Cli.run(
                folder,
                solve + " --max-iterations 5 --coefficient " + RAF + " --step 2 --parameter beta=10 --out ~mine");
        assertArrayEquals(Cli.values(folder.resolve("raf/x.npy")), Cli.values(folder.resolve("mine/x.npy")));
        assertEquals(
                List.of("coefficient " + RAF, "start-weight y"),
                Cli.result(folder.resolve("mine")).get("definitions"));
        for (String method : List.of("kaczmarz", "fienup")) {
            Cli.ok(folder, solve + " --method " + method + " --out ~" + method);
            double[] found = Cli.values(folder.resolve(method + "/x.npy"));
            assertArrayEquals(
                    x,
                    Arrays.stream(found)
                            .map(v -> v * Math.signum(found[0] * x[0]))
                            .toArray(),
                    1e-8);
        }
    }

    @Test
    void aStartAndAnEnsembleAreClassesAndATrialOfThemReplays() throws IOException {
        String signs = " --ensemble " + HERE + "Signs";
        Cli.ok(
                folder,
                SMALL + signs + " --methods raf," + HERE + "Spectral --inits spectral --eigensolver lanczos --out ~s");
        assertArrayEquals(numbers("s", "raf", "start_error"), numbers("s", "Spectral", "start_error"), 1e-6);
        String seed = " --seed " + column("s", "raf", "seed").get(1);
        Cli.ok(folder, "simulate --model real --n 8 --m 64 --out ~t" + signs + seed);
        assertEquals(
                1,
                Arrays.stream(Cli.values(folder.resolve("t/A.npy")))
                        .map(Math::abs)
                        .distinct()
                        .count());
        Cli.run(
                folder,
                "solve --matrix ~t/A.npy --amplitudes ~t/b.npy --truth ~t/x.npy --out ~o --method " + HERE + "Spectral"
                        + seed);
        assertEquals(numbers("s", "Spectral", "error")[1], Cli.number(folder.resolve("o"), "error"));
    }

    @Test
    void aMethodThatGoesWrongFailsItsTrialAndNoOther() throws IOException {
        String sweep = "sweep --model real --n 8 --ratios 8 --trials 1 --methods ";
        Cli run = Cli.ok(folder, sweep + HERE + "Faulty --parameter way=0:5:1 --max-seconds 0.2 --out ~s");
        assertTrue(run.err().contains("5 of the trials of"), run.err());
        assertEquals(
                List.of("failed", "failed", "failed", "failed", "failed", "budget"), column("s", "Faulty", "status"));
        List<String> causes = List.of(
                "AssertionError: no never at OwnMethodsTest.java:",
                "has NaN",
                "3 numbers where 8",
                "outlasted",
                "outlasted");
        for (int way = 0; way < causes.size(); way++) {
            String message = column("s", "Faulty", "message").get(way);
            assertTrue(message.replaceAll(" +", " ").contains(causes.get(way)), message);
        }
        Cli.ok(folder, sweep + HERE + "Faulty,nan,raf --rule nan.coefficient=u*log(r-1) --out ~after");
        assertEquals(List.of("1"), column("after", "raf", "success"));
        assertTrue(column("after", "nan", "message").get(0).contains("is NaN at r = "));
    }

    @Test
    void aFolderRefusesAnotherFormulaUnderTheSameName() throws IOException {
        String sweep = SMALL + " --out ~s --rule mine.coefficient=";
        Cli.ok(folder, sweep + RAF + " --parameter beta=10");
        Cli.ok(folder, SMALL + " --out ~s --rule other.start-weight=y");
        assertTrue(Cli.ok(folder, sweep + RAF.replace("*", "\t*") + " --parameter beta=5,10")
                .out()
                .contains("ran 2 trials"));
        Cli.refused(folder, sweep + "u*(r-b)/r", "another mine (coefficient " + RAF + ")");
        Cli.refused(folder, sweep + RAF + " --parameter beta=10 --rule mine.init=random", "init random");
    }

    @Test
    void theParametersOfAStartStayOutOfTheMethodThatFollowsIt() throws IOException {
        String start = SMALL + " --max-iterations 5 --inits s --methods raf --rule s.start-weight=";
        Cli.ok(folder, start + "y/(y+3) --out ~plain");
        Cli.ok(
                folder,
                start + "y/(y+beta) --rule s.parameters.beta=3 --rule s.coefficient=u --rule s.step=9 --out ~named");
        assertEquals(column("plain", "raf", "error"), column("named", "raf", "error"));
        assertEquals("start.beta=3", column("named", "raf", "parameters").get(0));
    }

    /** Compiles a rule, its helper and a class that it does not use, and sweeps with them. */
    private Cli sweepWith(String helper, String unused) throws IOException {
        Path classes = Files.createTempDirectory(folder, "classes");
        Path source = Files.writeString(
                classes.resolve("Mine.java"),
                "package lab; public class Mine implements io.phaseflow.RowRule { static final long BIG = 1L << 40;"
                        + " public double factor(double r, double b) { return Helper.of(r, b); } }"
                        + " class Helper { static double of(double r, double b) { return " + helper + "; } }"
                        + " class Unused { int " + unused + "; }");
        String path = System.getProperty("java.class.path");
        assertEquals(
                0,
                ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", path, "-d", classes.toString(), source.toString()));
        ClassLoader before = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {classes.toUri().toURL()}, before)) {
            Thread.currentThread().setContextClassLoader(loader);
            return Cli.run(folder, SMALL + " --methods lab.Mine --out ~s");
        } finally {
            Thread.currentThread().setContextClassLoader(before);
        }
    }

    @Test
    void aFolderKnowsAClassByItsCodeAndThatOfItsHelpers() throws IOException {
        assertTrue(sweepWith("0.5 * (1 - b / r)", "one").out().contains("ran 2 trials"));
        assertTrue(sweepWith("0.5 * (1 - b / r)", "other").out().contains("ran 0 trials"));
        assertTrue(sweepWith("0.6 * (1 - b / r)", "one").err().contains("another lab.Mine"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"real", "complex", "quadratic"})
    void aStartLiesAtItsAngleFromTheSignal(String model) throws IOException {
        Cli.ok(
                folder,
                "sweep --n 8 --ratios 8 --trials 2 --methods wf --start-angle 0:90:30 --out ~s --model " + model);
        assertArrayEquals(
                IntStream.range(0, 8)
                        .mapToDouble(k -> 2 * Math.sin(Math.toRadians(k / 2 * 30.0) / 2))
                        .toArray(),
                numbers("s", "wf", "start_error"),
                1e-12);
        assertTrue(Files.exists(folder.resolve("s/plots/success-angle.svg")));
    }

    @Test
    void theLimitsAreAxesThatExtendAFolder() throws IOException {
        Cli.ok(folder, SMALL + " --methods raf,kaczmarz --max-iterations 2,4 --out ~s");
        Cli.ok(folder, SMALL + " --methods raf --max-iterations 10 --max-seconds 1e-9,1000 --out ~s");
        assertEquals(List.of("2", "2", "4", "4"), column("s", "kaczmarz", "iterations"));
        assertEquals(List.of("2", "2", "4", "4", "0", "0", "10", "10"), column("s", "raf", "iterations"));
        assertEquals(Collections.nCopies(8, "budget"), column("s", "raf", "status"));
        assertTrue(Files.readString(folder.resolve("s/plots/error-passes.svg")).contains("kaczmarz"));
        assertTrue(Files.exists(folder.resolve("s/plots/error-seconds.svg")));
    }

    /** The two sizes have the same m/n to the digits of a label, as those of a search often do. */
    @Test
    void aSweepWithoutLimitsHasNoPlotAgainstWorkOrTime() throws IOException {
        Cli.ok(folder, "sweep --model real --n 300 --m 900,901,1200 --trials 1 --methods taf --out ~s");
        assertTrue(Files.exists(folder.resolve("s/plots/error.svg")));
        assertFalse(Files.exists(folder.resolve("s/plots/error-passes.svg")));
        assertFalse(Files.exists(folder.resolve("s/plots/error-seconds.svg")));
    }

    @Test
    void aMistakeIsRefusedWithItsLineBeforeAnyTrial() throws IOException {
        Files.writeString(
                folder.resolve("s.conf"), "rules { mine {\n step = 2\n coefficient = \"u*(r - b)/(r + b\" } }");
        Cli.refused(
                folder,
                SMALL + " ~s.conf --out ~s",
                "s.conf: 3: coefficient: the coefficient of mine, at character 17");
        Map.of(
                        "--rule raf.coefficient=u", "built-in",
                        "--rule mine.coefficent=u", "did you mean 'coefficient'",
                        "--rule mine.coefficient=u --rule mine.parameters.beta=1", "has the parameter beta",
                        "--rule mine.coefficient=u --parameter betta=1", "did you mean 'beta'",
                        "--rule mine.coefficient=u*(u^2-y) --model=complex", "the same phase",
                        "--methods lab.Absent", "nor a class",
                        "--methods java.lang.String", "implements none",
                        "--ensemble kaczmarz", "is no io.phaseflow.MatrixEnsemble",
                        "--methods phaselift --m 3000", "m up to 2048",
                        "--start-angle 100", "between 0 and 90")
                .forEach((flags, cause) -> Cli.refused(
                        folder,
                        (flags.contains("--model") ? SMALL.replace(" --model real", "") : SMALL) + " --out ~s " + flags,
                        cause));
        assertFalse(Files.exists(folder.resolve("s")));
    }

    @Test
    void aSweepRunsOnTheCallersSessionAndLeavesItRunning() throws IOException {
        String keys = "model = real, n = 8, ratios = [1, 8], trials = 3, methods = [raf, " + HERE + "Reweighted]";
        try (SparkSession spark = SparkSession.builder()
                .master("local[2]")
                .config("spark.ui.enabled", "false")
                .config("spark.driver.host", "127.0.0.1")
                .getOrCreate()) {
            spark.sparkContext().setJobGroup("caller", "", false);
            Sweep sweep = Sweep.run(spark, keys);
            assertNotEquals(0, spark.sparkContext().statusTracker().getJobIdsForGroup("caller").length);
            Cli.ok(folder, "sweep " + Files.writeString(folder.resolve("s.conf"), keys) + " --out ~s");
            List<Row> trials = sweep.trials().collectAsList();
            assertEquals(
                    Cli.column(folder.resolve("s/trials.csv"), "error").stream()
                            .map(Double::valueOf)
                            .toList(),
                    trials.stream().map(row -> row.<Double>getAs("error")).toList());
            assertEquals(
                    3L,
                    sweep.summary().where("m = 64 and method = 'raf'").first().<Long>getAs("successes"));
            assertEquals(
                    2,
                    Sweep.run(spark, keys, folder.resolve("s").toString())
                            .thresholds()
                            .count());
            assertThrows(InputException.class, () -> Sweep.run(spark, keys + ", trails = 3"));
        }
    }
}
