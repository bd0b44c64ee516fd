package io.phaseflow.internal.imaging;

import io.phaseflow.internal.detector.FrameDetector;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.optics.FarField;
import io.phaseflow.internal.optics.Placement;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.solver.Objective;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Prints the milliseconds of a pass over 516 frames of 128 × 128 on so many threads: at whole pixels, and at finer ones. */
public final class ScanPass {
    private ScanPass() {}

    public static void main(String[] args) {
        SimulatedScan camera = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 128, 516, 5e5, 1);
        Host host = () -> camera;
        FrameLayout layout = new FrameLayout(
                FrameLayout.compact(camera.positions), camera.shape(), new int[] {64, 64}, BadPixels.NONE);
        BitSet all = FrameSets.all(516);
        Placement placement = Placement.around(layout.frame(), layout.arranged(camera.stated(0.5), false), all, 0);
        Fit<ScanChain> fit = new ScanChain("probe", placement, new FarField(false), false, new double[0])
                .fit(all, Image.real(placement.canvas(), j -> 1))
                .with("probe", new Draws(1, "probe", 0).normals(2 * 128 * 128));
        Parallel.within(Integer.parseInt(args[0]), () -> {
            Engine frames = host.open(layout);
            double[] z = fit.vector();
            for (Chain chain : List.of(fit.chain(), fit.chain().finer())) {
                MeasurementSystem system = MeasurementSystem.of(
                        frames.changed(new ForwardModel(
                                layout.frame(), chain, fit.unknowns(), FrameDetector.Noise.AMPLITUDE, all)),
                        false,
                        0,
                        0);
                double[] times = IntStream.range(0, 81)
                        .mapToDouble(k -> {
                            long began = System.nanoTime();
                            system.pass(z, Objective.AMPLITUDES.function());
                            return (System.nanoTime() - began) * 1e-6;
                        })
                        .sorted()
                        .toArray();
                System.out.println(times[40]);
            }
            return frames;
        });
    }
}
