package io.phaseflow.internal.calibration;

import io.phaseflow.Loss;
import io.phaseflow.internal.settings.Key;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Locale;
import java.util.function.DoublePredicate;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Recognises readings that are not measurements: markers and clipped values by themselves, and others by their misfit. */
final class BadMeasurements {
    /** Misfits beyond so many robust standard deviations are gross; the fewer where outliers have bent the fit. */
    static final double GROSS = 5, SUSPECT = 3.3;

    private final ResidualTable table;
    private final Instrument instrument;

    BadMeasurements(ResidualTable table, Instrument instrument) {
        this.table = table;
        this.instrument = instrument;
    }

    private double[] amplitudes(DoublePredicate wanted) {
        return Stream.of(table.read())
                .flatMapToDouble(Arrays::stream)
                .filter(wanted)
                .toArray();
    }

    /** An amplitude as the file has it. */
    private String level(double amplitude) {
        double reading = instrument.settings().get(Key.INTENSITIES) ? amplitude * Math.abs(amplitude) : amplitude;
        return Math.abs(reading - Math.rint(reading)) < 1e-9 * Math.abs(reading)
                ? Long.toString(Math.round(reading))
                : String.format(Locale.ROOT, "%.6g", reading);
    }

    /** Whether readings of this kind lie in the same pixels of every pattern. */
    private boolean fixed(DoublePredicate kind) {
        double[] read = table.read()[0];
        return table.rowsEach() > 1
                && IntStream.range(table.rowsEach(), read.length)
                        .allMatch(i -> kind.test(read[i]) == kind.test(read[i % table.rowsEach()]));
    }

    /** The instrument with what the values alone show. */
    Instrument byValue() {
        Instrument found = instrument;
        double[] negative = amplitudes(b -> b < 0);
        if (negative.length > 1
                && Arrays.stream(negative).allMatch(b -> level(b).matches("-[12]"))
                && (fixed(b -> b < 0) || negative.length > 2 * amplitudes(b -> b == 0).length)) {
            found = found.with(new Correction.Within(-0.5, Double.POSITIVE_INFINITY))
                    .noting("Readings of " + level(negative[0]) + " mark gaps or dead pixels, and were skipped.");
        }
        // A gap's marker may lie above a clipped level.
        double limit = Double.POSITIVE_INFINITY;
        for (int round = 0; round < 2; round++) {
            double above = limit;
            double[] rest = amplitudes(b -> b < above);
            double top = Arrays.stream(rest).max().orElse(0);
            double next = Arrays.stream(rest).filter(b -> b < top).max().orElse(0);
            int piled = amplitudes(b -> b == top).length;
            if (next <= 0 || piled < 3 * Math.max(1, amplitudes(b -> b == next).length) || piled > 0.7 * rest.length) {
                break;
            }
            if (next > 0.7 * top && !fixed(b -> b == top)) {
                return top >= table.ceiling()
                        ? found
                        : found.with(new Correction.Clipped(top))
                                .noting(piled + " measurements pile up at " + level(top)
                                        + ", where the detector clips, and were taken as lower bounds"
                                        + (Double.isFinite(table.ceiling())
                                                ? "; --saturation " + level(table.ceiling())
                                                        + " matches no measurement, so pass"
                                                : ", as with")
                                        + " --saturation " + level(top) + ".");
            }
            found = found.with(new Correction.Within(Double.NEGATIVE_INFINITY, top))
                    .noting("Readings of " + level(top) + " mark gaps or hot pixels, and were skipped.");
            limit = top;
        }
        return found;
    }

    /** Which readings miss grossly, both as amplitudes and as intensities: noise is even in one or the other. */
    private boolean[][] gross(double deviations) {
        double medians = 1.4826 * deviations;
        boolean[][] gross = new boolean[table.columns()][table.rows()];
        for (int column = 0; column < gross.length; column++) {
            int c = column;
            IntToDoubleFunction amplitude = i -> Math.abs(table.b(c, i) - table.a()[c][i]);
            IntToDoubleFunction intensity = i -> amplitude.applyAsDouble(i) * (table.b(c, i) + table.a()[c][i]);
            double least = Math.max(
                    medians * ResidualTable.median(table.each(c, amplitude)),
                    1e-5 * ResidualTable.median(table.each(c, i -> table.b(c, i))));
            double leastIntensity = medians * ResidualTable.median(table.each(c, intensity));
            for (int i = 0; i < table.rows(); i++) {
                gross[c][i] = table.has(c, i)
                        && amplitude.applyAsDouble(i) > least
                        && intensity.applyAsDouble(i) > leastIntensity;
            }
        }
        return gross;
    }

