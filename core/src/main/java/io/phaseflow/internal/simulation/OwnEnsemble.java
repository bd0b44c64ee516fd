package io.phaseflow.internal.simulation;

import io.phaseflow.InputException;
import io.phaseflow.MatrixEnsemble;
import io.phaseflow.internal.formula.Formula;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.plugin.UserCode;
import java.util.Arrays;

/** Draws the rows of one matrix with a user's class. */
final class OwnEnsemble {
    private final String name;
    private final MatrixEnsemble ensemble;
    private final int n;
    private final boolean complex;

    OwnEnsemble(Plugin plugin, Recipe recipe) {
        name = plugin.name();
        n = recipe.n();
        complex = recipe.complex();
        MatrixEnsemble made = plugin.as(MatrixEnsemble.class, new Formula.Sizes(recipe.m(), n, complex));
        Draws shared = new Draws(recipe.seed(), "matrix", 0);
        ensemble = UserCode.call(name, () -> {
            made.prepare(recipe.m(), recipe.n(), recipe.complex(), shared.generator());
            return made;
        });
    }

    /** The real parts, and then any imaginary parts. */
    double[] row(Draws draws, long index) {
        double[] re = new double[n];
        double[] im = new double[complex ? n : 0];
        double[] row = UserCode.call(name, () -> {
            ensemble.row(index, re, im, draws.generator());
            return Arrays.copyOf(re, n + im.length);
        });
        System.arraycopy(im, 0, row, n, im.length);
        if (!Double.isFinite(Vectors.dot(row, row))) {
            throw new InputException(name + " drew a row that has NaN or is infinite");
        }
        return row;
    }
}
