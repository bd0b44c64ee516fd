/** Coherent diffraction imaging from one oversampled pattern. */
@NullMarked
package io.phaseflow.internal.model.cdi;

import org.jspecify.annotations.NullMarked;
