package io.phaseflow.spark.internal.report;

import io.phaseflow.Status;
import io.phaseflow.internal.imaging.ImageVerdict;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.storage.Location;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * How a job ended, as people read it.
 *
 * @param subject what has this status, such as "the answer" or "3 of the 130 columns"
 * @param fitted the file or value of each part besides the signal
 * @param figures lines of numbers
 */
public record Outcome(
        Status status, String subject, String explanation, Map<String, Object> fitted, List<String> figures) {
    public static final String ANSWER = "the answer";

    public String headline() {
        return Names.of(status) + ": "
                + switch (status) {
                    case EXACT -> "the data single out " + subject;
                    case FITTED ->
                        "you can use " + subject
                                + (explanation.contains(ImageVerdict.USABLE)
                                        ? ", but the model misses something"
                                        : ", within the noise");
                    case UNRELIABLE -> "do not trust " + subject;
                    case BUDGET -> "the run stopped before it had finished " + subject;
                    case DIVERGED -> "the method blew up, so do not trust " + subject;
                }
                + ".";
    }

    /** What was fitted, and the figures. */
    public List<String> details() {
        return Stream.concat(
                        fitted.isEmpty()
                                ? Stream.empty()
                                : Stream.of("also fitted: "
                                        + fitted.entrySet().stream()
                                                .map(part -> part.getValue() instanceof Double value
                                                        ? part.getKey() + " " + precise(value)
                                                        : part.getValue().toString())
                                                .collect(Collectors.joining(", "))),
                        figures.stream())
                .toList();
    }

    /** The line of the residuals, the error and the work. What is not known is NaN. */
    public static String numbers(
            double residual, double holdout, double error, int passes, double seconds, String engine) {
        return "residual " + precise(residual)
                + (Double.isNaN(holdout) ? "" : ", held-out residual " + precise(holdout))
                + (Double.isNaN(error) ? "" : ", error " + precise(error)) + ", " + passes + " passes, "
                + Durations.text(seconds) + " on the " + engine + " engine";
    }

    private static String precise(double value) {
        return String.format(Locale.ROOT, "%.3g", value);
    }

    /** For the terminal: the verdict, what was fitted, any warnings, and what to do next. */
    public void print(Location folder, List<String> warnings, PrintWriter out, PrintWriter err) {
        out.println(headline() + "\n" + explanation);
        details().forEach(out::println);
        out.println("wrote " + folder);
        out.flush();
        warnings.forEach(warning -> err.println("warning: " + warning));
        err.flush();
        out.println("next: "
                + switch (status) {
                    case EXACT, FITTED -> "use x.npy, or look at ";
                    case UNRELIABLE -> "act on the cause above; the residuals are in ";
                    case BUDGET -> "raise --max-iterations or --max-seconds; the progress so far is in ";
                    case DIVERGED -> "pass a smaller --step, or use --method auto; the run is in ";
                }
                + folder.child("report.html"));
    }
}
