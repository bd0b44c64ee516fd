package io.phaseflow.spark.internal.sweep;

import java.util.ArrayList;
import java.util.List;

/** One method on one kind of problem, at any m: what a threshold belongs to. The m of {@code problem} is 0. */
record Curve(Instance problem, Variant variant) {
    /** The coordinates that name a curve. */
    static final List<String> COLUMNS = withoutM(Trial.COORDINATES);

    /** The same problem with another m. */
    static Instance withM(Instance cell, long m) {
        return new Instance(
                cell.model(),
                cell.ensemble(),
                cell.n(),
                m,
                cell.q(),
                cell.noise(),
                cell.snr(),
                cell.outliers(),
                cell.troubles(),
                cell.columns(),
                cell.signal(),
                cell.trial());
    }

    /** From the coordinates of a cell to those of its curve. */
    static List<String> withoutM(List<String> coordinates) {
        List<String> rest = new ArrayList<>(coordinates);
        rest.remove(Trial.COORDINATES.indexOf("m"));
        return List.copyOf(rest);
    }

    Instance at(long m) {
        return withM(problem, m);
    }

    /** The values of {@link #COLUMNS}. */
    List<String> coordinates() {
        return withoutM(Trial.cell(problem, variant));
    }
}
