/** Simulated problems. */
@NullMarked
package io.phaseflow.internal.simulation;

import org.jspecify.annotations.NullMarked;
