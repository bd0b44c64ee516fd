package io.phaseflow.internal.solver;

final class Stall {
    Stall(int budget) {}

    boolean reached(double residual) {
        return false;
    }
}
