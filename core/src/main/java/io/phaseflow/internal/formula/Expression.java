package io.phaseflow.internal.formula;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A real function of r = |u| and the amplitude b, as a tree. */
sealed interface Expression extends Serializable {
    double at(double r, double b);

    /**
     * The values for so many rows, in r, in b, or in the scratch array of this level. Those of higher levels are overwritten.
     */
    double[] evaluate(double[] r, double[] b, int count, Scratch scratch, int level);

    /** Applies an operation, working out beforehand what does not depend on the row. */
    static Expression of(Operation operation, Expression... operands) {
        Expression x = operands[0];
        Expression y = operands.length > 1 ? operands[1] : null;
        if (y instanceof Constant constant) {
            Expression simpler = withConstant(operation, x, constant.value);
            if (simpler != null) {
                return simpler;
            }
        }
        if (operation == Operation.MULTIPLY && y != null && x.is(1)) {
            return y;
        }
        Node node = new Node(operation, x, y, operands.length > 2 ? operands[2] : null);
        return Arrays.stream(operands).allMatch(Constant.class::isInstance) ? new Constant(node.at(0, 0)) : node;
    }

    private static @Nullable Expression withConstant(Operation operation, Expression x, double y) {
        if (y == 1
                && List.of(Operation.MULTIPLY, Operation.DIVIDE, Operation.POWER)
                        .contains(operation)) {
            return x;
        }
        if (operation != Operation.POWER) {
            return null;
        }
        return y == 0 ? new Constant(1) : y == 2 ? of(Operation.SQUARE, x) : y == 0.5 ? of(Operation.SQRT, x) : null;
    }

    /** Whether it is this number in every row. */
    default boolean is(double number) {
        return this instanceof Constant constant && constant.value == number;
    }

    /** A number that is the same in every row. */
    record Constant(double value) implements Expression {
        @Override
        public double at(double r, double b) {
            return value;
        }

        @Override
        public double[] evaluate(double[] r, double[] b, int count, Scratch scratch, int level) {
            double[] out = scratch.array(level, count);
            Arrays.fill(out, 0, count, value);
            return out;
        }
    }

    /** The two numbers of a row. */
    enum Variable implements Expression {
        R,
        B;

        @Override
        public double at(double r, double b) {
            return this == R ? r : b;
        }

        @Override
        public double[] evaluate(double[] r, double[] b, int count, Scratch scratch, int level) {
            return this == R ? r : b;
        }
    }

    /** An operation on one, two or three expressions. */
    record Node(
            Operation operation,
            Expression x,
            @Nullable Expression y,
            @Nullable Expression z) implements Expression {
        @Override
        public double at(double r, double b) {
            return operation.of(x.at(r, b), y == null ? 0 : y.at(r, b), z == null ? 0 : z.at(r, b));
        }

        @Override
        public double[] evaluate(double[] r, double[] b, int count, Scratch scratch, int level) {
            double[] first = x.evaluate(r, b, count, scratch, level);
            double[] second = y == null ? first : y.evaluate(r, b, count, scratch, level + 1);
            double[] third = z == null ? first : z.evaluate(r, b, count, scratch, level + 2);
            double[] out = scratch.array(level, count);
            operation.apply(first, second, third, out, count);
            return out;
        }
    }

    /** One thread's stack of arrays for the values of subexpressions. */
    final class Scratch {
        private final List<double[]> arrays = new ArrayList<>();

        double[] array(int level, int length) {
            while (arrays.size() <= level) {
                arrays.add(new double[length]);
            }
            if (arrays.get(level).length < length) {
                arrays.set(level, new double[length]);
            }
            return arrays.get(level);
        }
    }
}
