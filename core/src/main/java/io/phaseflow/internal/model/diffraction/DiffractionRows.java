package io.phaseflow.internal.model.diffraction;

import io.phaseflow.InputException;
import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.MaskedTransform;
import io.phaseflow.internal.kernel.Planes;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Components;
import io.phaseflow.internal.pass.Entries;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Units;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The n rows of one coded diffraction pattern, F·diag(mask), which are never formed. */
public final class DiffractionRows implements RowOperator.Columns, RowOperator.Tunable, RowOperator.Sampled {
    private static final long serialVersionUID = 1;

    /** One pattern's worth of memory for each thread, so that a pass allocates nothing of that size. */
    private static final ThreadLocal<SoftReference<double[][]>> FIELD =
            ThreadLocal.withInitial(() -> new SoftReference<>(new double[2][0]));

    private final int[] shape;
    private final double[] maskRe;
    private final double[] maskIm;
    private final double norm;

    /** That at which the mask was made from the given one, with the given angles; none if it is the given one. */
    private double stroke = 1;

    private double[] given = {};

    private transient volatile @Nullable Fourier<double[]> fourier;

    public DiffractionRows(int[] shape, double[] maskRe, double[] maskIm, String place) {
        this.shape = shape.clone();
        this.maskRe = maskRe;
        this.maskIm = maskIm;
        int n = maskRe.length;
        long expected = Arrays.stream(shape).asLongStream().reduce(1, Math::multiplyExact);
        if (n != expected || n == 0) {
            throw new InputException(
                    place + " has " + n + " entries, but the shape " + Arrays.toString(shape) + " needs " + expected);
        }
        norm = Math.sqrt((Entries.sumOfSquares(maskRe, 0, n, false, () -> place)
                        + Entries.sumOfSquares(maskIm, 0, n, false, () -> place))
                / n);
    }

    @Override
    public Layout layout() {
        return new Layout(new DiffractionModel(shape), maskRe.length, maskRe.length, true);
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, norm);
    }

    @Override
    public long work() {
        return 32L * maskRe.length;
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int n = maskRe.length;
        Fourier<double[]> plan = fourier;
        if (plan == null) {
            plan = Fourier.ofDoubles(shape);
            fourier = plan;
        }
        double[][] field = FIELD.get().get();
        if (field == null || field[0].length != n) {
            field = new double[2][n];
            FIELD.set(new SoftReference<>(field));
        }
        double[] re = field[0];
        double[] im = field[1];
        boolean complex = z.length > n;
        for (int j = 0; j < n; j++) {
            double zIm = complex ? z[n + j] : 0;
            re[j] = maskRe[j] * z[j] - maskIm[j] * zIm;
            im[j] = maskRe[j] * zIm + maskIm[j] * z[j];
        }
        plan.filter(
                new Planes<>(re, im, 0), (from, count) -> visitor.visit(from, count, re, im, from), gradient != null);
        if (gradient != null) {
            for (int j = 0; j < n; j++) {
                gradient[j] += maskRe[j] * re[j] + maskIm[j] * im[j];
                if (complex) {
                    gradient[n + j] += maskRe[j] * im[j] - maskIm[j] * re[j];
                }
            }
        }
    }

    @Override
    public RowOperator narrowed(int bits) {
        if (!Fourier.suitsFloats(shape) || !Units.suitsFloats(norm)) {
            return this;
        }
        return MaskedTransform.suits(shape)
                ? new StripDiffractionRows(shape, maskRe, maskIm, norm)
                : new FloatDiffractionRows(shape, maskRe, maskIm, norm);
    }

    @Override
    public void addColumnSquares(double[] weights, double[] squares) {
        double total = Vectors.dot(weights, weights);
        for (int j = 0; j < maskRe.length; j++) {
            squares[j] += total * (maskRe[j] * maskRe[j] + maskIm[j] * maskIm[j]);
        }
    }

    @Override
    public void link(double[] weights, Components components) {
        boolean used = !components.whole() && Arrays.stream(weights).anyMatch(weight -> weight > 0);
        for (int j = 0, last = -1; used && j < maskRe.length; j++) {
            last = maskRe[j] != 0 || maskIm[j] != 0 ? components.chain(last, j) : last;
        }
    }

    /** A modulator is set between 0 and one turn. */
    @Override
    public double[] angles() {
        if (given.length > 0) {
            return given;
        }
        double[] angles = new double[maskRe.length];
        for (int j = 0; j < angles.length; j++) {
            double angle = Phase.angle(maskRe[j], maskIm[j]);
            angles[j] = angle < -1e-9 ? angle + 2 * Math.PI : angle;
        }
        return angles;
    }

    @Override
    public List<RowOperator> at(double other, boolean withSlope) {
        if (other == stroke && !withSlope) {
            return List.of(this);
        }
        int n = maskRe.length;
        double[] angles = angles();
        boolean same = other == stroke;
        double[][] tuned = same ? new double[][] {maskRe, maskIm} : new double[2][n];
        double[][] slope = new double[2][withSlope ? n : 0];
        for (int j = 0; j < n; j++) {
            if (!same) {
                double size = Math.sqrt(maskRe[j] * maskRe[j] + maskIm[j] * maskIm[j]);
                tuned[0][j] = size * Math.cos(other * angles[j]);
                tuned[1][j] = size * Math.sin(other * angles[j]);
            }
            if (withSlope) {
                slope[0][j] = -angles[j] * tuned[1][j];
                slope[1][j] = angles[j] * tuned[0][j];
            }
        }
        DiffractionRows rows = new DiffractionRows(shape, tuned[0], tuned[1], "a mask");
        rows.stroke = other;
        rows.given = angles;
        return withSlope ? List.of(rows, new DiffractionRows(shape, slope[0], slope[1], "a mask")) : List.of(rows);
    }

    /** The entries around the middle. */
    @Override
    public void sample(int unit, int count, double[] out, int at) {
        System.arraycopy(maskRe, (maskRe.length - count) / 2, out, at, count);
        System.arraycopy(maskIm, (maskRe.length - count) / 2, out, at + count, count);
    }
}
