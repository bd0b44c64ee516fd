/** Fourier ptychography. */
@NullMarked
package io.phaseflow.internal.model.fpm;

import org.jspecify.annotations.NullMarked;
