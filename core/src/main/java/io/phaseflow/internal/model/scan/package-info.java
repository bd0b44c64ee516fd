/** Scans and stacks, u = T(probe ⊙ window of the object): ptychography, Fourier ptychography and focal stacks. */
@NullMarked
package io.phaseflow.internal.model.scan;

import org.jspecify.annotations.NullMarked;
