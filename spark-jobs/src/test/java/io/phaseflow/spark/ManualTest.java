package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.report.Version;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The manual against the product. */
class ManualTest {
    private static final Path DOCS = Path.of("../docs");

    @TempDir
    Path folder;

    static List<Path> pages() throws IOException {
        try (Stream<Path> files = Files.walk(DOCS)) {
            return Stream.concat(
                            Stream.of(Path.of("../README.md")),
                            files.filter(file -> file.toString().endsWith(".md"))
                                    .sorted())
                    .toList();
        }
    }

    /** The first group of each match in the whole manual. */
    static List<String> found(String pattern) throws IOException {
        List<String> all = new ArrayList<>();
        for (Path page : pages()) {
            Pattern.compile(pattern)
                    .matcher(Files.readString(page))
                    .results()
                    .forEach(match -> all.add(match.group(1)));
        }
        assertFalse(all.isEmpty());
        return all;
    }

    static List<String> blocks(String language) throws IOException {
        return found("(?s)```" + language + "\n(.*?)```");
    }

    static List<String> examples() throws IOException {
        return blocks("java");
    }

    @Test
    void eachSweepThatIsNamedIsValid() throws IOException {
        for (String line :
                found("`(?:submit/phaseflow sweep )?(conf/sweeps/[^`]+\\.conf[^`]*|--model [^`]+ --trials [^`]+)`")) {
            Cli.ok(folder, "sweep --dry-run " + line.replace("conf/", "../conf/"));
        }
    }

    @Test
    void eachLinkLeadsSomewhere() throws IOException {
        for (Path page : pages()) {
            for (MatchResult link : Pattern.compile("]\\((?!http)([^)#]*)#?([^)]*)\\)")
                    .matcher(Files.readString(page))
                    .results()
                    .toList()) {
                Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                assertTrue(
                        Files.exists(target)
                                && (link.group(2).isEmpty()
                                        || Files.readAllLines(target).stream()
                                                .anyMatch(line -> line.toLowerCase(Locale.ROOT)
                                                        .replaceAll("[^\\w# -]", "")
                                                        .replace(' ', '-')
                                                        .matches("#+-" + link.group(2)))),
                        page + ": " + link.group());
            }
        }
    }

    @ParameterizedTest(name = "example {index}")
    @MethodSource("examples")
    void eachExampleCompilesRunsAndPrintsWhatItSays(String source) throws Exception {
        String name = source.replaceFirst("(?s).*?public class (\\w+).*", "$1");
        Path file = Files.writeString(folder.resolve(name + ".java"), source);
        assertEquals(
                0,
                ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-proc:none",
                                "-encoding",
                                "UTF-8",
                                "-cp",
                                System.getProperty("java.class.path"),
                                file.toString()));
        PrintStream out = System.out;
        ClassLoader context = Thread.currentThread().getContextClassLoader();
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        Map<String, String> spark =
                Map.of("spark.master", "local[2]", "spark.ui.enabled", "false", "spark.driver.host", "127.0.0.1");
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, context)) {
            System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
            Thread.currentThread().setContextClassLoader(loader);
            System.getProperties().putAll(spark);
            loader.loadClass(name).getMethod("main", String[].class).invoke(null, (Object) new String[0]);
        } finally {
            spark.keySet().forEach(System::clearProperty);
            Thread.currentThread().setContextClassLoader(context);
            System.setOut(out);
        }
        assertEquals(
                Pattern.compile("// prints (.*)")
                        .matcher(source)
                        .results()
                        .map(match -> match.group(1))
                        .toList(),
                printed.toString(StandardCharsets.UTF_8).lines().toList());
    }

    @Test
    void theLibrarySaysWhenTheVectorFlagIsMissing() throws Exception {
        Path source = Files.writeString(folder.resolve("Slow.java"), """
                import io.phaseflow.*;
                public class Slow {
                    public static void main(String[] args) {
                        Problem problem = Problem.real(new double[][] {{1}, {2}, {3}}, new double[] {2, 4, 6});
                        System.out.println(PhaseFlow.solve(problem).warnings());
                    }
                }
                """);
        List<String> command = List.of(
                System.getProperty("java.home") + "/bin/java",
                "-cp",
                System.getProperty("java.class.path"),
                source.toString());
        try (Processes processes = new Processes(folder)) {
            String log = processes.finish(processes.start(Map.of(), command), 0);
            assertTrue(log.contains("the slow kernel ran") && log.contains("--add-modules=jdk.incubator.vector"), log);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"real,complex,cdp --methods auto,raf,taf,twf,wf", "quadratic --methods auto,wf"})
    void everyMethodRunsWithoutTheVectorFlag(String models) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                System.getProperty("java.home") + "/bin/java",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
        command.addAll(List.of(("sweep --model " + models
                        + " --n 16 --ratios 8 --trials 3 --trials-per-matrix 3 --precision single --out")
                .split(" ")));
        command.add(folder.resolve("plain").toString());
        try (Processes processes = new Processes(folder)) {
            processes.finish(processes.start(Map.of(), command), 0);
        }
        assertEquals(
                List.of("0"),
                Cli.column(folder.resolve("plain/summary.csv"), "failed").stream()
                        .distinct()
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(strings = {"solve", "ptycho", "fpm", "psf", "cdi", "simulate", "sweep", "inspect", "convert", "demo"})
    void everyFlagIsInTheManual(String command) throws IOException {
        String manual = String.join("", found("(?s)(.+)"));
        List<String> flags = Pattern.compile("--([a-z-]+)")
                .matcher(Cli.ok(folder, command + " --help").out())
                .results()
                .map(match -> match.group(1))
                .toList();
        assertFalse(flags.isEmpty());
        assertEquals(
                List.of(),
                flags.stream()
                        .filter(flag -> !manual.contains("--" + flag) && !manual.contains("`" + flag + "`"))
                        .toList());
    }

    @Test
    void theVersionIsThatOfTheBuild() throws IOException {
        assertTrue(Files.readString(Path.of("../pom.xml"))
                .contains("<artifactId>phaseflow</artifactId>\n  <version>" + Version.NUMBER + "<"));
        assertTrue(Files.readString(Path.of("../submit/python/phaseflow/__init__.py"))
                .contains(" = \"" + Version.NUMBER + "\""));
    }
}
