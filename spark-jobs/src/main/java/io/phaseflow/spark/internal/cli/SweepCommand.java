package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.python.PythonFunction;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.sweep.SweepFile;
import io.phaseflow.spark.internal.sweep.SweepJob;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The flags of {@code sweep}. Each key of a sweep file is a flag too. */
@Command(
        description =
                "Runs a grid of random trials, or searches for a threshold, on local threads or as Spark tasks. Run again, it resumes or extends its folder. A list is 2,3,4 or FROM:TO:STEP.")
final class SweepCommand implements Commands.Action, SparkOptions.User {
    private static final List<List<String>> KEYS = List.of(
            List.of("model", "real, complex, cdp or quadratic; or ptycho, fpm, psf or cdi, with m frames of n x n."),
            List.of("n", "Sizes of the signal."),
            List.of("ratios", "Values of m/n."),
            List.of("m", "Exact numbers of measurements, or formulas such as 2n-1."),
            List.of("methods", "Methods to compare: those of solve, your rules, or your classes (default: auto)."),
            List.of("trials", "Trials in each cell; with --find-rate, those of the first round."),
            List.of("trials-per-matrix", "Trials that share each matrix, which is faster (default: 1)."),
            List.of("find-rate", "Search the range of --ratios for the m/n with these rates of success, such as 0.5."),
            List.of("within", "Half the width of the 95%% interval at which a search ends (default: 0.02)."),
            List.of("max-trials", "The most trials of the search for one threshold (default: 20000)."),
            List.of("snr", "Decibels, or inf for no noise."),
            List.of("seed", "Default: 0."),
            List.of("noise", "amplitude, field, poisson or shuffled."),
            List.of("ensemble", "Kinds of matrix, as in simulate; or your classes."),
            List.of("q", "Exponents of the full-rank ensemble."),
            List.of("outliers", "Shares of gross errors."),
            List.of("trouble", "Troubles of the instrument, as in simulate."),
            List.of("columns", "Signals that share a matrix; the first is scored."),
            List.of("matrix", "Your own matrix, of which each trial takes the first m rows."),
            List.of("phases", "The same, given by its phases."),
            List.of("fit", "auto, none, or terms joined by +."),
            List.of("signal", "Kinds of signal, as in simulate."),
            List.of("prior", "none, or support, nonnegative and sparse or sparse=K joined by +."),
            List.of("inits", "Starts, or default for each method's own."),
            List.of("start-angle", "Starts at so many degrees from the true signal."),
            List.of("eigensolver", "power, lanczos or default."),
            List.of("loss", "Losses of auto."),
            List.of("tolerance", "As in solve."),
            List.of("max-iterations", "Limits, as in solve; 0 measures the starts alone."),
            List.of("max-seconds", "Limits on the time of one trial."),
            List.of("success-threshold", "Default: 1e-5."),
            List.of("precision", "double, or single to round the matrices: half the memory, and faster."));

    /** The command, with the keys as flags. */
    static CommandSpec withKeys() {
        CommandSpec command = CommandSpec.forAnnotatedObject(new SweepCommand());
        KEYS.forEach(key -> command.addOption(OptionSpec.builder("--" + key.get(0))
                .type(String.class)
                .paramLabel("LIST")
                .description(key.get(1))
                .build()));
        return command;
    }

    @Parameters(arity = "0..1", paramLabel = "FILE.conf", description = "A sweep file; flags override its keys.")
    private @Nullable String file;

    @Option(names = "--out", paramLabel = "DIR", description = "The sweep's folder.")
    private @Nullable String out;

    @Option(names = "--quick", description = "Apply the file's quick section.")
    private boolean quick;

    @Option(names = "--dry-run", description = "Print the count, the memory per task and an estimate of the time.")
    private boolean dryRun;

    @Option(
            names = "--parameter",
            paramLabel = "NAME=LIST",
            description = "Values of a method's parameter, such as beta=5,10.")
    private Map<String, String> parameters = new LinkedHashMap<>();

    @Option(
            names = "--rule",
            paramLabel = "NAME.KEY=VALUE",
            description =
                    "A key of your own rule, such as 'mine.coefficient=u*(r - b)/r' or mine.parameters.beta=5,10.")
    private Map<String, String> rules = new LinkedHashMap<>();

    /** The Python package passes each function so. It is no key, so that a sweep file cannot run code. */
    @Option(names = "--python-function", hidden = true)
    private List<String> functionFiles = new ArrayList<>();

    @Option(
            names = "--task-megabytes",
            paramLabel = "MB",
            description = "Spread a larger instance over the executors (default: by their heap).")
    private @Nullable Double taskMegabytes;

    @Mixin
    private SparkOptions spark;

    @Spec
    private CommandSpec spec;

    @Override
    public SparkOptions spark() {
        return spark;
    }

    @Override
    public int run(PrintWriter stdout, PrintWriter stderr) throws IOException {
        Map<String, Object> flags = new LinkedHashMap<>();
        for (List<String> key : KEYS) {
            String value = spec.findOption("--" + key.get(0)).getValue();
            if (value != null) {
                flags.put(key.get(0), SweepFile.isText(key.get(0)) ? value : items(value));
            }
        }
        flags.put("parameters", section(parameters));
        flags.put("rules", section(rules));
        List<PythonFunction> functions = new ArrayList<>();
        for (String function : functionFiles) {
            functions.add(PythonFunction.read(function));
        }
        SweepJob job = new SweepJob(
                new SweepFile(file == null ? null : Location.of(file), flags, quick),
                functions,
                spark.request(),
                stdout,
                stderr);
        if (dryRun) {
            job.dryRun(out == null ? null : Location.of(out));
        } else if (out == null) {
            throw new InputException("give the sweep a folder with --out");
        } else {
            job.run(Location.of(out), taskMegabytes == null ? null : taskMegabytes * 0x1p20);
        }
        return 0;
    }

    /** The section of a sweep file that has these values. A dot in a key leads into a section within it. */
    private static Map<String, Object> section(Map<String, String> values) {
        Map<String, Object> section = new LinkedHashMap<>();
        Map<String, Map<String, String>> inner = new LinkedHashMap<>();
        values.forEach((key, value) -> {
            String[] path = key.split("\\.", 2);
            if (path.length == 2) {
                inner.computeIfAbsent(path[0], name -> new LinkedHashMap<>()).put(path[1], value);
            } else {
                section.put(key, SweepFile.isText(key) ? value : items(value));
            }
        });
        inner.forEach((name, its) -> section.put(name, section(its)));
        return section;
    }

    private static List<String> items(String list) {
        return List.of(list.split(",", -1));
    }
}
