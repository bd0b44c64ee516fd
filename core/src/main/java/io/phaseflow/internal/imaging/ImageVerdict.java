package io.phaseflow.internal.imaging;

import io.phaseflow.Status;
import io.phaseflow.internal.optics.Window;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.verdict.Verdict;
import java.util.List;
import java.util.stream.Stream;

/** The one rule for images: the first check that fails makes the answer unreliable. */
public final class ImageVerdict {
    /** One question about an answer, and what to say if it fails. */
    public record Check(boolean fails, String cause) {}

    private ImageVerdict() {}

    /** For a fit. {@code evidence} is what speaks for it if no check fails. */
    public static <C extends Chain> Verdict of(Reconstruction<C> run, Fit<C> fit, String evidence, Check... checks) {
        List<String> extras = fit.free().stream()
                .filter(block -> !block.equals(Window.OBJECT))
                .toList();
        return of(
                run.exact(fit),
                fit.residual(),
                run.statistics.floor(),
                evidence + "." + (extras.isEmpty() ? "" : " Fitted: " + String.join(", ", extras) + "."),
                checks);
    }

    /** {@code floor} is NaN if the noise is not known. */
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
