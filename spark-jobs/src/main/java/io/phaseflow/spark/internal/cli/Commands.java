package io.phaseflow.spark.internal.cli;

import io.phaseflow.Eigensolver;
import io.phaseflow.Field;
import io.phaseflow.InputException;
import io.phaseflow.Loss;
import io.phaseflow.Precision;
import io.phaseflow.Status;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Family;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.spark.internal.cluster.Deployment;
import io.phaseflow.spark.internal.cluster.SparkRequest;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.format.text.TextOptions.Answer;
import io.phaseflow.spark.internal.input.Inputs.StackAxis;
import io.phaseflow.spark.internal.input.Inputs.Transposed;
import io.phaseflow.spark.internal.input.Role;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.report.Version;
import io.phaseflow.spark.internal.storage.Location;
import io.phaseflow.spark.internal.storage.Memory;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.FileSystemException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Parses a command line, runs it, and turns whatever goes wrong into one message and an exit code. */
@Command(
        name = "phaseflow",
        description = "Recovers x from phaseless or quadratic measurements.",
        mixinStandardHelpOptions = true,
        version = "phaseflow " + Version.NUMBER,
        scope = CommandLine.ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpWidth = 110)
public final class Commands {
    /** A command's work. */
    interface Action {
        int run(PrintWriter out, PrintWriter err) throws IOException;

        /** Its own descriptions of shared flags. Each is a label, a colon and a sentence; an empty one keeps a flag that means nothing to it out of its help. */
        default Map<String, String> help() {
            return Map.of();
        }

        /** Where it writes; empty if nowhere. */
        default String output(CommandLine.ParseResult flags) {
            return flags.matchedOptionValue("--out", "");
        }
    }

    private static final List<String> NAMES =
            List.of("solve", "ptycho", "fpm", "psf", "cdi", "simulate", "sweep", "inspect", "convert", "demo");

    @Option(
            names = "--verbose",
            scope = CommandLine.ScopeType.INHERIT,
            description = "Show Spark's logging, and the stack trace of a failure.")
    private boolean verbose;

    private Commands() {}

    private static Object action(String name) {
        return switch (name) {
            case "solve" -> new SolveCommand();
            case "ptycho" -> new PtychoCommand();
            case "fpm" -> new FpmCommand();
            case "psf" -> new PsfCommand();
            case "cdi" -> new CdiCommand();
            case "simulate" -> new SimulateCommand();
            case "sweep" -> SweepCommand.withKeys();
            case "inspect" -> new InspectCommand();
            case "convert" -> new ConvertCommand();
            default -> new DemoCommand();
        };
    }

    public static int run(String[] args, PrintWriter out, PrintWriter err) {
        return run(args, null, out, err);
    }

    /** With {@code borrowed}, the command runs on the caller's own Spark. */
    static int run(String[] args, @Nullable SparkRequest borrowed, PrintWriter out, PrintWriter err) {
        if (args.length > 0 && args[0].equals("solve")) {
            Role.warmEarly();
        }
        // Looking for Groovy would open every jar on the class path.
        System.setProperty("picocli.disable.closures", "true");
        Commands root = new Commands();
        CommandLine line = new CommandLine(root);
        // Building a command's model takes tens of milliseconds, so only the one that is wanted is built.
        for (String name : args.length > 0 && NAMES.contains(args[0]) ? List.of(args[0]) : NAMES) {
            Object command = action(name);
            line.addSubcommand(name, command);
            if (command instanceof Action action) {
                reword(Objects.requireNonNull(line.getSubcommands().get(name)).getCommandSpec(), action.help());
            }
        }
        Stream.<Class<? extends Enum<?>>>of(
                        Eigensolver.class,
                        Field.class,
                        Loss.class,
                        Precision.class,
                        Family.class,
                        Noise.class,
                        Formats.Output.class,
                        Transposed.class,
                        StackAxis.class,
                        TextOptions.Decimal.class,
                        Answer.class)
                .forEach(type -> register(line, type));
        line.setOut(out).setErr(err).setExpandAtFiles(false);
        try {
            CommandLine.ParseResult parsed = line.parseArgs(args);
            if (CommandLine.printHelpIfRequested(parsed)) {
                return 0;
            }
            if (!parsed.hasSubcommand()) {
                line.usage(err);
                return 2;
            }
            Action action = (Action) parsed.subcommand().commandSpec().userObject();
            if (action instanceof SparkOptions.User user) {
                user.spark().verbose = root.verbose;
                user.spark().borrowed = borrowed;
                user.spark().warnings = warning -> err.println("warning: " + warning);
            }
            SparkRequest.configureStores(parsed.subcommand().matchedOptionValue("--conf", Map.<String, String>of()));
            String folder = action.output(parsed.subcommand());
            if (!folder.isEmpty() && borrowed == null) {
                Deployment.checkLasting(folder, warning -> err.println("warning: " + warning));
                Integer earlier = earlierAttempt(Location.of(folder), out);
                if (earlier != null) {
                    return earlier;
                }
            }
            return action.run(out, err);
        } catch (CommandLine.ParameterException e) {
            Throwable cause = e.getCause() instanceof InvocationTargetException call ? call.getCause() : e.getCause();
            String message = cause instanceof InputException
                            && String.valueOf(e.getMessage()).startsWith("Could not invoke")
                    ? cause.getMessage()
                    : e.getMessage();

            List<String> similar =
                    e instanceof CommandLine.UnmatchedArgumentException unknown ? unknown.getSuggestions() : List.of();
            err.println("error: "
                    + String.valueOf(message).replaceFirst(": cannot convert .*InputException(: .*)\\)$", "$1")
                    + (similar.isEmpty()
                            ? ""
                            : "; did you mean " + String.join(" or ", similar.subList(0, Math.min(3, similar.size())))
                                    + "?")
                    + " (see " + e.getCommandLine().getCommandSpec().qualifiedName() + " --help)");
            return 2;
        } catch (InputException e) {
            err.println("error: " + e.getMessage());
            return 2;
        } catch (Exception | OutOfMemoryError | InternalError | LinkageError e) {
            err.println(
                    Deployment.stopping()
                            ? "stopped; the same command goes on from what was saved"
                            : "failed: " + describe(e));
            if (root.verbose) {
                e.printStackTrace(err);
            }
            return 1;
        } finally {
            out.flush();
            err.flush();
        }
    }

