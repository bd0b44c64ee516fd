package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Scratch;
import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Image;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What the stages of one block share during a pass: the point, the transforms, and a pool of waves on cache lines. */
public final class Workspace {
    /** Large enough to begin a region of the heap; see {@link Scratch}. It lasts until its thread opens the next workspace. */
    private static final ThreadLocal<Wave> POOL = ThreadLocal.withInitial(() -> Wave.blank(1, 500_000));

    final Shape shape;
    final Domains domains;
    final Unknowns unknowns;
    final double[] z;

    /** Those of the block that are in use. */
    final int[] frames;

    private final Wave pool = POOL.get();
    private final Wave[] fields;
    private final Wave ones;
    private int used;

    public Workspace(Shape shape, List<Stage> stages, int modes, Unknowns unknowns, double[] z, int[] frames) {
        this.shape = shape;
        this.unknowns = unknowns;
        this.z = z;
        this.frames = frames;
        domains = Domains.of(shape, stages.stream().noneMatch(Stage::transforms));
        fields = take(modes);
        float[] line = new float[domains.columns];
        Arrays.fill(line, 1);
        ones = new Wave(line, new float[line.length], 0, 0, domains.rows, domains.columns);
    }

    int modes() {
        return fields.length;
    }

    /** Where the light of a mode is worked on. */
    Wave field(int mode) {
        return fields[mode];
    }

    /** The same, holding this wave. */
    @SuppressWarnings("ReferenceEquality")
    public Wave field(int mode, Wave content) {
        if (content != fields[mode]) {
            fields[mode].copy(content);
        }
        return fields[mode];
    }

    /** A stage's input, moved to its own wave if the mode's field is about to be overwritten. */
    @SuppressWarnings("ReferenceEquality")
    Wave kept(int mode, Wave in, Wave own) {
        if (in != fields[mode]) {
            return in;
        }
        own.copy(in);
        return own;
    }

    /** sum ← sum + factor·term. */
    void add(Wave sum, float factor, Wave term) {
        sum.gather(factor, ones, term);
    }

    /** An image in the shape of a frame, at the sample or as a spectrum, as it is held. */
    Wave load(Image image, boolean spectrum) {
        boolean swapped = spectrum ? domains.swapsSpectrum : domains.swapsSample;
        Wave wave = take();
        Region.of(shape, 0, swapped).load(image.z(), wave.inRowsOf(swapped ? shape.height() : shape.width()));
        return wave;
    }

    /** The pixel that an entry of a wave at the sample holds. */
    int pixel(int entry) {
        return domains.swapsSample ? entry % domains.columns * domains.rows + entry / domains.columns : entry;
    }

    /** Zeros, in the shape of a frame. */
    Wave take() {
        return take(domains.rows, domains.columns);
    }

    Wave[] take(int count) {
        return Stream.generate(this::take).limit(count).toArray(Wave[]::new);
    }

    Wave take(int rows, int columns) {
        int size = rows * columns;
        if (size > pool.size() - used) {
            return Wave.blank(rows, columns);
        }
        Wave wave = new Wave(pool.re(), pool.im(), pool.from() + used, columns, rows, columns);
        // Some lines apart, so that the same entries of several waves do not share a cache set.
        used += (size + 15) / 16 * 16 + 80;
        wave.clear();
        return wave;
    }
}
