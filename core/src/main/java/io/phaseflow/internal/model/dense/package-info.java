/** A matrix that is stored whole. */
@NullMarked
package io.phaseflow.internal.model.dense;

import org.jspecify.annotations.NullMarked;
