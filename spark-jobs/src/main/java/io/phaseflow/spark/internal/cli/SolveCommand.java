package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.input.Inputs;
import io.phaseflow.spark.internal.input.Inputs.StackAxis;
import io.phaseflow.spark.internal.input.Inputs.Transposed;
import io.phaseflow.spark.internal.input.Role;
import io.phaseflow.spark.internal.input.SolveRequest;
import io.phaseflow.spark.internal.run.SolveJob;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code solve}. */
@Command(
        description = {
            "Recovers x. An array is FILE, or FILE:name inside a container; FILE may be a folder or glob of shards, or any Hadoop URI."
        })
final class SolveCommand implements Commands.Action, SparkOptions.User {
    @Option(names = "--matrix", paramLabel = "A", description = "The m x n matrix.")
    private @Nullable String matrix;

    @Option(names = "--phases", paramLabel = "P", description = "Angles in radians; the matrix is exp(iP).")
    private @Nullable String phases;

    @Option(names = "--masks", paramLabel = "M", description = "Masks of coded diffraction, K x (shape of x).")
    private @Nullable String masks;

    @Option(names = "--quadratic", paramLabel = "AS", description = "The m x n x n matrices of y = x'Ax.")
    private @Nullable String quadratic;

    /** The Python package passes a SciPy operator so: see {@link Role#OPERATOR}. */
    @Option(names = "--python-operator", hidden = true)
    private @Nullable String operator;

    @Option(names = "--amplitudes", paramLabel = "B", description = "|Ax|: m, or m x k for k systems that share A.")
    private @Nullable String amplitudes;

    @Option(names = "--intensities", paramLabel = "Y", description = "|Ax| squared, in the same shapes.")
    private @Nullable String intensities;

    @Option(names = "--values", paramLabel = "Y", description = "The values of a quadratic system.")
    private @Nullable String values;

    @Mixin
    private OutputFlags output;

    @Option(
            names = "--transposed",
            paramLabel = "WHICH",
            description = "What is stored transposed: none, matrix, readings or both.")
    private @Nullable Transposed transposed;

    @Option(
            names = "--stack-axis",
            paramLabel = "first|last",
            description = "The axis that counts masks, frames or matrices.")
    private @Nullable StackAxis stackAxis;

    @Option(names = "--centered", description = "The patterns have zero frequency at the centre, as after fftshift.")
    private boolean centered;

    @Option(
            names = "--center",
            paramLabel = "ROW,COLUMN",
            description = "The pixel of the patterns that has zero frequency.")
    private @Nullable String center;

    @Option(
            names = "--phase-period",
            paramLabel = "LEVELS",
            description = "One turn in the units of --phases, such as 256 or 360.")
    private @Nullable Double period;

    @Option(names = "--sparse", paramLabel = "K|auto", description = "At most so many entries of the signal are not 0.")
    private @Nullable String sparse;

    @Option(
            names = "--key",
            paramLabel = "COLUMN",
            description = "Match the rows of two tables by this column of whole numbers, which both have.")
    private @Nullable String key;

    @Mixin
    private PriorFlags prior;

    @Mixin
    private SensorFlags sensor;

    @Option(names = "--shape", paramLabel = "HxW", description = "The shape of x, so that it is written as an image.")
    private @Nullable String shape;

    @Mixin
    private MethodFlags method;

    @Option(
            names = "--coefficient",
            order = 17,
            paramLabel = "FORMULA",
            description = "Your own method, as the coefficient c of its step, such as 'u*(r - b)/(r + 10*b)'.")
    private @Nullable String coefficient;

    @Option(
            names = "--step",
            order = 18,
            paramLabel = "MU",
            description = "Its step (default: 1), or that of a published method.")
    private @Nullable Double step;

    @Option(
            names = "--start-weight",
            order = 19,
            paramLabel = "FORMULA",
            description = "Your own spectral start, as the weight of a row, such as '(y - 1)/(y + 1)'.")
    private @Nullable String startWeight;

    @Mixin
    private SparkOptions spark;

    @Mixin
    private TextFlags text;

    @Override
    public SparkOptions spark() {
        return spark;
    }

    @Override
    public int run(PrintWriter stdout, PrintWriter stderr) throws IOException {
        List<String> maps = Stream.of(matrix, phases, masks, quadratic, operator)
                .filter(Objects::nonNull)
                .toList();
        List<String> readings = Stream.of(amplitudes, intensities, values)
                .filter(Objects::nonNull)
                .toList();
        if (maps.size() != 1 || readings.size() != 1 || (quadratic == null) != (values == null)) {
            throw new InputException(
                    "give one of --matrix, --phases and --masks with one of --amplitudes and --intensities, or give --quadratic with --values");
        }
        if ((centered || center != null) && masks == null) {
            throw new InputException("--centered and --center belong to --masks");
        }
        Settings.require(
                period == null || (phases != null && period > 0 && Double.isFinite(period)),
                "--phase-period belongs to --phases, and must be above 0");

        if (transposed != null && matrix == null && phases == null) {
            throw new InputException("--transposed belongs to --matrix and --phases; a stack has --stack-axis");
        }

        SparkRequest request = spark.request();
        if (!request.wanted()
                && (request.partitions() != null
                        || request.conf().keySet().stream().anyMatch(key -> !key.startsWith("spark.hadoop.")))) {
            stderr.println(
                    "note: --partitions, and any --conf but spark.hadoop.*, apply to Spark; without --master the solve runs in this JVM");
        }
        Settings.require(operator == null || !request.wanted(), "a LinearOperator runs in Python, and not on Spark");
        Role role = matrix != null || operator != null
                ? (operator == null ? Role.MATRIX : Role.OPERATOR)
                : phases != null ? Role.PHASES : masks != null ? Role.MASKS : Role.QUADRATIC;
        Inputs inputs = new Inputs(
                role,
                ArrayRef.parse(maps.get(0)),
                ArrayRef.parse(readings.get(0)),
                intensities != null,
                output.start(),
                new Inputs.Arrangement(
                        operator != null ? Transposed.NONE : transposed,
                        stackAxis,
                        centered,
                        Commands.lengths(shape, "--shape"),
                        text.options()),
                new Inputs.Known(
                        sensor.dark(),
                        sensor.badPixels(),
                        prior.support == null ? null : ArrayRef.parse(prior.support),
                        period,
                        Commands.pixel(center),
                        key));
        return SolveJob.run(
                new SolveRequest(
                        inputs,
                        method.settings(coefficient, startWeight, step)
                                .with(Key.NONNEGATIVE, prior.nonnegative)
                                .with(Key.SPARSE, sparse == null ? null : Names.sparsity(sparse))
                                .validated(),
                        request,
                        output.destination()),
                stdout,
                stderr);
    }
}
