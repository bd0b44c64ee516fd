package io.phaseflow.internal.solver;

import io.phaseflow.internal.kernel.Pull;
import io.phaseflow.internal.measurement.MeasurementSystem;

/** The row rules, one for each formula. With y = b², each method steps by z ← z − (μ/m)·Aᴴc.
 *
 * <p>RAF is from Wang, Giannakis, Saad and Chen (2018, arXiv:1705.10407), and TAF from Wang, Giannakis and Eldar (2018, arXiv:1605.08285).
 */
final class Rules {
    /** Keeps 0/0 away without a branch, which would keep a loop from running on vectors. It changes no other bit. */
    private static final double TINY = 1e-280;

    private Rules() {}

    /** Reweighted amplitude flow: c = u(|u| − b)/(|u| + βb). */
    record Reweighted(double beta) implements TileRule.Potential {
        static Reweighted of(MeasurementSystem system) {
            return new Reweighted(system.complexProducts() ? 5 : 10);
        }

        @Override
        public double factor(double r, double b) {
            return (r - b) / (r + beta * b + TINY);
        }

        @Override
        public Pull inFloats() {
            return Pull.descent(beta, 0);
        }

        @Override
        public void toFactors(double[] r, double[] b, int count) {
            for (int i = 0; i < count; i++) {
                r[i] = factor(r[i], b[i]);
            }
        }

        @Override
        public double loss(double r, double b) {
            double d = r - b;
            if (beta * b == 0) {
                return d * d / 2;
            }
            double t = d / ((1 + beta) * b);
            double excess =
                    Math.abs(t) < 1e-3 ? t * t * (-0.5 + t * (1.0 / 3 + t * (-0.25 + t / 5))) : Math.log1p(t) - t;
            return d * d / 2 + beta * (1 + beta) * b * b * excess;
        }
    }

    /** Amplitude flow: c = u − b·sgn u where |u| ≥ keep·b. TAF has keep = 1/(1 + γ); AF and RWF have 0. */
    record Amplitude(double keep) implements TileRule.Potential {
        @Override
        public double factor(double r, double b) {
            return r >= keep * b ? (r - b) / r : 0;
        }

        @Override
        public Pull inFloats() {
            return Pull.descent(0, keep);
        }

        @Override
        public double loss(double r, double b) {
            double d = Math.max(r, keep * b) - b;
            return d * d / 2;
        }
    }

    /** Wirtinger flow: c = (|u|² − y)·u/‖z₀‖². */
    record Wirtinger(double startSquare) implements TileRule.Potential {
        @Override
        public double factor(double r, double b) {
            return (r - b) * (r + b) / startSquare;
        }

        @Override
        public double loss(double r, double b) {
            double e = (r - b) * (r + b);
            return e * e / (4 * startSquare);
        }
    }

    /** Truncated Wirtinger flow: c = 2(|u|² − y)/ū where low ≤ |u| ≤ high and |y − |u|²| ≤ slope·|u|. */
    record TruncatedWirtinger(double low, double high, double slope) implements TileRule.Potential {
        @Override
        public double factor(double r, double b) {
            double e = (r - b) * (r + b);
            return low <= r && r <= high && Math.abs(e) <= slope * r ? 2 * e / (r * r) : 0;
        }

        @Override
        public double loss(double r, double b) {
            return 4 * new Poisson(0).loss(Math.max(low, Math.min(r, high)), b);
        }
    }

    /** The Poisson likelihood of y at the rate |u|², both raised by a floor that keeps it finite at u = 0. */
    record Poisson(double floor) implements TileRule.Potential {
        @Override
        public double factor(double r, double b) {
            return (r - b) * (r + b) / (2 * (r * r + floor));
        }

        @Override
        public double loss(double r, double b) {
            double y = b * b + floor;
            double t = (r - b) * (r + b) / y;
            return y == 0 ? r * r / 4 : y * (t - Math.log1p(t)) / 4;
        }
    }

    /** Another rule, faded out for misfits beyond a scale by the weight of Geman and McClure. */
    record Robust(TileRule inner, double scale) implements TileRule {
        @Override
        public double factor(double r, double b) {
            double t = (r - b) / scale;
            return inner.factor(r, b) / ((1 + t * t) * (1 + t * t));
        }
    }
}