    private static void reword(CommandLine.Model.CommandSpec command, Map<String, String> help) {
        help.forEach((flag, text) -> {
            CommandLine.Model.OptionSpec shared = command.findOption(flag);
            String[] parts = text.split(": ", 2);
            command.remove(shared)
                    .addOption(shared.toBuilder()
                            .hidden(text.isEmpty())
                            .paramLabel(parts[0].isEmpty() ? shared.paramLabel() : parts[0])
                            .description(parts[parts.length - 1])
                            .build());
        });
    }

    /** The exit code of a result that this same application has already written, before YARN started it again. */
    private static @Nullable Integer earlierAttempt(Location folder, PrintWriter out) throws IOException {
        if (Deployment.application().isEmpty() || !folder.child("result.json").exists()) {
            return null;
        }
        Map<String, Object> result = Json.read(folder.child("result.json"));
        if (!Deployment.application().equals(result.get("application"))) {
            return null;
        }
        out.println(result.get("status") + ": " + result.get("explanation") + "\nan earlier attempt wrote " + folder);
        return Names.parse(Status.class, String.valueOf(result.get("status"))).usable() ? 0 : 3;
    }

    private static <T extends Enum<?>> void register(CommandLine line, Class<T> type) {
        line.registerConverter(type, text -> Names.parse(type, text));
    }

    private static String describe(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        if (root instanceof ClassNotFoundException
                && String.valueOf(root.getMessage()).matches("(org\\.apache|scala|org\\.slf4j)\\..*")) {
            return "clusters, series, Parquet, URIs and sweeps of very large problems need Spark; pip install 'phaseflow[spark]', or set SPARK_HOME";
        }
        if (root instanceof OutOfMemoryError) {
            return "out of memory; " + Memory.REMEDY + ", or on a cluster spark.executor.memory";
        }
        if (root instanceof InternalError && String.valueOf(root.getMessage()).contains("unsafe memory access")) {
            return "an input file was cut short, or its disk failed, during the solve; run it again";
        }
        String message =
                root.getMessage() == null || root instanceof FileSystemException ? root.toString() : root.getMessage();
        return message.lines().findFirst().orElse("") + " (--verbose shows more)";
    }

    /** A word for a POSIX shell. */
    static String quoted(String word) {
        return word.matches("[\\w./:=+,@-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }

    /** Lengths such as 1080x1920; null for null. */
    static int @Nullable [] lengths(@Nullable String text, String flag) {
        if (text != null && !text.matches("[1-9]\\d{0,7}([x,][1-9]\\d{0,7}){0,2}")) {
            throw new InputException(flag + " takes up to three lengths such as 1080x1920, not '" + text + "'");
        }
        return text == null
                ? null
                : Stream.of(text.split("[x,]", -1)).mapToInt(Integer::parseInt).toArray();
    }

    /** Coordinates such as 64,64; null for null. */
    static int @Nullable [] pixel(@Nullable String text) {
        Settings.require(
                text == null || text.matches("\\d{1,8}(,\\d{1,8}){0,2}"), "--center takes a pixel such as 64,64");
        return text == null
                ? null
                : Stream.of(text.split(",", -1)).mapToInt(Integer::parseInt).toArray();
    }
}
