package io.phaseflow.internal.plugin;

/** The estimate of a method that ran outside this JVM, in the units of the signal. Solving with it only judges it. */
public record ExternalEstimate(String name, double[] signal) implements Plugin {
    @Override
    public boolean is(Class<?> role) {
        return role == ExternalEstimate.class;
    }

    @Override
    public String identity() {
        return name;
    }
}
