package io.phaseflow.internal.model.fpm;

import static io.phaseflow.internal.settings.Names.brief;

import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.FrameSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.ScanChain;
import io.phaseflow.internal.imaging.Search;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Settings;
import java.util.BitSet;

/** The first fit of a tile: an earlier result, or the best of short trials of the focus and of the LEDs' offset. */
final class TileStart {
    /** The LEDs nearest the axis, which those trials use. */
    private static final int TRIED = 25;

    /** Depths of field that the search for focus goes each way. */
    private static final int DEPTHS = 6;

    final FieldOfView field;
    final Reconstruction<ScanChain> run;

    /** The LEDs in pixels of the spectrum, in the order of the rows. */
    final double[] given;

    /** That of the amplitudes of the frame nearest the axis. */
    final Image spectrum;

    private final BitSet central;

    TileStart(Host host, FourierTile tile, FieldOfView field, Settings settings) {
        this.field = field;
        double[] pixels = Vectors.of(tile.sines().length, k -> tile.sines()[k] / field.sine(k % 2));
        FrameLayout layout = new FrameLayout(
                FrameLayout.compact(pixels), tile.box(), field.shape().lengths(), new int[2]);
        given = layout.arranged(pixels, false);
        run = new Reconstruction<>(host, layout, settings, field::picture);
        central = FrameSets.nearest(run.frames(), given, new double[2], TRIED);
        int axial = FrameSets.nearest(central, given, new double[2], 1).nextSetBit(0);
        double[] bright = layout.read(host.camera(), axial);
        double typical = run.statistics.energies()[axial] / field.box().size();
        spectrum = Image.real(field.shape(), j -> Math.sqrt(Double.isNaN(bright[j]) ? typical : Math.max(0, bright[j])))
                .dft()
                .centred();
    }

    private double trial(double[] positions, double distance) {
        return run.trial(
                        field.fit(
                                Placement.around(field.shape(), positions, central, 0),
                                central,
                                spectrum,
                                field.pupil(distance)),
                        8,
                        Window.OBJECT)
                .residual();
    }

    private double[] moved(double[] offset) {
        return Vectors.of(given.length, k -> given[k] + offset[k % 2]);
    }

    private Fit<ScanChain> fit(double[] positions, Image start, Image pupil) {
        return field.fit(
                Placement.around(field.shape(), positions, FrameSets.all(run.layout.count()), Placement.REACH),
                run.frames(),
                start,
                pupil);
    }

    Fit<ScanChain> searched() {
        double depth =
                field.microscope().wavelength() / Math.pow(field.microscope().aperture(), 2);
        double focus = depth * Search.line(DEPTHS, depths -> trial(given, depths * depth));
        run.notes.add("The search for focus ended at " + brief(focus * 1e6) + " um.");
        // A descent cannot move an LED across the pupil's edge, so the array is first moved by whole pixels while that
        // helps much.
        double[] offset = Refinement.allowed(run.settings, Placement.SHIFTS)
                ? Search.compass(
                        2,
                        Integer.highestOneBit((int) Math.max(1, field.radius() / 8)),
                        1,
                        field.radius() / 3,
                        by -> trial(moved(by), focus))
                : new double[2];
        // A step within the rim can look better by chance, and is left to the descent.
        boolean moves =
                Vectors.norm(offset) >= FieldOfView.EDGE && trial(moved(offset), focus) < 0.9 * trial(given, focus);
        if (moves) {
            run.notes.add("The LEDs fit better " + brief(offset[0] * field.sine(0)) + " further down and "
                    + brief(offset[1] * field.sine(1)) + " further across, in direction sines, and were moved.");
        }
        return run.descend(
                fit(moves ? moved(offset) : given, spectrum, field.pupil(focus)), 5, "object", Window.OBJECT);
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
