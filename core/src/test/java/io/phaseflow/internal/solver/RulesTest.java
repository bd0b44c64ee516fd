package io.phaseflow.internal.solver;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RulesTest {
    @Property(tries = 200, seed = "1")
    void eachFactorIsTheDerivativeOfItsLoss(
            @ForAll @IntRange(min = 1, max = 300) int modulus, @ForAll @IntRange(min = 0, max = 300) int amplitude) {
        double r = modulus / 100.0 + 1e-3;
        double b = amplitude / 100.0;
        for (TileRule.Potential rule : List.of(
                new Rules.Reweighted(10),
                new Rules.Amplitude(0),
                new Rules.Amplitude(1 / 1.7),
                new Rules.Wirtinger(2),
                new Rules.Poisson(1e-3),
                new Rules.TruncatedWirtinger(0.3, 2, 1e9))) {
            assertEquals(
                    (rule.loss(r + 1e-6, b) - rule.loss(r - 1e-6, b)) / 2e-6,
                    r * rule.factor(r, b),
                    1e-5,
                    rule.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.01, 1, 4, 9.9, 10.1, 40})
    void theBesselRatioMatchesItsIntegrals(double x) {
        double[] angles = IntStream.range(0, 2000)
                .mapToDouble(i -> Math.PI * (i + 0.5) / 2000)
                .toArray();
        double i0 = Arrays.stream(angles).map(t -> Math.exp(x * Math.cos(t))).sum();
        double i1 = Arrays.stream(angles)
                .map(t -> Math.exp(x * Math.cos(t)) * Math.cos(t))
                .sum();
        assertEquals(i1 / i0, RowPosterior.besselRatio(x), 2e-5);
    }
}
