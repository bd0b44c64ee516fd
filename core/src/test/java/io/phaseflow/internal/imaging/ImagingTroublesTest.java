package io.phaseflow.internal.imaging;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.phaseflow.Status;
import io.phaseflow.benchmark.ImagingVerdicts;
import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.model.fpm.FourierPtychography;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each trouble is put right with no flag, and named. */
class ImagingTroublesTest {
    private static SimulatedScan scan(SimulatedScan.Kind kind, String trouble) {
        return new SimulatedScan(
                kind,
                kind == SimulatedScan.Kind.PTYCHO ? 48 : 64,
                new int[] {100, 49, 9, 1}[kind.ordinal()],
                new double[] {1e6, 1e8, 1e5, 1e9}[kind.ordinal()],
                11,
                Troubles.parse(trouble));
    }

    @ParameterizedTest
    @CsvSource({
        "PTYCHO,rotation=50,turned by 5,0.06",
        "PTYCHO,extra-frame=0.4,extra at frame (39|40),0.06",
        "PTYCHO,dropped-frame=0.7,missing before frame 70 ,0.06",
        "PTYCHO,gaps,Left out as gaps,0.06",
        "PTYCHO,corrupt-frames=0.04,fit far worse,0.06",
        "PTYCHO,drift,drift,0.08",
        "PTYCHO,background=0.02,background,0.06",
        "FPM,background=0.05,background,0.06",
        "FPM,exposures,8.0 times as long,0.07",
        "FPM,aberration,pupil,0.06",
        "FPM,exchanged,axes exchanged,0.06",
        "PSF,hot-pixels,stuck or hot,0.06",
        "PSF,neighbour,neighbours,0.06",
        "CDI,gaps=1,starts agree,0.06"
    })
    void aTroubleIsPutRight(SimulatedScan.Kind kind, String trouble, String said, double bound) {
        SimulatedScan scan = scan(kind, trouble);
        Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
        String text = found.explanation() + found.fitted().corrections();
        assertTrue(
                found.status().usable() && Pattern.compile(said).matcher(text).find(), text);
        assertEquals(0, scan.experiment().score(Picture.of(found), scan.truth).error(), bound, text);
    }

    @Test
    void partialCoherenceGetsModesAndNoBackground() {
        SimulatedScan scan = scan(SimulatedScan.Kind.PTYCHO, "modes=0.25");
        Picture found = Picture.of(scan.experiment().solve(() -> scan, Settings.DEFAULTS));
        assertTrue(found.get(Experiment.PROBE).length >= 3 * 2 * 48 * 48);
        assertEquals(0, found.get(Form.BACKGROUND).length);
    }

    /** Each of these seeds once ended with a wrong scale, and an error of 0.2 or more. */
    @ParameterizedTest
    @CsvSource({"modes,9e5,400,'as given, which'", "rotation=4,3e5,402,'turned by (3.9|4.0|4.1) degrees'"})
    void aScanIsTurnedAndScaledAsItWas(String trouble, double photons, long seed, String said) {
        SimulatedScan scan =
                new SimulatedScan(SimulatedScan.Kind.PTYCHO, 48, 100, photons, seed, Troubles.parse(trouble));
        Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
        String text = found.fitted().corrections().toString();
        assertTrue(
                found.status().usable() && Pattern.compile(said).matcher(text).find(), text);
        assertEquals(
                0,
                scan.experiment()
                        .score(ImagingVerdicts.inner(Picture.of(found)), scan.truth)
                        .contrastError(),
                0.2);
    }

    /** A probe that stays at the defocus of its start leaves an error of 0.4 here. */
    @Test
    void theProbeBehindAWeakObjectIsFound() {
        SimulatedScan scan =
                new SimulatedScan(SimulatedScan.Kind.PTYCHO, 48, 100, 2.7e6, 404, Troubles.parse("weak-phase"));
        Picture found = Picture.of(scan.experiment().solve(() -> scan, Settings.DEFAULTS));
        assertEquals(
                0,
                scan.experiment()
                        .score(ImagingVerdicts.inner(found), scan.truth)
                        .contrastError(),
                0.33);
    }

    /** One of them is among the LEDs on which the focus is sought. */
    @Test
    void aTileBeginsAgainWithoutItsCorruptFrames() {
        SimulatedScan scan =
                new SimulatedScan(SimulatedScan.Kind.FPM, 64, 49, 2.7e8, 500, Troubles.parse("corrupt-frames"));
        Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS);
        assertTrue(found.status().usable(), found.explanation());
        assertEquals(0, scan.experiment().score(Picture.of(found), scan.truth).contrastError(), 0.2);
    }

    @Test
    void anUnreliableImageLosesWhatItsHalfSetsDoNotShare() {
        SimulatedScan scan = new SimulatedScan(SimulatedScan.Kind.FPM, 32, 49, 1e7, 1);
        Solution found = new FourierPtychography(
                        SimulatedScan.LOW, scan.stated(2), Double.POSITIVE_INFINITY, 0, FourierPtychography.TILE)
                .solve(() -> scan, Settings.DEFAULTS);
        assertTrue(
                found.status() == Status.UNRELIABLE
                        && found.fitted().corrections().toString().contains("damped"),
                found.explanation());
    }

    @Test
    void aBlurOfOnePatternIsMeasured() {
        SimulatedScan scan = scan(SimulatedScan.Kind.CDI, "modes=0.25");
        Solution found = scan.experiment()
                .solve(
                        () -> scan,
                        Settings.DEFAULTS.with(Key.SUPPORT, scan.truth.shape().map(scan.truth::modulus)));
        assertTrue(
                found.fitted().corrections().toString().matches(".*blur of 0.[45]. by 0.[45]. .*"),
                found.fitted().corrections().toString());
        assertEquals(0, scan.experiment().score(Picture.of(found), scan.truth).error(), 0.1);
    }

    @ParameterizedTest
    @CsvSource({"drift=5,FITTED,misses", "rotation=20,UNRELIABLE,geometry"})
    void aTroubleThatIsLeftAloneIsReported(String trouble, Status status, String said) {
        SimulatedScan scan = scan(SimulatedScan.Kind.PTYCHO, trouble);
        Solution found = scan.experiment().solve(() -> scan, Settings.DEFAULTS.with(Key.FIT, Set.of()));
        assertTrue(found.status() == status && found.explanation().contains(said), found.explanation());
    }

    /** The frames without noise are the truth's. */
    @ParameterizedTest
    @ValueSource(doubles = {1e3, 1e4, 1e6})
    void theNoiseFloorIsTheResidualOfTheTruth(double photons) {
        SimulatedScan noisy = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 49, photons, 2);
        SimulatedScan clean = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 32, 49, Double.POSITIVE_INFINITY, 2);
        double[] y = IntStream.range(0, 49)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(noisy.read(k)))
                .toArray();
        double[] means = IntStream.range(0, 49)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(clean.read(k)))
                .toArray();
        double dose = Vectors.total(y) / Vectors.total(means);
        double residual = Vectors.norm(Vectors.of(y.length, j -> Math.sqrt(y[j]) - Math.sqrt(dose * means[j])))
                / Math.sqrt(Vectors.total(y));
        assertEquals(
                1,
                Picture.of(noisy.experiment().solve(() -> noisy, Settings.DEFAULTS))
                                .get(Experiment.NOISE_FLOOR)[0]
                        / residual,
                0.06);
    }
}
