package io.phaseflow.internal.pass;

import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.kernel.Pull;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A pass's row function in floats, for a block whose rows are all in use at one weight. */
public final class FloatRule {
    /** The block's readings, which {@link #apply} wants times the gain. */
    public final Readings readings;

    public final double gain;

    private final RowPass pass;
    private final Pull rule;
    private final double[] statistics;
    private final float[] starts = new float[Pull.LANES];
    private final float[] squares = new float[Pull.LANES];
    private float[] moduli = {};

    private FloatRule(RowPass pass, Pull rule, Readings readings, double[] statistics) {
        this.pass = pass;
        this.rule = rule;
        this.readings = readings;
        this.statistics = statistics;
        gain = pass.view().gain();
        Arrays.fill(starts, rule.start() ? 1 : 0);
    }

    /** Null where there is no such form. */
    static @Nullable FloatRule of(RowPass pass, Block block, double[] statistics) {
        RowView view = pass.view();
        Pull rule = pass.function().inFloats();
        // The squares of the products, which are about 1/unit, must be in the range of floats.
        return rule != null
                        && block.whole
                        && block.anchor == null
                        && !view.balanced()
                        && view.holdout() == 0
                        && block.readings.ceiling == Double.POSITIVE_INFINITY
                        && Units.suitsFloats(view.unit())
                ? new FloatRule(pass, rule, block.readings, statistics)
                : null;
    }

    /** Turns so many products into their coefficients. Their amplitudes begin at this index. */
    public void apply(Pull.Products u, int count, float[] amplitudes, int from) {
        double weight = pass.view().unit();
        moduli = moduli.length < count ? new float[count] : moduli;
        // A descent compares b with the products as they come, and a start needs it in the view's units.
        Pull.Rows rows = new Pull.Rows(amplitudes, from, rule.start() ? (float) weight : 1, moduli, 0, starts, squares);
        Kernels.floats().pull(rule, (float) (weight * weight), u, count, rows);
        double sum = 0;
        for (float lane : squares) {
            sum += lane;
        }
        pass.function().addMisfit(weight * weight * sum, weight, statistics);
    }
}
