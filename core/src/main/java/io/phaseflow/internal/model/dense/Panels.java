package io.phaseflow.internal.model.dense;

import io.phaseflow.internal.kernel.Kernel;
import io.phaseflow.internal.kernel.Panel;
import io.phaseflow.internal.pass.Layout;
import java.util.ArrayList;
import java.util.List;

/** The rows of a dense matrix as panels of floats. Those of a small matrix are kept, and others rounded as needed. */
final class Panels {
    /** Real rows of a panel. */
    static final int ROWS = 128;

    private static final int MOST_KEPT = 1 << 22;

    private final List<Panel<float[]>> kept = new ArrayList<>();
    private final int stride;
    private final boolean keep;

    Panels(Layout layout) {
        stride = DenseRows.panelStride(layout.n());
        keep = layout.rows() * (layout.complex() ? 2 : 1) * stride <= MOST_KEPT;
    }

    /** The panel with this number in the whole matrix. They must be asked for in order the first time. */
    Panel<float[]> get(int index, DenseRows block, int firstRealRow, int height) {
        if (keep && index < kept.size()) {
            return kept.get(index);
        }
        if (keep || kept.isEmpty()) {
            kept.add(Panel.rowMajor(new float[ROWS * stride], 0, stride));
        }
        Panel<float[]> panel = kept.get(kept.size() - 1);
        // In the order in which the rows lie in memory.
        for (int section = 0; section < Kernel.ROWS; section++) {
            for (int r = section; r < height; r += Kernel.ROWS) {
                block.round(
                        block.held((firstRealRow + r) / block.parts)[r % block.parts], 1, panel.data(), panel.at(r, 0));
            }
        }
        return panel;
    }
}
