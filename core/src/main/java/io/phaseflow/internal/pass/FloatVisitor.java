package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.kernel.Pull;
import java.util.Arrays;

/** Applies a row function in floats, to rows that are all in use at one weight. Other rows go to the plain visitor. */
final class FloatVisitor implements RowOperator.Visitor {
    private final RowOperator.Visitor plain;
    private final RowPass pass;
    private final Pull rule;
    private final Readings readings;
    private final double[] statistics;
    private final Pull.Rows rows;

    private FloatVisitor(RowOperator.Visitor plain, RowPass pass, Pull rule, Readings readings, double[] statistics) {
        this.plain = plain;
        this.pass = pass;
        this.rule = rule;
        this.readings = readings;
        this.statistics = statistics;
        float[] starts = new float[Pull.LANES];
        Arrays.fill(starts, rule.start() ? 1 : 0);
        rows = new Pull.Rows(new float[Tile.SIZE], new float[Tile.SIZE], 0, starts, new float[Pull.LANES]);
    }

    /** The plain visitor itself where there is no such form. */
    static RowOperator.Visitor around(RowOperator.Visitor plain, RowPass pass, Block block, double[] statistics) {
        RowView view = pass.view();
        // The squares of the products, which are about 1/unit, must be in the range of floats.
        Pull rule = block.operator.roughness() > 0
                        && block.whole
                        && !view.balanced()
                        && view.holdout() == 0
                        && block.readings.ceiling == Double.POSITIVE_INFINITY
                        && Units.suitsFloats(view.unit())
                ? pass.function().inFloats()
                : null;
        return rule == null ? plain : new FloatVisitor(plain, pass, rule, block.readings, statistics);
    }

    @Override
    public void visit(int from, int count, double[] re, double[] im, int offset) {
        plain.visit(from, count, re, im, offset);
    }

    @Override
    public boolean visit(int from, int count, Planes<float[]> u) {
        if (count % Pull.LANES != 0) {
            return false;
        }
        double weight = pass.view().unit();
        // A descent compares b with the products as they come, and a start needs it in the view's units.
        Kernels.floats()
                .narrow(readings.values, from, pass.view().gain() * (rule.start() ? weight : 1), rows.b(), 0, count);
        Kernels.floats().pull(rule, (float) (weight * weight), u, u.from(), count, rows);
        float squares = 0;
        for (float lane : rows.squares()) {
            squares += lane;
        }
        pass.function().addMisfit(weight * weight * squares, weight, statistics);
        return true;
    }
}
