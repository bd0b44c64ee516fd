package io.phaseflow.internal.imaging;

import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.optics.Stage;
import java.io.Serializable;
import java.util.List;

/** The optics of a model, as the stages from its first parameter block to the detector. */
public interface Chain extends Serializable {
    /** They may depend on which blocks there are. */
    List<Stage> stages(Unknowns blocks);

    /** The incoherent modes that go through them. */
    default int modes(Unknowns blocks) {
        return 1;
    }

    /** The residual that is left if nothing is known of what is sought. Here that is of blank frames. */
    default double signal(FrameStatistics frames) {
        return frames.contrast();
    }
}
