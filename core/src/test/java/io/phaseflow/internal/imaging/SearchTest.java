package io.phaseflow.internal.imaging;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import org.junit.jupiter.api.Test;

class SearchTest {
    @Test
    void parabolasFindTheLowestPointOfABowl() {
        assertArrayEquals(
                new double[] {0.05, -0.013},
                Search.parabolas(
                        2, 0.02, at -> Math.sqrt(1 + Math.pow(at[0] - 0.05, 2) + 9 * Math.pow(at[1] + 0.013, 2))),
                1e-9);
    }

    @Test
    void theyStayWhereNothingChangesAndAreBoundedOnASlope() {
        assertArrayEquals(new double[1], Search.parabolas(1, 0.02, at -> 1));
        assertArrayEquals(new double[] {0.16}, Search.parabolas(1, 0.02, at -> Math.sqrt(1 - at[0])), 1e-9);
    }
}
