/** Ptychography, in the far field and the near field. */
@NullMarked
package io.phaseflow.internal.model.ptycho;

import org.jspecify.annotations.NullMarked;
