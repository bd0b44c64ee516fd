package io.phaseflow.internal.model.fpm;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.imaging.Arrangement;
import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Preconditioner;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.imaging.Search;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Subspace;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Wavefront;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.optics.Zernike;
import io.phaseflow.internal.settings.Settings;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** The first fit of a tile: an earlier result, or the best of short trials of the focus, of the LEDs and of the aberrations. */
final class TileStart {
    /** The LEDs nearest the axis, which those trials use. */
    private static final int TRIED = 25;
    /** Depths of field that the search for focus goes each way. */
    private static final int DEPTHS = 6;
    /** A trial must leave at most this share of the residual, since short trials differ by chance. */
    private static final double BETTER = 0.9;
    /** Noll's terms from defocus to spherical aberration, and the step in waves with which their curvature is measured. */
    private static final int DEFOCUS = 3, AFTER_SPHERICAL = 11;

    private static final double STEP = 0.003;
    /** The median of speckle lies so many times the mean's lead over it above its offset: ln 2/(1 − ln 2). */
    private static final double SPECKLE = 2.26;

    final FieldOfView field;
    final Reconstruction<ScanChain> run;
    /** The LEDs in pixels of the spectrum, in the order of the rows. */
    final double[] given;
    /** That of the amplitudes of the frame nearest the axis. */
    Image spectrum;
    /** The camera's offset, as the darkest frame shows it. */
    final double offset;

    private final Camera camera;
    private BitSet central;
    private final boolean hasOffset;

    /** The notes after so many are those of a search, which a second one replaces. */
    private final int earlierNotes;
    /** How many times the exposure of the dark-field frames is doubled. */
    private double doublings;

    TileStart(Host host, FourierTile tile, FieldOfView field, Settings settings) {
        this.field = field;
        double[] pixels = Vectors.of(tile.sines().length, k -> tile.sines()[k] / field.sine(k % 2));
        FrameLayout layout = new FrameLayout(
                FrameLayout.compact(pixels),
                tile.box(),
                field.shape().lengths(),
                new int[2],
                BadPixels.find(host.camera(), tile.box(), settings));
        given = layout.arranged(pixels, false);
        run = new Reconstruction<>(host, layout, settings, field::picture);
        camera = host.camera();
        earlierNotes = run.notes.size();
        double[] energies = run.statistics().energies();
        double[] dark = Arrays.stream(layout.read(
                        host.camera(),
                        run.frames().stream()
                                .boxed()
                                .min(Comparator.comparingDouble(k -> energies[k]))
                                .orElseThrow()))
                .filter(y -> !Double.isNaN(y))
                .toArray();
        double mean = Vectors.total(dark) / dark.length;
        double median = Vectors.quantile(dark, 0.5);
        offset = Math.max(0.03 * mean, Math.min(0.98 * mean, median - SPECKLE * (mean - median)));
        hasOffset = offset > mean / 2
                && Vectors.quantile(dark, 0.01) > offset / 4
                && mean < Vectors.max(energies) / dark.length / 4
                && Refinement.allowed(settings, Form.BACKGROUND);
        chooseFrames();
    }

    /** Among those in use, which are fewer once corrupt ones are known. */
    private void chooseFrames() {
        central = FrameSets.nearest(run.frames(), given, new double[2], TRIED);
        int axial = FrameSets.nearest(central, given, new double[2], 1).nextSetBit(0);
        double[] bright = run.layout.read(camera, axial);
        double gap = Vectors.quantile(Arrays.stream(bright).filter(y -> y > 0).toArray(), 0.5);
        spectrum = Image.real(
                        field.shape(),
                        j -> Math.sqrt(
                                Math.max(0, (Double.isNaN(bright[j]) ? gap : bright[j]) - (hasOffset ? offset : 0))))
                .dft()
                .centred();
    }

    /** With the offset and the exposures, as far as they are known. */
    private Fit<ScanChain> detected(Fit<ScanChain> from) {
        Fit<ScanChain> fit =
                hasOffset ? DetectorBlocks.background(run, offset).add().apply(from) : from;
        return doublings == 0
                ? fit
                : DetectorBlocks.withGain(
                        run,
                        fit,
                        Vectors.of(
                                given.length / 2,
                                k -> Math.hypot(given[2 * k], given[2 * k + 1]) > field.radius()
                                        ? Math.pow(2, doublings / 2)
                                        : 1));
    }

    private Fit<ScanChain> central(double[] positions, Image pupil) {
        return detected(field.fit(Placement.around(field.shape(), positions, central, 0), central, spectrum, pupil));
    }

    private double trial(double[] positions, Image pupil) {
        return run.trial(central(positions, pupil), 8, Window.OBJECT).residual();
    }

    private static double[] moved(double[] positions, double[] by) {
        return Vectors.of(positions.length, k -> positions[k] + by[k % 2]);
    }

    private Fit<ScanChain> fit(double[] positions, Image start, Image pupil) {
        return detected(field.fit(
                Placement.around(field.shape(), positions, FrameSets.all(run.layout.count()), Placement.REACH),
                run.frames(),
                start,
                pupil));
    }

    private double focus(double[] positions) {
        double depth =
                field.microscope().wavelength() / Math.pow(field.microscope().aperture(), 2);
        return depth * Search.line(DEPTHS, depths -> trial(positions, field.pupil(depths * depth)));
    }

