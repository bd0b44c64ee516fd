package io.phaseflow.internal.linear;

import java.util.random.RandomGenerator;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.XoShiRo256PlusPlus;
import org.apache.commons.rng.sampling.distribution.PoissonSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** A random stream named by a seed, a purpose and an index, so that any part of the data can be drawn on its own. */
public final class Draws {
    private final UniformRandomProvider source;
    private final ZigguratSampler.NormalizedGaussian normal;

    public Draws(long seed, String purpose, long index) {
        long key = mix(mix(seed, purpose.hashCode()), index);
        source = new XoShiRo256PlusPlus(mix(key, 1), mix(key, 2), mix(key, 3), mix(key, 4));
        normal = ZigguratSampler.NormalizedGaussian.of(source);
    }

    /** A well-stirred hash of two numbers (the SplitMix64 finaliser). */
    public static long mix(long a, long b) {
        return stir(stir(a + 0x9E3779B97F4A7C15L) + b);
    }

    private static long stir(long value) {
        long h = (value ^ (value >>> 30)) * 0xBF58476D1CE4E5B9L;
        h = (h ^ (h >>> 27)) * 0x94D049BB133111EBL;
        return h ^ (h >>> 31);
    }

    /** A number in [0, 1) that depends on the two arguments alone. */
    public static double uniformAt(long seed, long index) {
        return (mix(seed, index) >>> 11) * 0x1p-53;
    }

    public double uniform() {
        return source.nextDouble();
    }

    public double normal() {
        return normal.sample();
    }

    /** This stream as the JDK's type, for a user's code. */
    public RandomGenerator generator() {
        return new RandomGenerator() {
            @Override
            public long nextLong() {
                return source.nextLong();
            }

            @Override
            public double nextGaussian() {
                return normal();
            }
        };
    }

    public double poisson(double mean) {
        if (mean > 1e8) {
            return Math.rint(mean + Math.sqrt(mean) * normal());
        }
        return mean > 0 ? PoissonSampler.of(source, mean).sample() : 0;
    }

    public double[] normals(int count) {
        double[] values = new double[count];
        for (int i = 0; i < count; i++) {
            values[i] = normal.sample();
        }
        return values;
    }

    /** A uniformly random vector of length 1. */
    public double[] direction(int count) {
        return Vectors.resize(normals(count), 1);
    }
}
