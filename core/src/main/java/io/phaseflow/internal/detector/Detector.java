package io.phaseflow.internal.detector;

import io.phaseflow.internal.pass.RowOperator;
import java.util.Arrays;

/**
 * The amplitude a = √(J + d) that a run of readings should have, where J = h²·Σₖ|uₖ|² for the fields uₖ of the modes,
 * h² is the gain and d the background. Below d = 0 it is J/√(J − d), which has the same slope there and stays real.
 */
public final class Detector {
    public static final int RUN = 256;

    /** Keeps 0/0 away. */
    private static final double TINY = 1e-280;

    /** For each reading of the run: h and d on entry, and the loss's derivatives by them after {@link #read}. */
    public final double[] gain = new double[RUN];

    public final double[] background = new double[RUN];

    private final double[] power = new double[RUN];
    private final double[] amplitude = new double[RUN];
    private final double[] zeros = new double[RUN];
    private final double[] byPower = new double[RUN];
    private final double[] byBackground = new double[RUN];

    /** Shows the amplitudes to the visitor, as those of the rows from {@code row}, and turns each field into its coefficient. */
    public void read(double[][] re, double[][] im, int offset, int count, int row, RowOperator.Visitor visitor) {
        Arrays.fill(power, 0);
        for (int k = 0; k < re.length; k++) {
            double[] x = re[k];
            double[] y = im[k];
            for (int i = 0; i < count; i++) {
                power[i] += x[offset + i] * x[offset + i] + y[offset + i] * y[offset + i];
            }
        }
        for (int i = 0; i < count; i++) {
            double lit = gain[i] * gain[i] * power[i];
            double d = background[i];
            double root = Math.sqrt(lit + Math.abs(d) + TINY);
            double half = 0.5 / root;
            if (d >= 0) {
                amplitude[i] = root;
                byPower[i] = half;
                byBackground[i] = half;
            } else {
                double share = lit / (lit - d);
                amplitude[i] = share * root;
                byPower[i] = (2 - share) * half;
                byBackground[i] = share * half;
            }
        }
        Arrays.fill(zeros, 0);
        visitor.visit(row, count, amplitude, zeros, 0);
        for (int i = 0; i < count; i++) {
            double pull = 2 * amplitude[i] * byPower[i] * gain[i];
            byPower[i] = pull * gain[i];
            gain[i] = pull * power[i];
            background[i] = amplitude[i] * byBackground[i];
        }
        for (int k = 0; k < re.length; k++) {
            double[] x = re[k];
            double[] y = im[k];
            for (int i = 0; i < count; i++) {
                x[offset + i] *= byPower[i];
                y[offset + i] *= byPower[i];
            }
        }
    }
}
