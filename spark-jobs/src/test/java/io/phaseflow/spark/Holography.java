package io.phaseflow.spark;

import io.phaseflow.internal.imaging.BadPixels;
import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.imaging.Chain;
import io.phaseflow.internal.imaging.DetectorBlocks;
import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Fit;
import io.phaseflow.internal.imaging.FrameLayout;
import io.phaseflow.internal.imaging.HalfSets;
import io.phaseflow.internal.imaging.Host;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Preconditioner;
import io.phaseflow.internal.imaging.Reconstruction;
import io.phaseflow.internal.imaging.Refinement;
import io.phaseflow.internal.imaging.RingCorrelation;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Fresnel;
import io.phaseflow.internal.optics.Source;
import io.phaseflow.internal.optics.Stage;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.solver.Solution;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * In-line holography, as the example of a new model: frame k is |Fresnel(k)·object|².
 *
 * @param numbers λz over the square of the pixel, down and across, for each frame
 */
record Holography(double[] numbers) implements Experiment, Chain {
    @Override
    public List<Stage> stages(Unknowns blocks) {
        return List.of(new Source(Window.OBJECT, false), new Fresnel(numbers));
    }

    @Override
    public List<String> ambiguities() {
        return List.of("global phase");
    }

    @Override
    public Solution solve(Host host, Settings settings) {
        Camera camera = host.camera();
        Experiment.check(camera, settings, 2, numbers);
        FrameLayout layout = new FrameLayout(
                IntStream.range(0, camera.count()).toArray(),
                camera.shape(),
                new int[2],
                BadPixels.find(camera, camera.whole(), settings));
        Shape shape = layout.frame();
        double[] everywhere = shape.map(j -> 1);
        Function<Fit<Holography>, Picture> picture =
                fit -> new Picture(new Image(fit.get(Window.OBJECT), shape), new double[2], everywhere);
        Reconstruction<Holography> run = new Reconstruction<>(host, layout, settings, picture);

        // Propagation keeps the energy, so each pixel of the object has curvature 1 in each frame.
        double level = Math.sqrt(Vectors.total(run.statistics().mean()) / shape.size());
        double[] flat = Image.real(shape, j -> level).z();
        Fit<Holography> fit = Fit.of(this, run.frames()).with(Window.OBJECT, flat, Preconditioner.uniform(1));

        fit = run.converge(fit, Reconstruction.ROUGH, "object");
        fit = Refinement.of(run, fit, List.of(DetectorBlocks.gain(run)));
        fit = run.converge(fit, Reconstruction.FINE, "all blocks").withUnitGain(Window.OBJECT);

        HalfSets<Holography> halves = HalfSets.of(run, fit, Window.OBJECT, flat, 60);
        RingCorrelation rings = RingCorrelation.ofImages(
                picture.apply(halves.one()).image(),
                picture.apply(halves.other()).image(),
                everywhere);
        ImageVerdict verdict = ImageVerdict.of(
                run,
                fit,
                "two half sets agree down to a period of " + rings.text(0),
                "Check the distances.",
                new ImageVerdict.Check(
                        halves.crossed() > run.statistics().spread() / 2,
                        "Half of the holograms do not predict the others; check the distances."));
        return run.solution(fit, rings.addedTo(picture.apply(fit)), verdict);
    }
}
