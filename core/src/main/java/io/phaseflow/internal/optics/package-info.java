/** The optical stages of an imaging model. Each maps the wave of one frame, and has the adjoint and its own gradient. */
@NullMarked
package io.phaseflow.internal.optics;

import org.jspecify.annotations.NullMarked;
