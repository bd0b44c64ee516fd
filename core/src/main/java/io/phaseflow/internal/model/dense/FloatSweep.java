package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.ChosenRows;
import io.phaseflow.internal.pass.FloatRule;
import io.phaseflow.internal.pass.FloatSteps;
import io.phaseflow.internal.pass.RowOperator.Lane;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One read of rows in floats for one system or many: U = AZ, the row function of each, and G = AᴴC, a tile at a time.
 *
 * <p>A complex signal is two vectors, x and y, and a complex row two real rows, p and q. Its product is then
 * px − qy + i(py + qx), and its coefficient c adds p·Re c + q·Im c to the real parts of the gradient, and
 * p·Im c − q·Re c to the imaginary parts.
 */
final class FloatSweep {
    private static final RowKernel KERNEL = Kernels.rows();

    /** Where the working array has a run of squared misfits for each lane. */
    private static final int SQUARES = Scratch.FIRST_FLOAT + RowKernel.RESERVED;

    private final FloatRows matrix;
    private final int @Nullable [] chosen;
    private final int vectors;
    private final List<Lane> lanes;

    private final float[] work;
    private final Bundle z;
    private final Bundle g;
    private final Bundle u;

    /** The copy of a small matrix; null if the rows are read a tile at a time. */
    private final @Nullable ResidentRows resident;

    /** A tile's products in doubles, for a visitor. */
    private double[] re = {};

    private double[] im = {};

    FloatSweep(FloatRows matrix, int @Nullable [] chosen, int vectors, List<Lane> lanes) {
        this.matrix = matrix;
        this.chosen = chosen;
        this.vectors = vectors;
        this.lanes = lanes;
        int count = vectors * lanes.size();
        int length = FloatRows.roundUp(matrix.n, Bundle.STRIP);
        int from = SQUARES + FloatRows.roundUp(lanes.size() * Bundle.RUN, Bundle.STRIP);
        int places = Math.max(count, Bundle.grouped(count));
        work = Scratch.takeFloats(from + places * (2 * length + Bundle.STRIP) + matrix.room());
        z = new Bundle(work, from, length, count, matrix.transposed() ? Bundle.STRIP : Bundle.RUN);
        g = new Bundle(work, z.end(), length, count, Bundle.STRIP);
        u = new Bundle(work, g.end(), Bundle.STRIP, count, Bundle.STRIP);
        // Long rows give the same bits in place. Their copy pays only over several steps, since the next pass may
        // be on another block.
        boolean copied = matrix.transposed() || lanes.get(0).track() != null;
        resident = copied ? ResidentRows.of(matrix, chosen) : null;
    }

    void run() {
        Arrays.fill(work, SQUARES, g.end(), 0);
        Arrays.fill(work, u.end(), u.end() + matrix.room(), 0);
        boolean gradients = false;
        for (int k = 0; k < lanes.size(); k++) {
            for (int part = 0; part < vectors; part++) {
                KERNEL.narrow(lanes.get(k).z(), part * matrix.n, matrix.n, z, k * vectors + part, 0);
            }
            gradients |= lanes.get(k).gradient() != null;
        }
        FloatSteps.Track track = lanes.get(0).track();
        if (track == null) {
            read(gradients);
            giveGradients();
        }
        for (int step = 0; track != null && step < track.steps().count(); step++) {
            read(true);
            advance(step);
        }
    }

    private void read(boolean gradients) {
        int total = chosen == null ? matrix.rows : chosen.length;
        for (int tile = 0, first = 0; first < total; tile++, first += matrix.tile) {
            int count = Math.min(matrix.tile, total - first);
            RowKernel.Rows[] panels = resident != null
                    ? resident.rows[tile]
                    : new RowKernel.Rows[] {matrix.tile(chosen, first, count, work, u.end())};
            if (resident != null && matrix.transposed()) {
                Arrays.fill(work, u.from(), u.end(), 0);
                accumulate(resident.columns[tile], z, u);
            } else {
                multiply(panels[0]);
            }
            for (int k = 0; k < lanes.size(); k++) {
                toCoefficients(k, tile, count);
            }
            if (gradients) {
                accumulate(panels, u, g);
            }
        }
        for (int k = 0; k < lanes.size(); k++) {
            giveMisfit(k);
        }
    }

    private static void accumulate(RowKernel.Rows[] panels, Bundle coefficients, Bundle sum) {
        for (int p = 0; p < panels.length; p++) {
            KERNEL.accumulate(panels[p], coefficients, sum, p * Bundle.PANEL);
        }
    }

