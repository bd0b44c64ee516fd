package io.phaseflow;

import io.phaseflow.internal.model.dense.DenseModel;
import io.phaseflow.internal.model.diffraction.DiffractionModel;
import io.phaseflow.internal.model.quadratic.QuadraticModel;
import io.phaseflow.internal.model.user.UserRows;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measurements and the map that produced them. A row multiplies x as it is stored, with no conjugate. NaN marks a
 * missing reading, and a negative reading counts as zero. The arrays are read when the problem is solved.
 */
public final class Problem {
    private final Function<Precision, List<RowOperator>> operators;
    private final List<double[]> readings;
    private final double @Nullable [] imaginary;
    private final boolean intensities;

    private Problem(
            Function<Precision, List<RowOperator>> operators,
            List<double[]> readings,
            double @Nullable [] imaginary,
            boolean intensities) {
        this.operators = operators;
        this.readings = readings;
        this.imaginary = imaginary;
        this.intensities = intensities;
    }

    /** b = |A x| for a real matrix, given by its rows. */
    public static Problem real(double[][] a, double[] b) {
        return new Problem(precision -> new DenseModel().operators(a, null, precision), List.of(b), null, false);
    }

    /** b = |A x| for A = re + i·im. */
    public static Problem complex(double[][] re, double[][] im, double[] b) {
        return new Problem(precision -> new DenseModel().operators(re, im, precision), List.of(b), null, false);
    }

    /** b = |exp(iP) x| for phases P in radians. Only in this form can the stroke of a matrix be fitted. */
    public static Problem phases(double[][] p, double[] b) {
        return new Problem(precision -> new DenseModel(true).operators(p, null, precision), List.of(b), null, false);
    }

    /** b = |A x| for an operator of your own. */
    public static Problem of(Operator a, double[] b) {
        return new Problem(precision -> List.of(new UserRows(a)), List.of(b), null, false);
    }

    /**
     * b⁽ᵏ⁾ = |F(maskₖ ⊙ x)|, with F the unnormalised DFT over all axes.
     *
     * @param shape the shape of x and of each mask
     * @param b the patterns end to end, each in C order with zero frequency first
     */
    public static Problem diffraction(int[] shape, List<Signal> masks, double[] b) {
        return new Problem(precision -> new DiffractionModel(shape).operators(masks), List.of(b), null, false);
    }

    /** yᵢ = xᴴAᵢx for real matrices and real values. */
    public static Problem quadratic(double[][][] a, double[] y) {
        return new Problem(
                precision -> new QuadraticModel().operators(a, null, precision),
                List.of(y),
                new double[y.length],
                false);
    }

    /** yᵢ = xᴴAᵢx for Aᵢ = re[i] + i·im[i]. */
    public static Problem quadratic(double[][][] re, double[][][] im, double[] yRe, double[] yIm) {
        return new Problem(precision -> new QuadraticModel().operators(re, im, precision), List.of(yRe), yIm, false);
    }

    /** The same problem, where the readings are b² instead of b. */
    public Problem withIntensities() {
        if (imaginary != null) {
            throw new InputException("a quadratic system has values, not intensities");
        }
        return new Problem(operators, readings, null, true);
    }

    /** The same problem with further columns of readings, each of a signal of its own, for {@link PhaseFlow#solveAll}. */
    public Problem withColumns(List<double[]> more) {
        if (imaginary != null) {
            throw new InputException("a quadratic system takes one column of values");
        }
        return new Problem(
                operators, Stream.concat(readings.stream(), more.stream()).toList(), null, intensities);
    }

    boolean intensities() {
        return intensities;
    }

    List<RowOperator> map(Precision precision) {
        return operators.apply(precision);
    }

    List<Readings> readings(double saturation) {
        return readings.stream()
                .map(b ->
                        imaginary == null ? Readings.of(b, intensities, saturation) : Readings.values(b, imaginary, 0))
                .toList();
    }
}
