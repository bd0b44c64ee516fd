package io.phaseflow.internal.model.user;

import io.phaseflow.InputException;
import io.phaseflow.Operator;
import io.phaseflow.Signal;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.RowOperator;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A user's {@link Operator} as one block. Its rows cannot be seen, so all get the mean norm. */
public final class UserRows implements RowOperator {
    private static final long serialVersionUID = 1;
    private static final int PROBES = 4;

    private final Operator operator;
    private final double norm;

    /** Checks that ⟨Ax, y⟩ = ⟨x, Aᴴy⟩ on random vectors, which also measure the size of the entries. */
    public UserRows(Operator operator) {
        this.operator = operator;
        int n = operator.columns();
        int m = operator.rows();
        if (n < 1 || m < 1) {
            throw new InputException("the operator is " + m + "×" + n + "; it needs a row and a column");
        }
        int parts = operator.isComplex() ? 2 : 1;
        Draws draws = new Draws(0, "adjoint", 0);
        double squares = 0;
        for (int probe = 0; probe < PROBES; probe++) {
            double[] x = draws.direction(parts * n);
            double[] y = draws.direction(parts * m);
            double[] forward = apply(x);
            double[] back = adjoint(y);
            double left = Vectors.dot(forward, Phase.complex(y, m));
            double right = Vectors.dot(back, Phase.complex(x, n));
            double typical = Vectors.norm(forward) / Math.sqrt(m) + Vectors.norm(back) / Math.sqrt(n);
            if (!(Math.abs(left - right) <= 1e-4 * typical)) {
                throw new InputException("the operator's adjoint does not match it: <Ax, y> = " + left
                        + " but <x, A'y> = " + right + "; check the conjugate, the transpose and the scale");
            }
            squares += Vectors.dot(forward, forward);
        }
        norm = Math.sqrt(squares / PROBES / m);
    }

    private double[] apply(double[] x) {
        return sized(operator.apply(Signals.of(x, operator.columns())), operator.rows(), "apply");
    }

    private double[] adjoint(double[] y) {
        return sized(operator.adjoint(Signals.of(y, operator.rows())), operator.columns(), "adjoint");
    }

    private static double[] sized(Signal result, int expected, String method) {
        if (result.size() != expected) {
            throw new InputException(
                    "the operator's " + method + " returned " + result.size() + " entries; expected " + expected);
        }
        return Phase.complex(Signals.values(result), expected);
    }

    @Override
    public Layout layout() {
        return new Layout(new UserModel(), operator.columns(), operator.rows(), operator.isComplex());
    }

    @Override
    public void norms(int from, int count, double[] out) {
        Arrays.fill(out, 0, count, norm);
    }

    @Override
    public long work() {
        return operator.rows();
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        int m = operator.rows();
        double[] u = apply(z);
        double[] im = Arrays.copyOfRange(u, m, 2 * m);
        visitor.visit(0, m, u, im, 0);
        System.arraycopy(im, 0, u, m, m);
        if (gradient != null && Double.isFinite(Vectors.norm(u))) {
            boolean complex = operator.isComplex() || z.length > operator.columns();
            Vectors.add(gradient, 1, adjoint(complex ? u : Arrays.copyOf(u, m)));
        }
    }
}
