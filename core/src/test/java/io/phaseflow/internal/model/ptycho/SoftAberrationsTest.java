package io.phaseflow.internal.model.ptycho;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.internal.linear.Diagonal;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.linear.Whitening;
import java.util.List;
import org.junit.jupiter.api.Test;

class SoftAberrationsTest {
    private final Shape shape = new Shape(6, 10);
    private final Draws draws = new Draws(1, "test", 0);
    private final List<Image> modes = Image.split(draws.normals(4 * shape.size()), shape);

    @Test
    void itHasItsAdjointAndItsInverse() {
        Whitening change = SoftAberrations.of(new Diagonal(shape.map(j -> 1 + draws.uniform())), modes, 0.01);
        double[] w = draws.normals(4 * shape.size());
        double[] g = draws.normals(w.length);
        assertEquals(Vectors.dot(change.apply(w), g), Vectors.dot(w, change.applyTransposed(g)), 1e-9);
        assertArrayEquals(w, change.invert(change.apply(w)), 1e-10);
    }

    @Test
    void itLengthensTurnsOfTheSpectrumAndNothingElse() {
        Image probe = Image.polar(shape, j -> 1, j -> draws.normal()).inverseDft();
        Whitening change = SoftAberrations.of(Whitening.NONE, List.of(probe), 0.015);
        double[] by = draws.normals(shape.size());
        Image brighter = probe.dft().times(j -> by[j]);
        assertArrayEquals(
                brighter.inverseDft().z(), change.apply(brighter.inverseDft().z()), 1e-10);
        double[] turned = brighter.turned(j -> Math.PI / 2).inverseDft().z();
        assertEquals(10, Vectors.norm(change.apply(turned)) / Vectors.norm(turned), 0.1);
    }
}
