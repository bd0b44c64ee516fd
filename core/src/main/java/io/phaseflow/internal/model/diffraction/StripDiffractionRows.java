package io.phaseflow.internal.model.diffraction;

import io.phaseflow.internal.kernel.MaskedTransform;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.kernel.Pull;
import io.phaseflow.internal.pass.FloatRule;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Tile;
import io.phaseflow.internal.pass.Units;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The rows of a coded diffraction pattern in single precision, for a shape that suits a {@link MaskedTransform}. */
final class StripDiffractionRows implements RowOperator.Joint {
    private static final long serialVersionUID = 1;

    private final int[] shape;
    private final float[] mask;
    private final double norm;
    private transient volatile @Nullable MaskedTransform transform;

    /** The latest readings, in the order of the strips. */
    private transient volatile @Nullable Ordered ordered;

    private record Ordered(Readings readings, double gain, float[] amplitudes) {}

    StripDiffractionRows(int[] shape, double[] re, double[] im, double norm) {
        this.shape = shape;
        this.norm = norm;
        mask = transform().strips(re, im);
    }

    private MaskedTransform transform() {
        MaskedTransform known = transform;
        if (known == null) {
            known = new MaskedTransform(shape[0], shape[1]);
            transform = known;
        }
        return known;
    }

    @SuppressWarnings("ReferenceEquality")
    private float[] amplitudes(FloatRule rule) {
        Ordered known = ordered;
        if (known == null || known.readings != rule.readings || known.gain != rule.gain) {
            known = new Ordered(rule.readings, rule.gain, transform().ordered(rule.readings.values, rule.gain));
            ordered = known;
        }
        return known.amplitudes;
    }

    @Override
    public Layout layout() {
        return new Layout(new DiffractionModel(shape), shape[0] * shape[1], (long) shape[0] * shape[1], true);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, norm);
    }

    @Override
    public long work() {
        return 16L * shape[0] * shape[1];
    }

    @Override
    public double roughness() {
        return Units.FLOAT_ROUGHNESS;
    }

    @Override
    public Sweep begin(double[] z, boolean gradient) {
        MaskedTransform.Run run = transform().begin(z, gradient);
        return new Sweep() {
            @Override
            public void add(Joint joint, Visitor visitor, @Nullable FloatRule rule) {
                StripDiffractionRows rows = (StripDiffractionRows) joint;
                run.add(rows.mask, rows.filter(visitor, rule));
            }

            @Override
            public void drainInto(double[] sum) {
                run.drainInto(sum);
            }
        };
    }

    private MaskedTransform.Filter filter(Visitor visitor, @Nullable FloatRule rule) {
        double[] re = new double[Tile.SIZE];
        double[] im = new double[Tile.SIZE];
        float[] amplitudes = rule == null ? new float[0] : amplitudes(rule);
        return new MaskedTransform.Filter() {
            @Override
            public boolean apply(int from, int count, Pull.Products strip) {
                if (rule != null) {
                    rule.apply(strip, count, amplitudes, from);
                }
                return rule != null;
            }

            @Override
            public void apply(int from, int count, Planes<float[]> lines) {
                FloatDiffractionRows.visit(lines, from, count, visitor, re, im);
            }
        };
    }
}
