package io.phaseflow.benchmark;

import io.phaseflow.internal.imaging.Experiment;
import io.phaseflow.internal.imaging.Picture;
import io.phaseflow.internal.imaging.Registration;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.optics.Zernike;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.SimulatedScan;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.internal.solver.Solution;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Troubled simulations of the four imaging commands, with no flag. Arguments: the first seed, the seeds for each case, and a pattern of cases. */
public final class ImagingVerdicts {
    private static final List<String> CASES = List.of(
            "ptycho none",
            "ptycho jitter",
            "ptycho rotation=4",
            "ptycho rotation=10",
            "ptycho rotation=57",
            "ptycho rotation=140+exchanged",
            "ptycho extra-frame=0.4",
            "ptycho dropped-frame=0.7",
            "ptycho extra-frame=0.001",
            "ptycho drift",
            "ptycho gaps",
            "ptycho modes",
            "ptycho fly",
            "ptycho weak-phase",
            "ptycho corrupt-frames",
            "ptycho hot-pixels",
            "ptycho background=0.02",
            "ptycho blank-frames+rotation=20",
            "fpm none",
            "fpm jitter=0.1",
            "fpm background=0.05",
            "fpm exposures",
            "fpm aberration",
            "fpm exchanged",
            "fpm corrupt-frames",
            "fpm hot-pixels",
            "psf none",
            "psf background=5",
            "psf hot-pixels",
            "psf neighbour",
            "psf aberration",
            "psf jitter",
            "cdi none",
            "cdi gaps=1",
            "cdi hot-pixels",
            "cdi modes");

    private ImagingVerdicts() {}

    private record Run(double error, boolean usable, double period, double truePeriod, Solution found) {}

    private static Run run(SimulatedScan.Kind kind, String trouble, long seed) {
        int side = kind == SimulatedScan.Kind.PTYCHO ? 48 : 64;
        int frames = new int[] {100, 49, 9, 1}[kind.ordinal()];
        double photons = new double[] {3e5, 3e7, 3e4, 1e8}[kind.ordinal()] * Math.pow(3, seed % 3);
        SimulatedScan scan = new SimulatedScan(kind, side, frames, photons, seed, Troubles.parse(trouble));
        Experiment experiment = scan.experiment();
        Solution found = experiment.solve(() -> scan, Settings.DEFAULTS);
        Picture picture = Picture.of(found);
        if (kind == SimulatedScan.Kind.PSF) {
            double[] waves = new Zernike(scan.truth.shape(), SimulatedScan.HIGH.cutoff()).fit(scan.truth);
            // In units of which 0.2 is 0.05 waves.
            return new Run(
                    4 * Zernike.rms(Vectors.sum(waves, -1, picture.get(Experiment.ZERNIKE))),
                    found.status().usable(),
                    1,
                    1,
                    found);
        }
        Registration.Score score =
                experiment.score(kind == SimulatedScan.Kind.PTYCHO ? inner(picture) : picture, scan.truth);
        return new Run(
                score.contrastError(),
                found.status().usable(),
                picture.get(Experiment.RESOLUTION)[0],
                score.period(),
                found);
    }

    /** Without the rim of the scan, which few frames light. */
    public static Picture inner(Picture picture) {
        Shape shape = picture.image().shape();
        Image lit = Image.real(shape, j -> picture.lit()[j]).blurred(5);
        return new Picture(picture.image(), picture.pixel(), shape.map(j -> lit.re(j) > 0.97 ? 1 : 0));
    }

    public static void main(String[] args) {
        int[] counts = new int[7];
        for (String name : CASES.stream()
                .filter(Pattern.compile(args.length > 2 ? args[2] : "").asPredicate())
                .toList()) {
            SimulatedScan.Kind kind = Names.parse(SimulatedScan.Kind.class, name.split(" ")[0]);
            StringBuilder line = new StringBuilder(String.format("%-33s", name));
            for (long seed = Long.parseLong(args[0]);
                    seed < Long.parseLong(args[0]) + Long.parseLong(args[1]);
                    seed++) {
                Run run = run(kind, name.split(" ")[1], seed);
                boolean resolves = run.usable && kind != SimulatedScan.Kind.PSF;
                boolean[] events = {
                    true,
                    run.error > 0.2,
                    run.error > 0.2 && run.usable,
                    run.error <= 0.2,
                    run.error <= 0.2 && !run.usable,
                    resolves,
                    resolves && Math.abs(run.period / run.truePeriod - 1) <= 0.3
                };
                Arrays.setAll(counts, k -> counts[k] + (events[k] ? 1 : 0));
                line.append(String.format(
                        " %.3f%s(%.1f/%.1f %.3f)",
                        run.error,
                        run.usable ? " " : "!",
                        run.period,
                        run.truePeriod,
                        Vectors.total(Picture.of(run.found).get(Experiment.UNEXPLAINED))));
            }
            System.out.println(line);
        }
        System.out.printf(
                "%d runs; %d above 0.2, of which %d accepted; %d below, of which %d unreliable; of %d resolutions, %d within 30%%%n",
                Arrays.stream(counts).boxed().toArray());
    }
}
