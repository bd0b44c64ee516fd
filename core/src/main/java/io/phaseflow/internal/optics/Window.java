package io.phaseflow.internal.optics;

import io.phaseflow.internal.kernel.Wave;
import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.linear.Unknowns;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Multiplies by the part of the object that a frame sees.
 *
 * @param fine whether that part is moved by the fraction of its position, or cut at whole pixels
 * @param spectrum whether the object is a spectrum, as in Fourier ptychography
 */
public record Window(Placement placement, boolean fine, boolean spectrum) implements Stage {
    public static final String OBJECT = "object";

    /** The first row (axis 0) or column that these frames can reach, or the one after the last. */
    private int edge(int[] frames, Unknowns unknowns, int axis, boolean last) {
        int reach = unknowns.size(Placement.SHIFTS) > 0 ? Placement.REACH : 0;
        IntStream corners = Arrays.stream(frames).map(k -> placement.corner(k, axis, last ? reach : -reach));
        return last
                ? corners.max().orElseThrow() + placement.frame().lengths()[axis]
                : corners.min().orElseThrow();
    }

    private Region reach(int[] frames, Unknowns unknowns, boolean swapped) {
        int top = edge(frames, unknowns, 0, false);
        int left = edge(frames, unknowns, 1, false);
        Shape canvas = placement.canvas();
        return new Region(
                unknowns.at(OBJECT) + top * canvas.width() + left,
                canvas.size(),
                canvas.width(),
                edge(frames, unknowns, 0, true) - top,
                edge(frames, unknowns, 1, true) - left,
                swapped);
    }

    @Override
    public void unmark(int[] frames, Unknowns unknowns, BitSet marks) {
        Region reach = reach(frames, unknowns, false);
        marks.clear(unknowns.at(OBJECT), unknowns.at(OBJECT) + unknowns.size(OBJECT));
        for (int line = 0; line < 2 * reach.height(); line++) {
            int at = reach.at() + line % 2 * reach.imaginary() + line / 2 * reach.stride();
            marks.set(at, at + reach.width());
        }
    }

    @Override
    public Running open(Workspace work) {
        return new Cut(work);
    }

    private final class Cut implements Running {
        private final Workspace work;
        private final Region reach;
        private final int[] first;
        private final Wave object;
        private final Wave byObject;
        private final @Nullable Shifter shifter;

        /** If it is moved: its spectrum, the result, and the gradient by that. */
        private final Wave[] moved;

        private final Wave[] copies;
        private final Wave[] lights;
        private Wave window;

        Cut(Workspace work) {
            this.work = work;
            reach = reach(work.frames, work.unknowns, work.domains.swapsSample);
            first = new int[] {edge(work.frames, work.unknowns, 0, false), edge(work.frames, work.unknowns, 1, false)};
            object = reach.load(work.z, reach.blank(work));
            byObject = reach.blank(work);
            shifter = fine ? new Shifter(work, placement, -1, spectrum) : null;
            moved = work.take(fine ? 3 : 0);
            copies = work.take(work.modes());
            lights = new Wave[work.modes()];
            window = object;
        }

        /** A frame's part of the object, or of its gradient. */
        private Wave under(Wave whole, int frame) {
            int down = work.domains.swapsSample ? 1 : 0;
            return whole.window(
                    placement.corner(work, frame, down) - first[down],
                    placement.corner(work, frame, 1 - down) - first[1 - down],
                    work.domains.rows,
                    work.domains.columns);
        }

        @Override
        public Wave forward(int frame, int mode, Wave in) {
            window = mode == 0 ? under(object, frame) : window;
            if (mode == 0 && shifter != null) {
                shifter.aim(frame);
                moved[0].copy(window);
                work.domains.toSpectrum(moved[0], false);
                window = shifter.move(moved[0], moved[1]);
                moved[2].clear();
            }
            lights[mode] = work.kept(mode, in, copies[mode]);
            work.field(mode).product(lights[mode], false, window);
            return work.field(mode);
        }

        @Override
        public void back(int frame, int mode, Wave gradient, float weight) {
            (fine ? moved[2] : under(byObject, frame)).gather(weight, lights[mode], gradient);
            gradient.product(window, true, gradient);
            if (shifter != null && mode == lights.length - 1) {
                shifter.back(frame, moved[2], moved[0], 1);
                work.domains.toSample(moved[2], true);
                work.add(under(byObject, frame), 1, moved[2]);
            }
        }

        @Override
        public void drainInto(double[] gradient) {
            reach.add(byObject, gradient);
            if (shifter != null) {
                shifter.drainInto(gradient);
            }
        }
    }
}
