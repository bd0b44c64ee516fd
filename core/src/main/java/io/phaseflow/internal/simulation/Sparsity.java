package io.phaseflow.internal.simulation;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/** What is special about a simulated signal. {@code nonzeros} is 0 if no entry is. */
public record Sparsity(int nonzeros, boolean nonnegative) implements Serializable {
    public static final Sparsity NONE = new Sparsity(0, false);

    /** From {@code dense}, a count, {@code nonnegative}, or a count and that with a plus between. */
    public static Sparsity parse(String text) {
        Settings.require(
                text.matches("dense|nonnegative|[1-9]\\d{0,8}(\\+nonnegative)?"),
                "a signal is dense, nonnegative, a count of non-zeros, or such as 40+nonnegative; not '" + text + "'");
        return new Sparsity(Integer.parseInt("0" + text.replaceAll("\\D", "")), text.endsWith("nonnegative"));
    }

    public String text() {
        return nonzeros == 0 ? (nonnegative ? "nonnegative" : "dense") : nonzeros + (nonnegative ? "+nonnegative" : "");
    }

    /** Makes a vector of n entries so, with about its old length. */
    double[] shaped(double[] x, int n, Draws draws) {
        double[] lots = nonzeros == 0 ? new double[n] : draws.normals(n);
        double last = nonzeros == 0 ? 0 : Arrays.stream(lots).sorted().toArray()[nonzeros - 1];
        return IntStream.range(0, nonnegative ? n : x.length)
                .mapToDouble(j -> lots[j % n] > last
                        ? 0
                        : (nonnegative ? Math.abs(x[j]) : x[j])
                                * (nonzeros == 0 ? 1 : Math.sqrt((double) n / nonzeros)))
                .toArray();
    }
}
