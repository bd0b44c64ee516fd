package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Bundle;
import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.RowKernel;
import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.pass.Units;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A thread's copy in floats of the small matrix that it swept last, with rows that begin on cache lines.
 *
 * <p>Short rows are copied twice, as they are and transposed, since adding up the lanes of each row's product would cost
 * as much as forming it. Both copies are cut into panels of {@link Bundle#PANEL} columns that lie one after the other,
 * so a kernel reads memory in order, which the processor can see coming.
 */
final class ResidentRows {
    /** A start reads some of the rows, between the steps of other solves that read them all. So each has its own copy. */
    private static final ThreadLocal<ResidentRows> ALL = ThreadLocal.withInitial(ResidentRows::new);

    private static final ThreadLocal<ResidentRows> CHOSEN = ThreadLocal.withInitial(ResidentRows::new);

    /** This array is so large that it begins on a cache line; {@link Scratch} says why. */
    private float[] values = new float[Scratch.FIRST_FLOAT + Units.SMALL_MATRIX + Bundle.STRIP];

    private WeakReference<FloatRows> owner = new WeakReference<>(null);
    private int @Nullable [] chosen;

    /** The first float that no panel has taken yet. */
    private int free;

    /** The panels of each tile. Long rows are one panel. */
    RowKernel.Rows[][] rows = {};

    /** The panels of each tile's transpose, if its rows are short. */
    RowKernel.Rows[][] columns = {};

    private ResidentRows() {}

    /** The copy of the chosen rows of a matrix, or of all. It is valid until this thread asks for another. */
    @SuppressWarnings("ReferenceEquality")
    static ResidentRows of(FloatRows matrix, int @Nullable [] chosen) {
        ResidentRows resident = (chosen == null ? ALL : CHOSEN).get();
        if (resident.owner.get() != matrix || resident.chosen != chosen) {
            resident.copy(matrix, chosen);
        }
        return resident;
    }

    private void copy(FloatRows matrix, int @Nullable [] wanted) {
        // A copy that fails halfway must not pass for the last one.
        owner.clear();
        int total = wanted == null ? matrix.rows : wanted.length;
        int tiles = (total + matrix.tile - 1) / matrix.tile;
        int transposes = matrix.transposed() ? tiles * matrix.n * Bundle.STRIP : 0;
        int size = Scratch.FIRST_FLOAT + total * matrix.parts * matrix.stride + transposes + Bundle.STRIP;
        values = values.length < size ? new float[size] : values;
        Arrays.fill(values, 0, size, 0);
        free = Scratch.FIRST_FLOAT;
        rows = new RowKernel.Rows[tiles][];
        columns = new RowKernel.Rows[tiles][];
        for (int k = 0; k < tiles; k++) {
            copyTile(matrix, wanted, k, Math.min(matrix.tile, total - k * matrix.tile));
        }
        owner = new WeakReference<>(matrix);
        chosen = wanted;
    }

    private void copyTile(FloatRows matrix, int @Nullable [] wanted, int k, int count) {
        int parts = matrix.parts;
        boolean transposed = matrix.transposed();
        int panel = transposed ? Bundle.PANEL : matrix.stride;
        columns[k] = panels(transposed ? (parts - 1) * Bundle.HALF + count : 0, Bundle.PANEL, matrix.n, 1);
        rows[k] = panels(matrix.n, panel, count, parts);
        float[] row = new float[matrix.stride];
        for (int r = 0; r < count * parts; r++) {
            int index = k * matrix.tile + r / parts;
            matrix.round(wanted == null ? index : wanted[index], r % parts, row, 0);
            for (int p = 0; p < rows[k].length; p++) {
                System.arraycopy(row, p * panel, values, rows[k][p].starts()[r], rows[k][p].width());
            }
            if (transposed) {
                int place = r % parts * Bundle.HALF + r / parts;
                scatter(row, columns[k][place / Bundle.PANEL], place % Bundle.PANEL);
            }
        }
    }

    /** Writes a row into one column of a panel of the transpose. */
    private void scatter(float[] row, RowKernel.Rows panel, int column) {
        int[] starts = panel.starts();
        for (int j = 0, n = panel.count(); j < n; j++) {
            values[starts[j] + column] = row[j];
        }
    }

    /** Takes room for so many rows of this width, in panels. The last panel is no wider than it must be. */
    private RowKernel.Rows[] panels(int width, int panel, int count, int parts) {
        RowKernel.Rows[] panels = new RowKernel.Rows[(width + panel - 1) / panel];
        for (int p = 0; p < panels.length; p++) {
            int columnsLeft = Math.min(panel, width - p * panel);
            int stride = FloatRows.roundUp(columnsLeft, 16);
            int[] starts = new int[FloatRows.roundUp(count * parts, Kernel.ROWS)];
            for (int r = 0; r < starts.length; r++) {
                int i = r < count * parts ? r % parts * count + r / parts : 0;
                starts[r] = free + i * stride;
            }
            free += count * parts * stride;
            panels[p] = RowKernel.Rows.of(values, starts, count, parts, columnsLeft);
        }
        return panels;
    }
}
