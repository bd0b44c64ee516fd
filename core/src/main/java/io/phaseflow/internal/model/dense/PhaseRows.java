package io.phaseflow.internal.model.dense;

import io.phaseflow.Precision;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import java.lang.ref.SoftReference;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Rows exp(i·stroke·P). Each angle is also kept to the nearest half turn, which with its entry gives it whole. */
final class PhaseRows extends DenseRows implements RowOperator.Tunable {
    private static final long serialVersionUID = 1;

    private final Precision precision;
    private final double stroke;
    private final short[] halfTurns;
    private transient volatile @Nullable SoftReference<double[]> angles;

    PhaseRows(int rows, int n, Precision precision, double stroke) {
        super(rows, n, true, precision);
        this.precision = precision;
        this.stroke = stroke;
        halfTurns = new short[rows * n];
    }

    @Override
    public Layout layout() {
        return new Layout(new DenseModel(true, single), n, rows, true);
    }

    /** Takes a row of P. */
    @Override
    public void set(int row, double[] given, double @Nullable [] unused, int offset, Supplier<String> place) {
        set(row, given, offset, place, new double[2][n]);
    }

    private void set(int row, double[] given, int offset, Supplier<String> place, double[][] entries) {
        for (int j = 0; j < n; j++) {
            double angle = stroke * given[offset + j];
            entries[0][j] = Math.cos(angle);
            entries[1][j] = Math.sin(angle);
            halfTurns[row * n + j] = (short) Math.round(angle / Math.PI);
        }
        super.set(row, entries[0], entries[1], 0, place);
    }

    @Override
    public PhaseRows select(int[] chosen) {
        PhaseRows some = select(chosen, new PhaseRows(chosen.length, n, precision, stroke));
        for (int i = 0; i < chosen.length; i++) {
            System.arraycopy(halfTurns, chosen[i] * n, some.halfTurns, i * n, n);
        }
        return some;
    }

    @Override
    public double[] angles() {
        SoftReference<double[]> known = angles;
        double[] found = known == null ? null : known.get();
        if (found == null) {
            found = new double[rows * n];
            double[] row = new double[2 * n];
            for (int i = 0; i < rows; i++) {
                copy(i, row, 0, n);
                for (int j = 0; j < n; j++) {
                    double wrapped = Phase.angle(row[j], row[n + j]);
                    found[i * n + j] =
                            (wrapped + 2 * Math.PI * Math.rint((halfTurns[i * n + j] - wrapped / Math.PI) / 2))
                                    / stroke;
                }
            }
            angles = new SoftReference<>(found);
        }
        return found;
    }

    @Override
    public List<RowOperator> at(double other, boolean withSlope) {
        if (other == stroke && !withSlope) {
            return List.of(this);
        }
        double[] given = angles();
        PhaseRows tuned = new PhaseRows(rows, n, precision, other);
        DenseRows slope = new DenseRows(withSlope ? rows : 0, n, true, precision);
        double[][] entries = new double[2][n];
        for (int i = 0; i < rows; i++) {
            tuned.set(i, given, i * n, String::new, entries);
            if (withSlope) {
                for (int j = 0; j < n; j++) {
                    entries[0][j] *= given[i * n + j];
                    entries[1][j] *= -given[i * n + j];
                }
                slope.set(i, entries[1], entries[0], 0, String::new);
            }
        }
        return withSlope ? List.of(tuned, slope) : List.of(tuned);
    }
}