    Fit<ScanChain> searched() {
        run.notes.subList(earlierNotes, run.notes.size()).clear();
        chooseFrames();
        doublings = 0;
        double focus = focus(given);
        if (Refinement.allowed(run.settings, Form.GAIN)) {
            findExposure(field.pupil(focus));
        }
        if (doublings > 0) {

            focus = focus(given);
        }
        boolean free = Refinement.allowed(run.settings, Placement.SHIFTS);
        Arrangement arrangement = free ? arrangement(field.pupil(focus)) : new Arrangement(0);
        double[] leds = arrangement.of(given);
        if (arrangement.bits() != 0) {
            run.notes.add("The LEDs were taken " + arrangement.text().replace("its", "their") + ", which fits best.");
            focus = focus(leds);
        }
        run.notes.add("The search for focus ended at " + brief(focus * 1e6) + " um.");
        Image pupil = pupil(leds, focus);
        if (doublings > 0) {
            findExposure(pupil);
            pupil = pupil(leds, focus);
            run.notes.add("The dark-field frames fit better as exposed about " + brief(Math.pow(2, doublings))
                    + " times as long.");
        }
        double[] positions = free ? centred(leds, pupil) : leds;
        return run.descend(fit(positions, spectrum, pupil), 5, "object", Window.OBJECT);
    }

    private Arrangement arrangement(Image pupil) {
        ToDoubleFunction<Arrangement> residual =
                one -> run.trial(run.trial(central(one.of(given), pupil), 4, Window.OBJECT), 12)
                        .residual();

        return Arrangement.all(true).stream()
                .map(one -> Map.entry(one, (one.bits() == 0 ? BETTER : 1) * residual.applyAsDouble(one)))
                .min(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
    }

    /** Aberrations can mislead the search for focus, so they are also fitted from no defocus. */
    private Image pupil(double[] leds, double focus) {
        return DoubleStream.of(focus, 0)
                .distinct()
                .mapToObj(distance -> aberrated(leds, field.pupil(distance)))
                .min(Comparator.comparingDouble(found -> trial(leds, found)))
                .orElseThrow();
    }

    /** From a flat start, a pupil that is free in every pixel ends in a false minimum. So its first Zernike terms are fitted alone. */
    private Image aberrated(double[] positions, Image pupil) {
        Wavefront terms = new Wavefront(
                Experiment.ZERNIKE,
                new Zernike(field.shape(), field.microscope().cutoff() * (1 + FieldOfView.EDGE / field.radius()))
                        .phases(DEFOCUS, AFTER_SPHERICAL),
                0);
        Fit<ScanChain> plain = run.trial(central(positions, pupil), 5, Window.OBJECT);
        double[] modulus = Vectors.of(1 + terms.phases().length, k -> k == 0 ? 1 : 0);
        Fit<ScanChain> fit = plain.through(plain.chain().behind(terms))
                .with(
                        Experiment.ZERNIKE,
                        new double[modulus.length],
                        Preconditioner.measured(STEP, Subspace.of(List.of(modulus), false)));
        for (double before = Double.POSITIVE_INFINITY;
                fit.residual() < (1 - Reconstruction.ROUGH) * before
                        && fit.residual() > Reconstruction.QUIET
                        && !run.over(); ) {
            before = fit.residual();
            fit = run.trial(fit, 20, Window.OBJECT, Experiment.ZERNIKE);
        }
        Image found = pupil.times(terms.factor(field.shape(), fit.get(Experiment.ZERNIKE), 0));

        return trial(positions, found) < BETTER * trial(positions, pupil) ? found : pupil;
    }

    /** A descent cannot move an LED across the pupil's edge, so the array is first moved by whole pixels while that helps much. */
    private double[] centred(double[] leds, Image pupil) {
        double[] by = Search.compass(
                2,
                Integer.highestOneBit((int) Math.max(1, field.radius() / 8)),
                1,
                field.radius() / 3,
                move -> trial(moved(leds, move), pupil));
        // A step within the rim can look better by chance, and is left to the descent.
        if (Vectors.norm(by) < FieldOfView.EDGE || trial(moved(leds, by), pupil) >= BETTER * trial(leds, pupil)) {
            return leds;
        }
        run.notes.add("The LEDs fit better " + brief(by[0] * field.sine(0)) + " further down and "
                + brief(by[1] * field.sine(1)) + " further across, in direction sines, and were moved.");
        return moved(leds, by);
    }

    /** Dark-field frames are often exposed for longer, which a descent takes for finer detail. So that one factor is searched for. */
    private void findExposure(Image pupil) {
        DoubleUnaryOperator residual = by -> {
            doublings = by;
            return trial(given, pupil);
        };
        double found = Search.compass(1, 1, 0.5, 10, by -> residual.applyAsDouble(by[0]))[0];
        doublings = found > 0 && residual.applyAsDouble(found) < BETTER * residual.applyAsDouble(0) ? found : 0;
    }

    Fit<ScanChain> resumed(Picture earlier, FourierTile tile) {
        double[] sines = earlier.get(FourierTile.ILLUMINATION);
        double[] positions = tile.whole() && sines.length == given.length
                ? run.layout.arranged(Vectors.of(sines.length, k -> sines[k] / field.sine(k % 2)), false)
                : given;
        Fit<ScanChain> fit = fit(
                positions,
                field.spectrum(earlier.image(), tile.box()[0], tile.box()[1]),
                FieldOfView.resampled(new Image(earlier.get(Experiment.PUPIL), field.box()), field.shape()));
        return run.descend(DetectorBlocks.resumed(run, fit, earlier), 5, "earlier result", Window.OBJECT);
    }
}
