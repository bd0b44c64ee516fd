package io.phaseflow.spark;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.ColourBar;
import io.phaseflow.spark.internal.report.ProgressLine;
import io.phaseflow.spark.internal.report.Terminal;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the terminal and the page say first, and what the page shows. */
class ReportTest {
    @TempDir
    Path folder;

    private String page(String simulate, String firstLine) throws IOException {
        Cli.ok(folder, "simulate " + simulate + " --out ~s");
        return solved("solve --matrix ~s/A.npy --amplitudes ~s/b.npy --out ~o", firstLine);
    }

    private String solved(String solve, String firstLine) throws IOException {
        List<String> lines = Cli.run(folder, solve).out().lines().toList();
        assertEquals(firstLine, lines.get(0));
        assertTrue(lines.get(lines.size() - 1).startsWith("next: "));
        String page = Files.readString(folder.resolve("o/report.html"));
        assertTrue(page.indexOf(firstLine) > 0 && page.indexOf(firstLine) < page.indexOf("<figure>"));
        return page;
    }

    private static void assertInOrder(String page, String... parts) {
        assertTrue(page.matches("(?s).*" + String.join(".*", parts) + ".*"));
    }

    @Test
    void aVectorIsDrawnBeforeItsResiduals() throws IOException {
        assertInOrder(
                page("--model real --n 30 --m 20", "unreliable: do not trust the answer."),
                "The recovered signal",
                "Residual against frame",
                "Residual against fitted value",
                "Convergence");
    }

    @Test
    void aTransmissionMatrixIsShownWhole() throws IOException {
        assertInOrder(
                page("--model complex --n 8 --m 80 --columns 12", "exact: the data single out all 12 columns."),
                "matrix's amplitude",
                "Its phase",
                "Quality of each camera pixel",
                "Singular values");
        double[] b = Cli.values(folder.resolve("s/b.npy"));
        Arrays.setAll(b, k -> k % 12 == 5 ? Double.NaN : b[k]);
        Cli.write(folder.resolve("frames.npy"), Views.of(new long[] {80, 3, 4}, new Slab(b, null)));
        assertInOrder(
                solved(
                        "solve --matrix ~s/A.npy --amplitudes ~frames.npy --overwrite --out ~o",
                        "unreliable: do not trust 1 of the 12 columns."),
                "The residual of each camera pixel");
    }

    @Test
    void theDemoSpeaksOfColourBands() {
        String out = Cli.ok(folder, "demo --out ~d").out();
        assertTrue(out.startsWith("exact: the data single out all 3 colour bands.") && !out.contains("olumn"), out);
    }

    @Test
    void equalIntervalsDoNotHideEachOther() {
        List<Chart.Point> points = List.of(new Chart.Point(1, 0.5, 0.2, 0.8), new Chart.Point(2, 0.5, 0.2, 0.8));
        String svg = new Chart("", "", "")
                .fraction()
                .line("a", points, true)
                .line("b", points, true)
                .svg();
        assertEquals(
                2,
                svg.lines()
                        .filter(line -> line.contains("opacity"))
                        .map(line -> line.split("\"")[1])
                        .distinct()
                        .count());
    }

    @Test
    void aScansReportHasBarsACyclicPhaseAndArrows() throws IOException {
        Cli.ok(folder, "simulate --model ptycho --size 32x32 --frames 49 --photons 1e6 --position-error 1 --out ~scan");
        Cli.ok(folder, "ptycho --intensities ~scan/y.npy --positions ~scan/positions.npy --out ~result");
        String page = Files.readString(folder.resolve("result/report.html"));
        for (String part : List.of("<div class=\"bar\"", "<figcaption>[^<]*the yellow bar is")) {
            assertEquals(4, Pattern.compile(part).matcher(page).results().count(), part);
        }
        assertTrue(page.contains("<span>-3.1 rad") && page.contains("the longest arrow is"));
        for (int band = 0; band < 3; band++) {
            assertEquals(ColourBar.PHASE.colour(-Math.PI, band), ColourBar.PHASE.colour(Math.PI, band), 1e-12);
        }
    }

    @Test
    void aTerminalHasOneLineOfProgressThatOtherTextWipes() throws InterruptedException {
        ByteArrayOutputStream screen = new ByteArrayOutputStream();
        Terminal terminal = new Terminal(screen);
        ProgressLine line = new ProgressLine(terminal);
        while (!screen.toString(StandardCharsets.UTF_8).matches("(?s).*half.*half.*")) {
            line.show(0.5, () -> "half");
            Thread.sleep(20);
        }
        terminal.beside(screen).println("done");
        assertEquals(
                "\r\033[K[==========          ] half".repeat(2) + "\r\033[Kdone\n",
                screen.toString(StandardCharsets.UTF_8));
    }
}
