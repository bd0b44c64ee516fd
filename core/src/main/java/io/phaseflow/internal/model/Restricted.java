package io.phaseflow.internal.model;

import io.phaseflow.internal.calibration.Columns;
import io.phaseflow.internal.linear.Patterns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Components;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Storage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows of which only some columns count: the other unknowns are zero. */
public final class Restricted
        implements RowOperator.Stored, RowOperator.Sampled, RowOperator.Tunable, RowOperator.Separable {
    private static final long serialVersionUID = 1;

    private final RowOperator rows;
    private final int[] kept;
    private final Storage storage;

    /** What the root mean square entry of a row is multiplied by. */
    private final double density;

    /** {@code storage} is that of the result, and has the abilities of the rows. */
    public Restricted(RowOperator rows, int[] kept, Storage storage, double density) {
        this.rows = rows;
        this.kept = kept;
        this.storage = storage;
        this.density = density;
    }

    /** Keeps these columns of every block. If the others are {@code empty}, the kept ones hold all of each row. */
    public record To(int[] kept, boolean empty) implements Change {
        @Override
        public Block apply(Block block) {
            Layout whole = block.operator.layout();
            return new Block(
                    new Restricted(
                            block.operator,
                            kept,
                            whole.storage(),
                            empty ? Math.sqrt((double) whole.n() / kept.length) : 1),
                    block.readings,
                    block.first);
        }

        @Override
        public Layout layout(Layout before) {
            return new Layout(before.storage(), kept.length, before.rows(), before.complex());
        }
    }

    @Override
    public Layout layout() {
        return new Layout(
                storage, kept.length, rows.layout().rows(), rows.layout().complex());
    }

    @Override
    public void norms(int from, int count, double[] out) {
        rows.norms(from, count, out);
        for (int i = 0; i < count; i++) {
            out[i] *= density;
        }
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int n = rows.layout().n();
        double[] whole = Patterns.expand(z, kept, n);
        double[] sum = gradient == null ? null : new double[whole.length];
        rows.sweep(whole, visitor, sum);
        if (gradient != null && sum != null) {
            Vectors.add(gradient, 1, Patterns.select(sum, kept, n));
        }
    }

    @Override
    public long work() {
        return rows.work();
    }

    @Override
    public RowOperator narrowed(int bits) {
        return new Restricted(rows.narrowed(bits), kept, storage, density);
    }

    @Override
    public RowOperator select(int[] chosen) {
        return new Restricted(((Separable) rows).select(chosen), kept, storage, density);
    }

    @Override
    public double roughness() {
        return rows.roughness();
    }

    @Override
    public void sample(int unit, int count, double[] out, int at) {
        if (rows instanceof Sampled inner) {
            inner.sample(unit, count, out, at);
        }
    }

    @Override
    public void addColumnSquares(double[] weights, double[] squares) {
        double[] whole = new double[rows.layout().n()];
        ((Columns) rows).addColumnSquares(weights, whole);
        Vectors.add(squares, 1, Patterns.select(whole, kept, whole.length));
    }

    @Override
    public void addGram(double[] weights, double[] gram) {
        int n = rows.layout().n();
        int wide = rows.layout().width();
        int width = layout().width();
        double[] whole = new double[wide * wide];
        ((Stored) rows).addGram(weights, whole);
        for (int i = 0; i < width; i++) {
            for (int j = 0; j <= i; j++) {
                gram[i * width + j] += whole[
                        (i / kept.length * n + kept[i % kept.length]) * wide
                                + j / kept.length * n
                                + kept[j % kept.length]];
            }
        }
    }

    @Override
    public void link(double[] weights, Components components) {
        Components whole = new Components(rows.layout().n());
        rows.link(weights, whole);
        components.follow(whole, kept);
    }

    @Override
    public List<RowOperator> at(double stroke, boolean withSlope) {
        return ((Tunable) rows)
                .at(stroke, withSlope).stream()
                        .<RowOperator>map(tuned -> new Restricted(tuned, kept, storage, density))
                        .toList();
    }

    @Override
    public double[] angles() {
        return ((Tunable) rows).angles();
    }
}
