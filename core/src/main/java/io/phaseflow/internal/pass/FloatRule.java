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

    public final Pull pull;

    private final RowPass pass;
    private final Block block;
    private final double[] statistics;
    private Pull.@Nullable Rows room;

    /** The readings times a factor, in tiles of so many that are each filled up with zeros. */
    record Amplitudes(double factor, int tile, int apart, float[] values) {}

    private FloatRule(RowPass pass, Pull pull, Block block, double[] statistics) {
        this.pass = pass;
        this.pull = pull;
        this.block = block;
        this.statistics = statistics;
        readings = block.readings;
        gain = pass.view().gain();
    }

    /** Null where there is no such form. */
    static @Nullable FloatRule of(RowPass pass, Block block, double[] statistics) {
        RowView view = pass.view();
        Pull rule = pass.function().inFloats();
        // The squares of the products, which are about 1/unit, must be in the range of floats.
        return rule != null
                        && block.anchor == null
                        && !view.balanced()
                        && view.holdout() == 0
                        && block.readings.ceiling == Double.POSITIVE_INFINITY
                        && Units.suitsFloats(view.unit())
                        && block.provesWhole()
                ? new FloatRule(pass, rule, block, statistics)
                : null;
    }

    /** What the view multiplies every row by. */
    public double weight() {
        return pass.view().unit();
    }

    /** The amplitudes in the view's units, in tiles of so many that begin {@code apart} from one another. */
    public float[] amplitudes(int tile, int apart) {
        double factor = gain * weight();
        Amplitudes known = block.amplitudes;
        if (known == null || known.factor != factor || known.tile != tile || known.apart != apart) {
            known = new Amplitudes(factor, tile, apart, new float[(readings.size() + tile - 1) / tile * apart]);
            for (int i = 0; i < readings.size(); i++) {
                known.values[i / tile * apart + i % tile] = (float) (readings.values[i] * factor);
            }
            block.amplitudes = known;
        }
        return known.values;
    }

    /** Adds Σ(|u| − b)², in the view's units, to the pass's statistics. */
    public void addMisfit(double squares) {
        pass.function().addMisfit(squares, weight(), statistics);
    }

    /** Turns so many products into their coefficients. Their amplitudes begin at this index. */
    public void apply(Pull.Products u, int count, float[] amplitudes, int from) {
        double weight = weight();
        Pull.Rows last = room;
        if (last == null || last.moduli().length < count) {
            last = new Pull.Rows(
                    amplitudes, from, 1, new float[count], 0, new float[Pull.LANES], new float[Pull.LANES]);
            Arrays.fill(last.starts(), pull.start() ? 1 : 0);
            room = last;
        }
        // A descent compares b with the products as they come, and a start needs it in the view's units.
        Pull.Rows rows = new Pull.Rows(
                amplitudes, from, pull.start() ? (float) weight : 1, last.moduli(), 0, last.starts(), last.squares());
        Kernels.floats().pull(pull, (float) (weight * weight), u, count, rows);
        double sum = 0;
        for (float lane : rows.squares()) {
            sum += lane;
        }
        addMisfit(weight * weight * sum);
    }
}
