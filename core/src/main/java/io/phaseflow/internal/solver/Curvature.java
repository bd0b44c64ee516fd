package io.phaseflow.internal.solver;

import io.phaseflow.internal.linear.Vectors;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * The inverse Hessian H of L-BFGS, from the latest steps s and the changes y of the gradient along them. The two-loop
 * recursion runs on their inner products, so a step reads each long vector twice and not five times.
 */
final class Curvature {
    /** With the products of y with the s and y of each older pair, in turn. */
    private record Pair(double[] s, double[] y, double sy, double yy, double[] older) {}

    private final double firstStep;
    private final int memory;

    /** The newest first. */
    private final List<Pair> pairs = new ArrayList<>();

    /** Arrays of pairs that were forgotten. */
    private final Deque<double[]> spare = new ArrayDeque<>();

    private double scale;

    /** The last gradient seen, and its products with the s and y of each pair. */
    private double[] gradient = {};

    private double[] products = {};

    /** A step −Hg by its weights on the pairs and the gradient, and the rate gᵀHg at which the loss falls along it. */
    record Direction(double[] weights, double downhill) {}

    Curvature(double firstStep, int dimension) {
        this.firstStep = firstStep;
        this.scale = firstStep;
        // Long vectors come with cheap passes, beside which a longer memory costs more than it saves.
        this.memory = dimension > 1 << 16 ? 3 : 8;
    }

    private List<double[]> vectors() {
        List<double[]> vectors = new ArrayList<>();
        for (Pair pair : pairs) {
            vectors.add(pair.s);
            vectors.add(pair.y);
        }
        return vectors;
    }

    private double[] room(int length) {
        return spare.isEmpty() ? new double[length] : spare.pop();
    }

    @SuppressWarnings("ReferenceEquality")
    Direction at(double[] latest, double square) {
        if (latest != gradient) {
            gradient = latest;
            products = Vectors.dots(gradient, vectors());
        }
        int count = pairs.size();
        double[] alpha = new double[count];
        for (int i = 0; i < count; i++) {
            double sq = products[2 * i];
            for (int j = 0; j < i; j++) {
                sq -= alpha[j] * pairs.get(j).older[2 * (i - j - 1)];
            }
            alpha[i] = sq / pairs.get(i).sy;
        }
        // The step is a sum over the s and y of each pair, and then the gradient.
        double[] weights = new double[2 * count + 1];
        weights[2 * count] = -scale;
        double downhill = scale * square;
        for (int i = count - 1; i >= 0; i--) {
            double yr = scale * products[2 * i + 1];
            for (int j = 0; j < count; j++) {
                double yy = i == j ? pairs.get(i).yy : pairs.get(Math.min(i, j)).older[2 * Math.abs(i - j) - 1];
                yr -= scale * alpha[j] * yy + (j > i ? weights[2 * j] * pairs.get(i).older[2 * (j - i - 1)] : 0);
            }
            weights[2 * i] = yr / pairs.get(i).sy - alpha[i];
            weights[2 * i + 1] = scale * alpha[i];
            downhill -= weights[2 * i] * products[2 * i] + weights[2 * i + 1] * products[2 * i + 1];
        }
        return new Direction(weights, downhill);
    }

    /** The latest direction as a vector. */
    double[] step(Direction direction) {
        List<double[]> vectors = vectors();
        vectors.add(gradient);
        return Vectors.combine(direction.weights, vectors, room(gradient.length));
    }

    /** Learns from a step s, which it keeps, away from the last point that it gave a direction at. */
    void learn(double[] s, double[] nextGradient, double sy) {
        double[] y = Vectors.combine(new double[] {1, -1}, List.of(nextGradient, gradient), room(s.length));
        double yy = Vectors.dot(y, y);
        if (!(sy > 0 && sy < 1e6 * firstStep * yy)) {
            // The loss curves down along this step, which says nothing but that a longer one is safe.
            scale = Math.min(2 * scale, 1e3 * firstStep);
            return;
        }
        if (pairs.size() == memory) {
            Pair oldest = pairs.remove(memory - 1);
            spare.push(oldest.s);
            spare.push(oldest.y);
        }
        double[] older = new double[2 * pairs.size()];
        pairs.add(0, new Pair(s, y, sy, yy, older));
        double[] next = Vectors.dots(nextGradient, vectors());
        for (int k = 0; k < older.length; k++) {
            older[k] = next[k + 2] - products[k];
        }
        gradient = nextGradient;
        products = next;
        scale = sy / yy;
    }

    void forget() {
        pairs.clear();
        gradient = new double[0];
        scale = firstStep;
    }
}
