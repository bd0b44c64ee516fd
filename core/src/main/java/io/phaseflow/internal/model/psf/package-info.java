/** The pupil of a microscope from a focal stack of a bead. */
@NullMarked
package io.phaseflow.internal.model.psf;

import org.jspecify.annotations.NullMarked;
