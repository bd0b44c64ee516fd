package io.phaseflow.spark.internal.report;

/** The release. */
public final class Version {
    public static final String NUMBER = "1.2.0";

    private Version() {}
}
