package io.phaseflow.internal.formula;

/** What a node of an {@link Expression} computes from up to three real numbers. A comparison gives 1 or 0. */
enum Operation {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    POWER,
    NEGATE,
    LESS,
    AT_MOST,
    EQUAL,
    UNEQUAL,
    AND,
    OR,
    IF,
    MIN,
    MAX,
    ABS,
    SIGN,
    SQUARE,
    SQRT,
    EXP,
    LOG,
    TANH;

    double of(double x, double y, double z) {
        return switch (this) {
            case ADD -> x + y;
            case SUBTRACT -> x - y;
            case MULTIPLY -> x * y;
            case DIVIDE -> x / y;
            case POWER -> StrictMath.pow(x, y);
            case NEGATE -> -x;
            case LESS -> x < y ? 1 : 0;
            case AT_MOST -> x <= y ? 1 : 0;
            case EQUAL -> x == y ? 1 : 0;
            case UNEQUAL -> x != y ? 1 : 0;
            case AND -> x != 0 && y != 0 ? 1 : 0;
            case OR -> x != 0 || y != 0 ? 1 : 0;
            case IF -> x != 0 ? y : z;
            case MIN -> Math.min(x, y);
            case MAX -> Math.max(x, y);
            case ABS -> Math.abs(x);
            case SIGN -> Math.signum(x);
            case SQUARE -> x * x;
            case SQRT -> Math.sqrt(x);
            // The results of Math's functions may change when a loop is compiled, and equal inputs must give equal
            // bits.
            case EXP -> StrictMath.exp(x);
            case LOG -> StrictMath.log(x);
            case TANH -> StrictMath.tanh(x);
        };
    }

    /** The same for so many rows. The commonest operations have loops of their own, which the compiler turns into vector code. */
    void apply(double[] x, double[] y, double[] z, double[] out, int count) {
        switch (this) {
            case ADD -> add(x, y, out, count);
            case SUBTRACT -> subtract(x, y, out, count);
            case MULTIPLY -> multiply(x, y, out, count);
            case SQUARE -> multiply(x, x, out, count);
            case DIVIDE -> divide(x, y, out, count);
            default -> {
                for (int i = 0; i < count; i++) {
                    out[i] = of(x[i], y[i], z[i]);
                }
            }
        }
    }

    private static void add(double[] x, double[] y, double[] out, int count) {
        for (int i = 0; i < count; i++) {
            out[i] = x[i] + y[i];
        }
    }

    private static void subtract(double[] x, double[] y, double[] out, int count) {
        for (int i = 0; i < count; i++) {
            out[i] = x[i] - y[i];
        }
    }

    private static void multiply(double[] x, double[] y, double[] out, int count) {
        for (int i = 0; i < count; i++) {
            out[i] = x[i] * y[i];
        }
    }

    private static void divide(double[] x, double[] y, double[] out, int count) {
        for (int i = 0; i < count; i++) {
            out[i] = x[i] / y[i];
        }
    }
}
