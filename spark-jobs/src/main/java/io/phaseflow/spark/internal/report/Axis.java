package io.phaseflow.spark.internal.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.DoubleSummaryStatistics;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;

/** A linear or logarithmic axis with round ticks. {@code low}, {@code high} and {@code step} are exponents on the latter. */
record Axis(double low, double high, double step, boolean log) {
    /** The share of the axis that a label of five digits takes. */
    private static final double LEAST_GAP = 0.09;

    static Axis covering(DoubleStream values, boolean log) {
        DoubleSummaryStatistics range = values.map(value -> log ? Math.log10(value) : value)
                .filter(Double::isFinite)
                .summaryStatistics();
        double low = range.getCount() == 0 ? 0 : range.getMin();
        double high = range.getCount() == 0 ? 1 : range.getMax();
        double span = high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) > 0 ? Math.abs(high) : 1;
        double unit = Math.pow(10, Math.floor(Math.log10(span / 7)));
        double step = DoubleStream.of(1, 2, 5, 10)
                .map(factor -> factor * unit)
                .filter(size -> span / size <= 8.01)
                .findFirst()
                .orElse(10 * unit);
        step = log ? Math.max(1, step) : step;
        double from = Math.floor(low / step + 1e-9) * step;
        return new Axis(from, Math.max(from + step, Math.ceil(high / step - 1e-9) * step), step, log);
    }

    /** A logarithmic axis that reaches a little beyond two different values. */
    static Axis around(double least, double greatest) {
        double margin = Math.log10(greatest / least) / 16;
        return new Axis(Math.log10(least) - margin, Math.log10(greatest) + margin, 1, true);
    }

    /** Where a value lies, from 0 to 1. Zero on a logarithmic axis lies at its foot. */
    double place(double value) {
        return Math.max(0, Math.min(1, ((log ? Math.log10(value) : value) - low) / (high - low)));
    }

    /** The labels by their places. */
    Map<Double, String> ticks() {
        Map<Double, String> ticks = new TreeMap<>();
        long count = Math.round((high - low) / step);
        for (int k = 0; k <= count; k++) {
            double value = (Math.rint(low / step) + k) * step;
            ticks.put((double) k / count, log ? power(Math.round(value)) : plain(value));
        }
        return ticks;
    }

    /** Labels for these rising values by their places, but for any that would touch the one before. */
    Map<Double, String> ticksAt(double[] values) {
        TreeMap<Double, String> ticks = new TreeMap<>();
        for (double value : values) {
            if (ticks.isEmpty() || place(value) - ticks.lastKey() > LEAST_GAP) {
                ticks.put(place(value), plain(value));
            }
        }
        return ticks;
    }

    static String plain(double value) {
        BigDecimal rounded = new BigDecimal(value, new MathContext(6)).stripTrailingZeros();
        return value == 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7)
                ? rounded.toPlainString()
                : rounded.toString().toLowerCase(Locale.ROOT);
    }

    private static String power(long exponent) {
        StringBuilder text = new StringBuilder("10");
        Long.toString(exponent).chars().forEach(c -> text.append(c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹".charAt(c - '0')));
        return text.toString();
    }
}
