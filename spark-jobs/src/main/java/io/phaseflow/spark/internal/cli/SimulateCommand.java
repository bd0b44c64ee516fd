package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.Precision;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Ensemble;
import io.phaseflow.internal.simulation.EnsembleChoice;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.internal.simulation.Sparsity;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import io.phaseflow.spark.internal.simulate.OwnMatrix;
import io.phaseflow.spark.internal.simulate.Scene;
import io.phaseflow.spark.internal.simulate.SimulateJob;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code simulate}. */
@Command(description = "Writes a random problem and its true signal.")
final class SimulateCommand implements Commands.Action, SparkOptions.User {
    @Option(
            names = "--model",
            required = true,
            paramLabel = "MODEL",
            description = "real, complex, cdp or quadratic; or ptycho, fpm, psf or cdi.")
    private String family = "";

    @Option(names = "--frames", paramLabel = "K", description = "Of a scan or stack, each of --size.")
    private @Nullable Integer frames;

    @Option(names = "--photons", paramLabel = "N", description = "In a bright frame of it (default: no noise).")
    private double photons = Double.POSITIVE_INFINITY;

    @Option(
            names = "--position-error",
            paramLabel = "PIXELS",
            description = "The most by which its stated positions are off.")
    private double positionError;

    @Option(names = "--n", paramLabel = "N", description = "Entries of a random signal.")
    private @Nullable Integer n;

    @Option(names = "--m", paramLabel = "M", description = "Measurements.")
    private @Nullable Long m;

    @Option(
            names = "--image",
            paramLabel = "FILE",
            description = "Take the signal from a PNG, JPEG or TIFF, or any array.")
    private @Nullable String image;

    @Option(
            names = "--size",
            paramLabel = "HxW",
            description = "Resample the image to this size; with no image, the shape of a random signal.")
    private @Nullable String size;

    @Option(names = "--mask-count", paramLabel = "K", description = "Masks of coded diffraction.")
    private @Nullable Integer maskCount;

    @Option(names = "--columns", paramLabel = "K", description = "Random signals that share the matrix (default: 1).")
    private int columns = 1;

    @Option(
            names = "--first-column",
            paramLabel = "J",
            description = "The number of the first of them (default: 0), to replay a trial on a shared matrix.")
    private int firstColumn;

    @Option(
            names = "--ensemble",
            paramLabel = "NAME",
            description =
                    "gaussian, binary, ill-conditioned, uneven-rows, heavy-tailed, zero-rows, phases, mirrors, fourier, hadamard, weak-mixing or your own class; for the quadratic model gaussian, hermitian or real.")
    void ensemble(String name) {
        ensemble = EnsembleChoice.named(name);
    }

    private EnsembleChoice ensemble = EnsembleChoice.named("gaussian");

    @Option(names = "--q", paramLabel = "Q", description = "The exponent of the full-rank ensemble, from -1 to 0.")
    private double q;

    @Option(names = "--snr", paramLabel = "DB", description = "Add noise at this signal-to-noise ratio.")
    private double snr = Double.POSITIVE_INFINITY;

    @Option(
            names = "--noise",
            paramLabel = "NAME",
            description = "amplitude (|a.x| + e), field (|a.x + e|), poisson or shuffled.")
    private Noise noise = Noise.AMPLITUDE;

    @Option(
            names = "--outliers",
            paramLabel = "FRACTION",
            description = "Replace this share of the measurements by gross errors.")
    private double outliers;

    @Option(
            names = "--trouble",
            paramLabel = "NAME[=STRENGTH][+...]",
            description =
                    "background, reference, jitter, stroke, modes, blank-frames, hot-pixels, clipping or squared.")
    private String trouble = "none";

    @Option(names = "--matrix", paramLabel = "A", description = "Take the first m rows of your own matrix.")
    private @Nullable String matrix;

    @Option(names = "--phases", paramLabel = "P", description = "The same, given by its phases.")
    private @Nullable String phases;

