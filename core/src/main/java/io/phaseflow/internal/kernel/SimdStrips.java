package io.phaseflow.internal.kernel;

import io.phaseflow.internal.kernel.Butterflies.Points;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/** What a {@link MaskedTransform} does to strips besides their butterflies. */
final class SimdStrips {
    private static final VectorSpecies<Float> F = SimdFloatKernel.F;
    private static final int L = F.length();

    private SimdStrips() {}

    static void product(float[] mask, int at, float[] work, int from, int to, int count) {
        for (int j = 0; j < 2 * L * count; j += 2 * L) {
            FloatVector p = FloatVector.fromArray(F, mask, at + j), q = FloatVector.fromArray(F, mask, at + j + L);
            FloatVector r = FloatVector.fromArray(F, work, from + j), s = FloatVector.fromArray(F, work, from + j + L);
            p.mul(r).sub(q.mul(s)).intoArray(work, to + j);
            p.fma(s, q.mul(r)).intoArray(work, to + j + L);
        }
    }

    static void gather(float[] mask, int at, Points<float[]> from, int to) {
        float[] work = from.work();
        int[] places = from.places();
        for (int k = 0, base = from.base(), count = from.count(); k < count; k++) {
            int j = 2 * L * k, point = base + places[k];
            FloatVector p = FloatVector.fromArray(F, mask, at + j), q = FloatVector.fromArray(F, mask, at + j + L);
            FloatVector s = FloatVector.fromArray(F, work, point), r = FloatVector.fromArray(F, work, point + L);
            p.fma(r, q.fma(s, FloatVector.fromArray(F, work, to + j))).intoArray(work, to + j);
            p.fma(s, FloatVector.fromArray(F, work, to + j + L)).sub(q.mul(r)).intoArray(work, to + j + L);
        }
    }

    static void reorder(Points<float[]> from, int to, boolean exchanged) {
        float[] work = from.work();
        int[] places = from.places();
        int re = to + (exchanged ? L : 0), im = to + (exchanged ? 0 : L);
        for (int k = 0, base = from.base(), count = from.count(); k < count; k++) {
            FloatVector.fromArray(F, work, base + places[k]).intoArray(work, re + 2 * L * k);
            FloatVector.fromArray(F, work, base + places[k] + L).intoArray(work, im + 2 * L * k);
        }
    }
}