    /** The share of the squared misfit that the gross ones among some rows hold. */
    private double share(boolean[][] gross, IntPredicate rows) {
        double part = 0;
        double all = Double.MIN_NORMAL;
        for (int c = 0; c < gross.length; c++) {
            for (int i = 0; i < table.rows(); i++) {
                double square = table.has(c, i) ? Math.pow(table.b(c, i) - table.a()[c][i], 2) : 0;
                all += square;
                part += gross[c][i] && rows.test(i) ? square : 0;
            }
        }
        return part / all;
    }

    double grossShare(double deviations) {
        return share(gross(deviations), row -> true);
    }

    /** The frames, or the pixels, of which most readings are gross; or all zero and one of them gross. */
    private BitSet bad(boolean[][] gross, int count, IntUnaryOperator group) {
        int[] all = new int[count];
        int[] missed = new int[count];
        int[] zero = new int[count];
        for (int c = 0; c < gross.length; c++) {
            for (int i = 0; i < table.rows(); i++) {
                int k = group.applyAsInt(i);
                all[k] += table.has(c, i) ? 1 : 0;
                missed[k] += gross[c][i] ? 1 : 0;
                zero[k] += table.read()[c][i] == 0 ? 1 : 0;
            }
        }
        BitSet bad = new BitSet();
        IntStream.range(0, count)
                .filter(k -> all[k] > 1 && (2 * missed[k] > all[k] || (zero[k] == all[k] && missed[k] > 0)))
                .forEach(bad::set);
        return bad;
    }

    /** Whether most of the gross misfits among some rows are readings that are too low. */
    private boolean dark(boolean[][] gross, IntPredicate rows) {
        int balance = 0;
        for (int c = 0; c < gross.length; c++) {
            for (int i = 0; i < table.rows(); i++) {
                balance += gross[c][i] && rows.test(i) ? (table.misfit(c, i) < 0 ? 1 : -1) : 0;
            }
        }
        return balance > 0;
    }

    /** The instrument without the frames or pixels that a robust fit misses; with the robust loss if they are scattered. */
    Instrument byMisfit() {
        boolean[][] gross = gross(GROSS);
        int each = table.rowsEach();
        BitSet frames = bad(gross, table.rows() / each, row -> row / each);
        BitSet pixels = each > 1 ? bad(gross, each, row -> row % each) : new BitSet();
        IntPredicate inFrame = row -> frames.get(row / each);
        IntPredicate inPixel = row -> pixels.get(row % each);
        if (share(gross, inFrame.or(inPixel)) < 0.9 * share(gross, row -> true)) {
            return instrument
                    .with(instrument.settings().with(Key.LOSS, Loss.ROBUST))
                    .noting("Some measurements are far too "
                            + (dark(gross, row -> true)
                                    ? "low, as from blank frames or dead pixels"
                                    : "high, as from hot pixels or over-bright frames")
                            + ", so these outliers were disregarded, as with --loss robust.");
        }
        Instrument found = instrument.with(new Correction.Without(frames, pixels, each));
        found = frames.isEmpty()
                ? found
                : found.noting(frames.cardinality() + (dark(gross, inFrame) ? " blank or dim" : " over-bright")
                        + " frames were skipped; the first is frame " + frames.nextSetBit(0) + ".");
        return pixels.isEmpty()
                ? found
                : found.noting(pixels.cardinality()
                        + (dark(gross, inPixel)
                                ? " pixels are dark in every pattern, as behind a beamstop or in a gap,"
                                : " hot pixels are bright in every pattern,")
                        + " and were skipped, as with --bad-pixels.");
    }
}
