package io.phaseflow.internal.calibration;

import io.phaseflow.Term;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Modes;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.solver.Solution;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Values of the unknowns of a form. */
record State(Form form, double[] z) implements Serializable {
    /** The signals of plain solves, and no term. */
    static State of(Form form, List<Solution> plain) {
        double[] z = new double[form.unknowns().size()];
        for (int c = 0; c < plain.size(); c++) {
            double[] x = plain.get(c).x();
            System.arraycopy(x, 0, z, c * form.dimension(), Math.min(x.length, form.dimension()));
        }
        return new State(form, z);
    }

    double[] get(String part) {
        return form.unknowns().get(z, part);
    }

    State with(String part, double[] values) {
        double[] changed = z.clone();
        form.unknowns().put(changed, part, values);
        return new State(form, changed);
    }

    double stroke(double otherwise) {
        return form.has(Term.STROKE) ? get(Form.STROKE)[0] : otherwise;
    }

    /** In another form of the same columns. A new term begins where it changes nothing, and a new mode weak and random. */
    State to(Form other, double stroke, long seed) {
        State next = new State(other, new double[other.unknowns().size()]);
        Unknowns into = other.unknowns();
        Arrays.fill(next.z, into.at(Form.GAIN), into.at(Form.GAIN) + into.size(Form.GAIN), 1);
        into.put(next.z, Form.STROKE, new double[] {stroke});
        for (String part : List.of(Form.BACKGROUND, Form.GAIN, Form.STROKE)) {
            if (form.unknowns().size(part) > 0) {
                into.put(next.z, part, get(part));
            }
        }
        for (int c = 0; c < form.columns(); c++) {
            List<double[]> modes = modes(c);
            for (int k = 0; k < other.modes(); k++) {
                next.put(
                        c,
                        k,
                        k < modes.size()
                                ? modes.get(k)
                                : Vectors.resize(
                                        new Draws(Draws.mix(seed, c), "mode", k).normals(modes.get(0).length),
                                        0.3 * Vectors.norm(modes.get(0))));
            }
        }
        return next;
    }

    private int n() {
        return form.dimension() / signalParts();
    }

    int signalParts() {
        return form.complexSignal() ? 2 : 1;
    }

    /** A column's modes, orthogonal and strongest first. Each is a complex vector of the signal and then the reference. */
    List<double[]> modes(int column) {
        List<double[]> modes = new ArrayList<>();
        int n = n();
        int references = form.unknowns().at(Form.REFERENCE);
        for (int k = 0, index = column * form.modes(); k < form.modes(); k++, index++) {
            double[] mode = new double[2 * (n + 1)];
            for (int part = 0; part < signalParts(); part++) {
                System.arraycopy(z, index * form.dimension() + part * n, mode, part * (n + 1), n);
            }
            for (int part = 0; form.has(Term.REFERENCE) && part < form.parts(); part++) {
                mode[part * (n + 1) + n] = z[references + index * form.parts() + part];
            }
            modes.add(mode);
        }
        return Modes.orthogonal(modes, n);
    }

    private void put(int column, int k, double[] mode) {
        int n = n();
        int index = column * form.modes() + k;
        System.arraycopy(signalOf(mode), 0, z, index * form.dimension(), form.dimension());
        for (int part = 0; form.has(Term.REFERENCE) && part < form.parts(); part++) {
            z[form.unknowns().at(Form.REFERENCE) + index * form.parts() + part] = mode[part * (n + 1) + n];
        }
    }

    double[] signalOf(double[] mode) {
        int n = n();
        double[] x = Arrays.copyOf(mode, form.dimension());
        System.arraycopy(mode, n + 1, x, n, x.length - n);
        return x;
    }

    /** The strongest mode of a column. */
    double[] signal(int column) {
        return signalOf(modes(column).get(0));
    }

    /** One column alone, without the stroke. */
    State column(int index) {
        Form one = form.withColumns(1).with(Term.STROKE, false);
        State alone = new State(one, new double[one.unknowns().size()]);
        List<double[]> modes = modes(index);
        for (int k = 0; k < modes.size(); k++) {
            alone.put(0, k, modes.get(k));
        }
        return (form.has(Term.BACKGROUND)
                        ? alone.with(Form.BACKGROUND, new double[] {get(Form.BACKGROUND)[index]})
                        : alone)
                .with(Form.GAIN, get(Form.GAIN));
    }

    /** With a column as it is in a state of its own. */
    State withColumn(int index, State alone) {
        State next = new State(form, z.clone());
        List<double[]> modes = alone.modes(0);
        for (int k = 0; k < modes.size(); k++) {
            next.put(index, k, modes.get(k));
        }
        if (form.has(Term.BACKGROUND)) {
            next.z[form.unknowns().at(Form.BACKGROUND) + index] = alone.get(Form.BACKGROUND)[0];
        }
        return next;
    }

    /** The same readings from a gain of mean 1. */
    State normalised() {
        double[] gain = get(Form.GAIN);
        double root = gain.length == 0 ? 1 : Vectors.norm(gain) / Math.sqrt(gain.length);
        return with(Form.GAIN, Arrays.stream(gain).map(h -> Math.abs(h) / root).toArray())
                .with(Form.SIGNAL, Vectors.scale(get(Form.SIGNAL), root))
                .with(Form.REFERENCE, Vectors.scale(get(Form.REFERENCE), root));
    }
}