    /** The products that follow the tile's, up to a multiple of 16, are left at 0. */
    private void multiply(RowKernel.Rows rows) {
        KERNEL.multiply(rows, z, u);
        for (int v = 0; rows.count() % 16 != 0 && v < u.count(); v++) {
            for (int part = 0; part < matrix.parts; part++) {
                u.clearToSixteen(v, part * Bundle.HALF + rows.count());
            }
        }
    }

    private void toCoefficients(int k, int tile, int count) {
        int v = k * vectors;
        int first = tile * matrix.tile;
        int half = Bundle.HALF;
        boolean both = vectors == 2 && matrix.parts == 2;
        if (both) {
            KERNEL.combine(u, count, u.at(v, 0), 1, u.at(v, 0), -1, u.at(v + 1, half));
            KERNEL.combine(u, count, u.at(v + 1, 0), 1, u.at(v + 1, 0), 1, u.at(v, half));
        }
        // The imaginary parts are now in the second vector, or else in the second half of the first.
        int imaginary = v + vectors - 1;
        int from = vectors == 2 ? 0 : half;
        boolean complex = vectors == 2 || matrix.parts == 2;
        FloatRule rule = lanes.get(k).rule();
        if (rule != null && !rule.pull.start()) {
            KERNEL.pull(
                    rule.pull,
                    (float) rule.weight(),
                    u,
                    v,
                    complex ? u.at(imaginary, from) : -1,
                    count,
                    rule.amplitudes(matrix.tile, matrix.padded),
                    tile * matrix.padded,
                    SQUARES + k * Bundle.RUN);
        } else if (lanes.get(k).visitor() instanceof ChosenRows weights) {
            KERNEL.scale(u, v, 0, count, weights.inFloats(), first);
            if (complex) {
                KERNEL.scale(u, imaginary, from, count, weights.inFloats(), first);
            }
        } else {
            visit(lanes.get(k), first, count, v, complex ? imaginary : -1, from);
        }
        if (both) {
            KERNEL.combine(u, count, u.at(v, half), 1, u.at(v + 1, 0), 0, u.at(v, 0));
            KERNEL.combine(u, count, u.at(v + 1, half), -1, u.at(v, 0), 0, u.at(v, 0));
        }
    }

    private void visit(Lane lane, int first, int count, int v, int imaginary, int from) {
        if (re.length == 0) {
            re = new double[count];
            im = new double[count];
        } else {
            Arrays.fill(re, 0);
            Arrays.fill(im, 0);
        }
        KERNEL.widen(u, v, 0, count, re, 0);
        if (imaginary >= 0) {
            KERNEL.widen(u, imaginary, from, count, im, 0);
        }
        lane.visitor().visit(first, count, re, im, 0);
        KERNEL.narrow(re, 0, count, u, v, 0);
        if (imaginary >= 0) {
            KERNEL.narrow(im, 0, count, u, imaginary, from);
        }
    }

    private void giveMisfit(int k) {
        FloatRule rule = lanes.get(k).rule();
        if (rule != null && !rule.pull.start()) {
            double squares = 0;
            for (int at = SQUARES + k * Bundle.RUN, lane = 0; lane < Bundle.RUN; lane += 4) {
                squares += (work[at + lane] + work[at + lane + 1]) + (work[at + lane + 2] + work[at + lane + 3]);
            }
            rule.addMisfit(squares);
        }
    }

    private void giveGradients() {
        for (int v = 0; v < g.count(); v++) {
            double[] gradient = lanes.get(v / vectors).gradient();
            if (gradient != null) {
                KERNEL.widen(g, v, 0, matrix.n, gradient, v % vectors * matrix.n);
            }
        }
    }

    /** Takes a step in each lane, hands over the new iterates, and clears the sums for the next. */
    private void advance(int step) {
        for (int k = 0, n = matrix.n; k < lanes.size(); k++) {
            FloatSteps.Track track = Objects.requireNonNull(lanes.get(k).track());
            float keep = (float) track.steps().keep();
            float length = (float) track.steps().step();
            for (int part = 0, v = k * vectors; part < vectors; part++, v++) {
                KERNEL.step(z, v, n, keep, length, g);
                z.copy(v, n, track.steps().iterates(), (step * vectors + part) * n);
            }
            track.close(step);
        }
        Arrays.fill(work, SQUARES, z.from(), 0);
        Arrays.fill(work, g.from(), g.end(), 0);
    }
}
