/** Coded diffraction. */
@NullMarked
package io.phaseflow.internal.model.diffraction;

import org.jspecify.annotations.NullMarked;
