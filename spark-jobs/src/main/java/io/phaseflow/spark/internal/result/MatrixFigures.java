package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.SingularValues;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.format.picture.Png;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.report.Chart;
import io.phaseflow.spark.internal.report.Page;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A transmission matrix as a whole, gathered as its rows go by: its entries, its singular values, and each pixel's fit. */
final class MatrixFigures {
    /** The most rows or columns in a picture; the most rows that are kept; and the shorter side of what is decomposed. */
    private static final int SIDE = 512, ROWS = 1024, RANK = 256;

    private static final int MOST_PIXELS = 1 << 22;

    private final Dataset data;
    private final int rowStride;
    private final int entryStride;
    private final int pixelStride;
    private final List<double[]> rows = new ArrayList<>();
    private final float[] residuals;
    private final BitSet doubtful = new BitSet();

    MatrixFigures(Dataset data) {
        this.data = data;
        rowStride = (data.columns + ROWS - 1) / ROWS;
        entryStride = (data.layout.n() + ROWS - 1) / ROWS;
        pixelStride = (data.columns + MOST_PIXELS - 1) / MOST_PIXELS;
        residuals = new float[(data.columns + pixelStride - 1) / pixelStride];
    }

    boolean wanted() {
        return data.columns > 3 && data.layout.storage().pattern().length == 0;
    }

    void add(int column, Solution solution) {
        if (!wanted()) {
            return;
        }
        if (column % rowStride == 0) {
            int n = solution.n();
            double[] z = Phase.complex(solution.x(), n);
            int kept = (n + entryStride - 1) / entryStride;
            double[] row = new double[2 * kept];
            for (int j = 0; j < kept; j++) {
                row[j] = z[j * entryStride];
                row[kept + j] = z[n + j * entryStride];
            }
            rows.add(row);
        }
        residuals[column / pixelStride] = (float) solution.residual();
        doubtful.set(column / pixelStride, !solution.status().usable());
    }

    void show(Page page) throws IOException {
        int n = rows.get(0).length / 2;
        int step = (rows.size() + SIDE - 1) / SIDE;
        List<double[]> shown = IntStream.range(0, rows.size())
                .filter(k -> k % step == 0)
                .mapToObj(rows::get)
                .toList();
        String axes = ": a row for each camera pixel" + (step * rowStride > 1 ? " (1 in " + step * rowStride + ")" : "")
                + ", a column for each input" + (entryStride > 1 ? " (1 in " + entryStride + ")" : "");
        double[] moduli = new double[shown.size() * n];
        double[] phases = new double[moduli.length];
        for (int k = 0; k < shown.size(); k++) {
            for (int j = 0; j < n; j++) {
                moduli[k * n + j] = Phase.modulus(shown.get(k), n, j);
            }
            System.arraycopy(SignalPictures.phases(shown.get(k), 0, n), 0, phases, k * n, n);
        }
        double white =
                Math.max(Double.MIN_NORMAL, Vectors.select(moduli.clone(), moduli.length - 1 - moduli.length / 400));
        page.matrix(
                Png.of(shown.size(), n, List.of(Vectors.scale(moduli, 1 / white))),
                "The matrix's amplitude, from 0 (black) to " + Names.brief(white) + " (white)" + axes);
        page.matrix(
                Png.of(shown.size(), n, List.of(phases)),
                "Its phase, from -pi (black) to pi (white). Each row's own phase is not measured");
        quality(page);
        int every = n <= RANK ? 1 : (rows.size() + RANK - 1) / RANK;
        List<double[]> some = IntStream.range(0, rows.size())
                .filter(k -> k % every == 0)
                .mapToObj(rows::get)
                .toList();
        double[] values = SingularValues.of(some);
        page.figure(new Chart(
                        "Singular values"
                                + (some.size() < data.columns || entryStride > 1
                                        ? " of a " + some.size() + " x " + n + " sample"
                                        : ""),
                        "rank",
                        "singular value")
                .line(
                        "",
                        IntStream.range(0, values.length)
                                .mapToObj(k -> Chart.Point.at(k + 1, values[k]))
                                .toList(),
                        values.length < 50)
                .svg());
    }

    /** As the camera sees it, if the readings came as frames. */
    private void quality(Page page) throws IOException {
        int[] frame = data.frame();
        if (frame.length == 2 && pixelStride == 1) {
            double worst = Math.max(
                    1e-9,
                    IntStream.range(0, residuals.length)
                            .filter(k -> !doubtful.get(k))
                            .mapToDouble(k -> residuals[k])
                            .max()
                            .orElse(1));
            page.picture(
                    Png.of(
                            frame[0],
                            frame[1],
                            IntStream.range(0, 3)
                                    .mapToObj(band -> IntStream.range(0, residuals.length)
                                            .mapToDouble(k ->
                                                    doubtful.get(k) ? (band == 0 ? 0.85 : 0.1) : residuals[k] / worst)
                                            .toArray())
                                    .toList()),
                    "The residual of each camera pixel, from 0 (black) to " + Names.brief(worst)
                            + " (white). Red ones cannot be trusted");
            return;
        }
        Chart chart = new Chart("Quality of each camera pixel", "pixel", "residual").logY();
        for (boolean bad : doubtful.isEmpty() ? List.of(false) : List.of(false, true)) {
            int[] pixels = IntStream.range(0, residuals.length)
                    .filter(k -> doubtful.get(k) == bad)
                    .toArray();
            chart.dots(
                    bad ? "not to be trusted" : "exact or fitted",
                    IntStream.range(0, pixels.length)
                            .filter(k -> k % (1 + pixels.length / 2048) == 0)
                            .mapToObj(k -> Chart.Point.at((double) pixels[k] * pixelStride, residuals[pixels[k]]))
                            .toList());
        }
        page.figure(chart.svg());
    }
}
