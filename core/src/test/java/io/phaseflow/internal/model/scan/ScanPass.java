package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Parallel;
import io.phaseflow.internal.measurement.MeasurementSystem;
import io.phaseflow.internal.pass.Engine;
import io.phaseflow.internal.solver.Objective;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** Prints the milliseconds of a pass over 516 frames of 128 × 128 on so many threads: at whole pixels, and at finer ones. */
public final class ScanPass {
    private ScanPass() {}

    public static void main(String[] args) {
        SimulatedScan camera = new SimulatedScan(SimulatedScan.Kind.PTYCHO, 128, 516, 5e5, 1);
        Studio studio = () -> camera;
        Loading loading =
                new Loading(Loading.compact(camera.positions), new int[] {0, 0, 128, 128}, new int[] {64, 64});
        BitSet all = new BitSet();
        all.set(0, 516);
        Fit fit = Fit.clear(
                Geometry.around(
                        Optics.of(Optics.Kind.FAR, camera.shape()),
                        loading.arranged(camera.stated(0.5), false),
                        all,
                        0),
                new Draws(1, "probe", 0).normals(2 * 128 * 128));
        Parallel.within(Integer.parseInt(args[0]), () -> {
            Engine frames = studio.open(loading);
            double[] z = fit.vector();
            for (Geometry geometry : List.of(fit.geometry(), fit.geometry().finer())) {
                MeasurementSystem system =
                        MeasurementSystem.of(frames.changed(geometry.with(fit.unknowns(), 0)), false, 0, 0);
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
