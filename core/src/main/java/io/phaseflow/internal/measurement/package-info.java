/** The data as a solver sees them: scaled, whitened and counted, behind passes. */
@NullMarked
package io.phaseflow.internal.measurement;

import org.jspecify.annotations.NullMarked;
