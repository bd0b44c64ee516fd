package io.phaseflow.internal.detector;

import io.phaseflow.Precision;
import io.phaseflow.Term;
import io.phaseflow.internal.kernel.Kernels;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.pass.Block;
import io.phaseflow.internal.pass.Change;
import io.phaseflow.internal.pass.Layout;
import io.phaseflow.internal.pass.Readings;
import io.phaseflow.internal.pass.RowOperator;
import io.phaseflow.internal.pass.Storage;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows seen through a {@link Detector}, for one column or for several in turn. Their products are the amplitudes. */
public final class DetectedRows implements RowOperator.Layer {
    private static final long serialVersionUID = 1;

    private final RowOperator rows;
    private final Form form;
    private final long first;

    /** How they are held does not matter: they are made from blocks that exist. */
    private record Held() implements Storage {
        @Override
        public String name() {
            return "detected";
        }

        @Override
        public double bytes(Layout layout, Precision precision) {
            return 0;
        }

        @Override
        public double signalGain(double gain) {
            return Double.NaN;
        }
    }

    /** Puts the detector behind every block. */
    public record Behind(Form form) implements Change {
        @Override
        public Block apply(Block block) {
            int size = block.readings.size();
            double[] all = new double[form.columns() * size];
            for (int c = 0; c < form.columns(); c++) {
                System.arraycopy(block.readings.column(c).values, 0, all, c * size, size);
            }
            return new Block(
                    new DetectedRows(block.operator, form, block.first),
                    form.columns() == 1 ? block.readings : Readings.signed(all, block.readings.ceiling),
                    block.first * form.columns());
        }

        @Override
        public Layout layout(Layout before) {
            return new Layout(new Held(), form.unknowns().size(), before.rows() * form.columns(), false);
        }
    }

    /** {@code first} is the index of the first row in the whole map. */
    public DetectedRows(RowOperator rows, Form form, long first) {
        this.rows = rows;
        this.form = form;
        this.first = first;
    }

    @Override
    public Layout layout() {
        return new Behind(form).layout(rows.layout());
    }

    @Override
    public void norms(int from, int count, double[] out) {
        int size = (int) rows.layout().rows();
        for (int done = 0; done < count; ) {
            int at = (from + done) % size;
            double[] part = new double[Math.min(count - done, size - at)];
            rows.norms(at, part.length, part);
            System.arraycopy(part, 0, out, done, part.length);
            done += part.length;
        }
    }

    @Override
    public long work() {
        return form.columns()
                * (2L * form.modes() - 1)
                * (rows.work() + 8 * rows.layout().rows());
    }

    @Override
    public @Nullable RowOperator inner() {
        return form.columns() * form.modes() == 1 && !form.has(Term.STROKE) ? rows : null;
    }

    @Override
    public int innerLength() {
        return form.dimension();
    }

    @Override
    public Visitor around(double[] z, Visitor visitor, double @Nullable [] gradient) {
        Column column = new Column(0, z, visitor, gradient);
        return (from, count, re, im, offset) ->
                column.read(from, count, new double[][] {re}, new double[][] {im}, offset);
    }

    @Override
    public void sweep(double[] z, Visitor visitor, double @Nullable [] gradient) {
        List<RowOperator> tuned = tuned(z, gradient != null);
        for (int c = 0; c < form.columns(); c++) {
            new Column(c, z, visitor, gradient).sweep(tuned);
        }
    }

    private List<RowOperator> tuned(double[] z, boolean withSlope) {
        return form.has(Term.STROKE) ? ((Tunable) rows).at(z[z.length - 1], withSlope) : List.of(rows);
    }

    /** Takes, for one column: the amplitudes, and their derivatives by the two parts of the reference and by the stroke. */
    @FunctionalInterface
    public interface Inspector {
        void take(int column, double[][] found);
    }

    /** The derivative by the stroke is left at 0 unless that is among the terms and asked for. */
    public void inspect(double[] z, boolean withSlope, Inspector inspector) {
        List<RowOperator> tuned = tuned(z, withSlope);
        int size = (int) rows.layout().rows();
        for (int c = 0; c < form.columns(); c++) {
            double[] amplitudes = new double[size];
            Column column = new Column(
                    c,
                    z,
                    (from, count, re, im, offset) -> {
                        System.arraycopy(re, offset, amplitudes, from % size, count);
                        Arrays.fill(re, offset, offset + count, 1);
                    },
                    null);
            double[][][] fields = column.coefficients(tuned.get(0));
            inspector.take(c, new double[][] {
                amplitudes,
                fields[0][0],
                fields[1][0],
                tuned.size() > 1 ? column.slopes(tuned.get(1), fields) : new double[size]
            });
        }
    }

    /** The sweep of one column. */
    private final class Column {
        private final int index;
        private final double[] z;
        private final Visitor visitor;
        private final double @Nullable [] gradient;
        private final Detector detector = new Detector();
        private final int size = (int) rows.layout().rows();
        private final int rowsEach = rows.layout().rowsEach();

