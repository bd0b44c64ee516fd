package io.phaseflow.internal.calibration;

/** One hypothesis about the instrument, with its fit to the sample. {@code pedestal} is what its corrections add to each intensity. */
record Hypothesis(TermFitter fitter, State state, ResidualTable table, double pedestal) {
    static Hypothesis of(TermFitter fitter, State state) {
        return new Hypothesis(fitter, state, fitter.look(state, false), 0);
    }

    /** With plain solves from scratch. */
    Hypothesis under(Instrument other, int iterations) {
        TermFitter next = fitter.with(other);
        return of(next, next.glance(0, iterations));
    }

    Instrument instrument() {
        return fitter.instrument;
    }

    /** What the fit leaves of the readings' spread, allowing for what its unknowns could fit of anything. */
    double unexplained() {
        return table.unexplained()
                / Math.sqrt(Math.max(
                        0.05, 1 - state.z().length / (double) (fitter.plain().rows() * fitter.columns)));
    }

    boolean exact() {
        return table.unexplained() < 1e-6 && table.residual(0) < 1e-6;
    }
}
