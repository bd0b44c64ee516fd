package io.phaseflow.internal.imaging;

import io.phaseflow.Status;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.verdict.Verdict;
import java.util.List;
import java.util.stream.Stream;

/**
 * The one rule for images: the first check that fails makes the answer unreliable.
 *
 * @param floor the residual that photon noise leaves to the truth; NaN if that is not known
 * @param unexplained as {@link Misfits#unexplained}
 */
public record ImageVerdict(Verdict verdict, double floor, double unexplained) {
    /** The shares of the signal from which the model is said to miss something, and from which the image is not to be trusted. */
    public static final double MISSES = 0.02, FAILS = 0.2;

    public static final String USABLE = "The image is usable, but the model";

    /** One question about an answer, and what to say if it fails. */
    public record Check(boolean fails, String cause) {}

    /** For a fit. {@code evidence} is what speaks for it if no check fails, and {@code advice} what to check if the model does not fit. */
    public static <C extends Chain> ImageVerdict of(
            Reconstruction<C> run, Fit<C> fit, String evidence, String advice, Check... checks) {
        List<String> extras = fit.free().stream()
                .filter(block -> !block.equals(Window.OBJECT))
                .toList();
        Misfits misfits = run.misfits(fit);
        double share = run.exact(fit) ? 0 : misfits.unexplained();

        String missed = " misses " + Names.brief(100 * share) + "% of the signal's power, beyond the noise. " + advice;
        Verdict verdict = of(
                run.exact(fit),
                fit.residual(),
                misfits.floor(),
                evidence + "." + (extras.isEmpty() ? "" : " Fitted: " + String.join(", ", extras) + ".")
                        + (share > MISSES ? " " + USABLE + missed : ""),
                Stream.concat(
                                Stream.of(new Check(
                                        share > FAILS,
                                        "The residual is " + Names.brief(fit.residual()) + ": the model" + missed)),
                                Stream.of(checks))
                        .toArray(Check[]::new));
        return new ImageVerdict(verdict, misfits.floor(), share);
    }

    public static Verdict of(boolean exact, double residual, double floor, String evidence, Check... checks) {
        return Stream.of(checks)
                .filter(Check::fails)
                .findFirst()
                .map(check -> Verdict.unreliable(check.cause))
                .orElseGet(() -> new Verdict(
                        exact ? Status.EXACT : Status.FITTED,
                        "The residual is " + Names.brief(residual)
                                + (Double.isNaN(floor)
                                        ? ""
                                        : ", where photon noise alone would leave " + Names.brief(floor))
                                + ", and " + evidence));
    }
}