        /** Where this column's parts begin; −1 if there is none. */
        private final int reference;

        private final int background;
        private final int gain;

        Column(int index, double[] z, Visitor visitor, double @Nullable [] gradient) {
            this.index = index;
            this.z = z;
            this.visitor = visitor;
            this.gradient = gradient;
            Unknowns unknowns = form.unknowns();
            reference =
                    form.has(Term.REFERENCE) ? unknowns.at(Form.REFERENCE) + index * form.modes() * form.parts() : -1;
            background = form.has(Term.BACKGROUND) ? unknowns.at(Form.BACKGROUND) + index : -1;
            gain = form.has(Term.GAIN) ? unknowns.at(Form.GAIN) : -1;
        }

        private int at(int mode) {
            return (index * form.modes() + mode) * form.dimension();
        }

        private double[] signal(int mode) {
            return Arrays.copyOfRange(z, at(mode), at(mode + 1));
        }

        /** One mode needs one sweep. More must all be known before any coefficient is. */
        void sweep(List<RowOperator> tuned) {
            if (form.modes() == 1 && tuned.size() == 1) {
                back(
                        tuned.get(0),
                        0,
                        (from, count, re, im, offset) ->
                                read(from, count, new double[][] {re}, new double[][] {im}, offset));
                return;
            }
            double[][][] fields = coefficients(tuned.get(0));
            for (int k = 0; gradient != null && k < form.modes(); k++) {
                double[] x = fields[0][k];
                double[] y = fields[1][k];
                back(tuned.get(0), k, (from, count, re, im, offset) -> {
                    System.arraycopy(x, from, re, offset, count);
                    System.arraycopy(y, from, im, offset, count);
                });
            }
            if (gradient != null && tuned.size() > 1) {
                gradient[z.length - 1] +=
                        Arrays.stream(slopes(tuned.get(1), fields)).sum();
            }
        }

        private void back(RowOperator map, int mode, Visitor answer) {
            double[] sum = gradient == null ? null : new double[form.dimension()];
            map.sweep(signal(mode), answer, sum);
            if (gradient != null && sum != null) {
                Kernels.BEST.axpy(1, sum, 0, gradient, at(mode), sum.length);
            }
        }

        /** By part, mode and row. */
        double[][][] coefficients(RowOperator map) {
            double[][][] fields = new double[2][form.modes()][size];
            for (int k = 0; k < form.modes(); k++) {
                double[] x = fields[0][k];
                double[] y = fields[1][k];
                map.sweep(
                        signal(k),
                        (from, count, re, im, offset) -> {
                            System.arraycopy(re, offset, x, from, count);
                            System.arraycopy(im, offset, y, from, count);
                        },
                        null);
            }
            read(0, size, fields[0], fields[1], 0);
            return fields;
        }

        /** Each row's share of the derivative by the stroke. */
        double[] slopes(RowOperator slope, double[][][] coefficients) {
            double[] shares = new double[size];
            for (int k = 0; k < form.modes(); k++) {
                double[] x = coefficients[0][k];
                double[] y = coefficients[1][k];
                slope.sweep(
                        signal(k),
                        (from, count, re, im, offset) -> {
                            for (int i = 0; i < count; i++) {
                                shares[from + i] += x[from + i] * re[offset + i] + y[from + i] * im[offset + i];
                            }
                        },
                        null);
            }
            return shares;
        }

        void read(int from, int total, double[][] re, double[][] im, int offset) {
            for (int done = 0; done < total; done += Detector.RUN) {
                int count = Math.min(Detector.RUN, total - done);
                long row = first + from + done;
                int at = offset + done;
                for (int k = 0; reference >= 0 && k < form.modes() * form.parts(); k++) {
                    double[] field = (k % form.parts() == 0 ? re : im)[k / form.parts()];
                    for (int i = at; i < at + count; i++) {
                        field[i] += z[reference + k];
                    }
                }
                Arrays.fill(detector.background, background < 0 ? 0 : z[background]);
                for (int i = 0; i < count; i++) {
                    detector.gain[i] = gain < 0 ? 1 : z[gain + (int) ((row + i) / rowsEach)];
                }
                detector.read(re, im, at, count, index * size + from + done, visitor);
                if (gradient != null) {
                    collect(gradient, re, im, at, count, row);
                }
            }
        }

        private void collect(double[] sums, double[][] re, double[][] im, int at, int count, long row) {
            for (int k = 0; reference >= 0 && k < form.modes() * form.parts(); k++) {
                double[] field = (k % form.parts() == 0 ? re : im)[k / form.parts()];
                for (int i = at; i < at + count; i++) {
                    sums[reference + k] += field[i];
                }
            }
            for (int i = 0; background >= 0 && i < count; i++) {
                sums[background] += detector.background[i];
            }
            for (int i = 0; gain >= 0 && i < count; i++) {
                sums[gain + (int) ((row + i) / rowsEach)] += detector.gain[i];
            }
        }
    }
}
