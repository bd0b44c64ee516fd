package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.simulation.Sparsity;
import io.phaseflow.internal.solver.Solution;
import java.util.List;

/** m simulated frames of n × n pixels, whose mean count is the signal-to-noise ratio. */
record RandomFrames(Instance instance, Terms terms) implements Subject {
    /** About the passes of a solve, times the seconds that one takes for a pixel. */
    private static final double SECONDS_EACH = 5e-6;

    private SimulatedScan.Kind kind() {
        return Names.parse(SimulatedScan.Kind.class, instance.model());
    }

    private double photons() {
        return Math.pow(10, instance.snr() / 10) * instance.n() * instance.n();
    }

    @Override
    public void check(Settings settings) {
        Settings.require(
                terms.trialsPerMatrix() == 1,
                "a sweep of " + instance.model() + " has no matrix that trials could share");
        SimulatedScan.check(kind(), instance.n(), instance.m(), photons(), instance.troubles());
        Settings.require(
                settings.isAuto()
                        && instance.ensemble().kind() == Ensemble.GAUSSIAN
                        && instance.q() == 0
                        && instance.outliers() == 0
                        && instance.columns() == 1
                        && instance.signal().equals(Sparsity.NONE)
                        && (instance.noise() == Noise.AMPLITUDE || instance.noise() == Noise.POISSON),
                "a sweep of " + instance.model()
                        + " has photon noise and method auto, and takes n, m, snr, trouble, loss, fit and prior");
    }

    @Override
    public double bytes() {
        return (8.0 * instance.m() + 4000) * instance.n() * instance.n();
    }

    @Override
    public double seconds(List<Variant> variants) {
        return SECONDS_EACH * variants.size() * Math.max(50, instance.m()) * instance.n() * instance.n();
    }

    @Override
    public Drawn draw(int[] columns) {
        SimulatedScan scan = new SimulatedScan(
                kind(), instance.n(), (int) instance.m(), photons(), instance.seed(terms.seed()), instance.troubles());
        return wanted -> {
            Solution s = scan.experiment()
                    .solve(
                            () -> scan,
                            wanted.settings()
                                    .with(
                                            Key.SUPPORT,
                                            wanted.variant().prior().contains("support")
                                                    ? scan.truth.shape().map(scan.truth::modulus)
                                                    : null));
            return new Scored(
                    s,
                    scan.experiment().score(Picture.of(s), scan.truth).error(),
                    s.residual(),
                    Math.pow(s.residual(), 2)
                            * s.residuals().energy()
                            / (2.0 * instance.m() * instance.n() * instance.n()),
                    Double.NaN,
                    Double.NaN);
        };
    }
}
