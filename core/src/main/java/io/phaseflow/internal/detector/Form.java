package io.phaseflow.internal.detector;

import io.phaseflow.Term;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.settings.Names;
import java.io.Serializable;
import java.util.Set;
import java.util.TreeSet;

/**
 * Which terms a fit has, and so its unknowns. Signals lie by column and then by mode, and so do references. The gain is
 * kept as its root, and a stroke that is not among the terms is 1.
 *
 * @param dimension the numbers of one signal
 * @param parts of a field: 1 if it is real
 */
public record Form(int columns, int modes, int dimension, boolean complexSignal, int parts, int frames, Set<Term> terms)
        implements Serializable {
    public static final String SIGNAL = "signal";
    public static final String REFERENCE = Names.of(Term.REFERENCE);
    public static final String BACKGROUND = Names.of(Term.BACKGROUND);
    public static final String GAIN = Names.of(Term.GAIN);
    public static final String STROKE = Names.of(Term.STROKE);

    public Form {
        terms = new TreeSet<>(terms);
    }

    public boolean has(Term term) {
        return terms.contains(term);
    }

    public Form with(Term term, boolean present) {
        Set<Term> others = new TreeSet<>(terms);
        others.remove(term);
        if (present) {
            others.add(term);
        }
        return new Form(columns, modes, dimension, complexSignal, parts, frames, others);
    }

    public Form withModes(int count) {
        return new Form(columns, count, dimension, complexSignal, parts, frames, terms);
    }

    public Form withColumns(int count) {
        return new Form(count, modes, dimension, complexSignal, parts, frames, terms);
    }

    public Unknowns unknowns() {
        return Unknowns.NONE
                .with(SIGNAL, Math.multiplyExact(columns * modes, dimension))
                .with(REFERENCE, has(Term.REFERENCE) ? columns * modes * parts : 0)
                .with(BACKGROUND, has(Term.BACKGROUND) ? columns : 0)
                .with(GAIN, has(Term.GAIN) ? frames : 0)
                .with(STROKE, has(Term.STROKE) ? 1 : 0);
    }
}
