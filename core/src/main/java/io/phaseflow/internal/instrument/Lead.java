package io.phaseflow.internal.instrument;

/** One account of the instrument, with its fit to the sample. {@code pedestal} is what its mends add to each intensity. */
record Lead(Bench bench, State state, Table table, double pedestal) {
    static Lead of(Bench bench, State state) {
        return new Lead(bench, state, bench.look(state, false), 0);
    }

    /** With plain solves from scratch. */
    Lead under(Instrument other, int iterations) {
        Bench next = bench.with(other);
        return of(next, next.glance(0, iterations));
    }

    Instrument instrument() {
        return bench.instrument;
    }

    /** What the fit leaves of the readings' spread, allowing for what its unknowns could fit of anything. */
    double unexplained() {
        return table.unexplained()
                / Math.sqrt(Math.max(
                        0.05, 1 - state.z().length / (double) (bench.plain().rows() * bench.columns)));
    }

    boolean exact() {
        return table.unexplained() < 1e-6 && table.residual(0) < 1e-6;
    }
}