    @Option(
            names = "--signal",
            paramLabel = "KIND",
            description = "dense, nonnegative, a count of non-zeros, or such as 40+nonnegative.")
    private String signal = "dense";

    @Option(names = "--seed", paramLabel = "S", description = "Default: 0.")
    private long seed;

    @Option(names = "--precision", paramLabel = "double|single", description = "Of the matrix on disk.")
    private Precision precision = Precision.DOUBLE;

    @Option(names = "--shards", paramLabel = "S", description = "Write folders of this many .npy shards, in parallel.")
    private int shards;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
    private String out = "";

    @Option(names = "--overwrite", description = "Replace the simulation in that folder.")
    private boolean overwrite;

    @Mixin
    private SparkOptions spark;

    @Override
    public SparkOptions spark() {
        return spark;
    }

    @Override
    public int run(PrintWriter stdout, PrintWriter stderr) throws IOException {
        int[] lengths = Commands.lengths(size, "--size");
        if (ScanSimulation.makes(family)) {
            frames = frames == null && family.equals("cdi") ? (Integer) 1 : frames;
            Settings.require(
                    frames != null && lengths != null && lengths.length == 2 && lengths[0] == lengths[1],
                    "a scan needs --frames and a square --size");
            Settings.require(
                    n == null && m == null && image == null && firstColumn == 0 && Double.isInfinite(snr),
                    "a scan takes --size, --frames, --photons, --position-error and --trouble");
            return wrote(
                    stdout,
                    new ScanSimulation(
                                    family,
                                    Objects.requireNonNull(lengths)[0],
                                    Objects.requireNonNull(frames),
                                    photons,
                                    positionError,
                                    seed,
                                    Troubles.parse(trouble))
                            .run(Location.of(out), overwrite));
        }
        Settings.require(
                frames == null && Double.isInfinite(photons) && positionError == 0,
                "--frames, --photons and --position-error belong to a scan");
        Family model = Names.parse(Family.class, family);
        if ((n == null) == (image == null && size == null)
                || (m == null) == (maskCount == null)
                || (maskCount != null && !model.patterns())
                || (image != null && (columns != 1 || firstColumn != 0))) {
            throw new InputException(
                    "give the signal as --n (or --size) or as --image, and the measurements as --m or, for --model cdp, as --mask-count");
        }
        if (Double.isInfinite(snr) && (noise == Noise.POISSON || noise == Noise.FIELD)) {
            throw new InputException("--noise " + Names.of(noise) + " needs its strength; pass --snr");
        }
        Scene scene = image == null ? null : Scene.read(ArrayRef.parse(image), lengths);
        int[] shape = scene != null
                ? scene.shape()
                : lengths != null ? lengths : new int[] {Math.max(0, Objects.requireNonNull(n))};
        long rows = m != null
                ? m
                : Objects.requireNonNull(maskCount) * Math.min(1L << 31, Shapes.size(Shapes.longs(shape)));
        Recipe.Given given = OwnMatrix.read(matrix, phases);
        Ensemble kind = ensemble.kind();
        Recipe recipe = new Recipe(
                model,
                given != null && kind == Ensemble.GAUSSIAN ? Ensemble.GIVEN : kind,
                shape,
                rows,
                q,
                noise,
                snr,
                outliers,
                seed,
                Troubles.parse(trouble),
                Sparsity.parse(signal),
                given,
                ensemble.drawnBy());
        List<String> arguments = new SimulateJob(
                        recipe,
                        scene,
                        scene == null ? firstColumn : 0,
                        scene == null ? columns : scene.bands().size(),
                        precision,
                        shards)
                .run(Location.of(out), overwrite, spark.request());
        return wrote(
                stdout, Stream.concat(Stream.of("solve"), arguments.stream()).toList());
    }

    private int wrote(PrintWriter stdout, List<String> arguments) {
        stdout.println("wrote " + out + "; solve it with: phaseflow "
                + arguments.stream().map(Commands::quoted).collect(Collectors.joining(" ")) + " --out DIR");
        return 0;
    }
}
