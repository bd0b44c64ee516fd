/** Quadratic systems, y = xᴴAx. */
@NullMarked
package io.phaseflow.internal.model.quadratic;

import org.jspecify.annotations.NullMarked;
