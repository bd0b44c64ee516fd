package io.phaseflow.internal.imaging;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.phaseflow.Loss;
import io.phaseflow.Status;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.verdict.PhotonNoise;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Scans of photon counts: their units, their modes, their loss and their resolution. */
class ImagingNoiseTest {

    private static double part(Solution solution, String name) {
        return solution.fitted().parts().get(name)[0];
    }

    @ParameterizedTest
    @CsvSource({
        "PTYCHO,49,1e4,AMPLITUDE",
        "PTYCHO,49,1e5,POISSON",
        "FPM,25,1e6,POISSON",
        "PSF,7,1e4,POISSON",
        "PTYCHO,49,1e5,ROBUST",
        "CDI,1,1e6,POISSON"
    })
    void theAnswerAndTheVerdictDoNotDependOnTheUnits(SimulatedScan.Kind kind, int frames, double photons, Loss loss) {
        SimulatedScan scan = new SimulatedScan(kind, 32, frames, photons, 3);
        Settings settings = Settings.DEFAULTS.with(Key.LOSS, loss);
        Experiment experiment = scan.experiment();
        Solution counts = experiment.solve(() -> scan, settings);
        assertEquals(Status.FITTED, counts.status(), counts.explanation());
        for (double unit : new double[] {1e4, 1e-4}) {
            Camera scaled = new Camera.Made(frames, scan.shape(), frame -> Vectors.times(scan.read(frame), unit));
            Solution other = experiment.solve(() -> scaled, settings);
            assertEquals(counts.status(), other.status(), other.explanation());
            assertEquals(1, part(other, Experiment.NOISE_FLOOR) / part(counts, Experiment.NOISE_FLOOR), 1e-4);
            assertEquals(1, other.residual() / counts.residual(), 0.02);
            assertEquals(
                    experiment.score(Picture.of(counts), scan.truth).error(),
                    experiment.score(Picture.of(other), scan.truth).error(),
                    0.02);
        }
    }

    @Test
    void fewPhotonsAreNotTakenForAWrongGeometry() {
        for (int seed = 0; seed < 6; seed++) {
            SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 49, 1e4, seed);
            Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
            assertEquals(Status.FITTED, found.status(), found.explanation());
        }
    }

    @Test
    void theEstimateOfTheNoiseHoldsAtEveryDose() {
        for (double mean = 0.01; mean < 60; mean *= 1.3) {
            double estimate = 0;
            double root = 0;
            double truths = 0;
            double probability = Math.exp(-mean);
            for (int count = 0; count < 200; probability *= mean / ++count) {
                estimate += probability * PhotonNoise.variance(count);
                truths += probability * PhotonNoise.truthsMisfit(count);
                root += probability * Math.sqrt(count);
            }
            assertEquals(1, estimate / (mean - root * root), 0.08, "at " + mean);
            assertEquals(1, truths / (2 * mean - 2 * Math.sqrt(mean) * root), 0.125, "at " + mean);
        }
    }

    /** Two spectra that are the same up to a frequency, and independent beyond it. */
    @ParameterizedTest
    @ValueSource(doubles = {0.1, 0.25})
    void theResolutionIsWhereTwoSpectraStopAgreeing(double cutoff) {
        int side = 256;
        Shape shape = new Shape(side, side);
        IntToDoubleFunction frequency = j -> Math.sqrt(shape.squaredRadius(j));
        Draws draws = new Draws(1, "test", 0);
        double[] one = draws.normals(2 * side * side);
        double[] other = IntStream.range(0, one.length)
                .mapToDouble(j -> frequency.applyAsDouble(j % (side * side)) < cutoff ? one[j] : draws.normal())
                .toArray();
        assertEquals(
                1 / cutoff,
                RingCorrelation.ofSpectra(new Image(one, shape), new Image(other, shape), frequency, 1)
                        .period(),
                0.01);
    }
}
