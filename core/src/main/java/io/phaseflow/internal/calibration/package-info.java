/** Finds what a real instrument adds to the plain model, fits it, and earns the verdict. */
@NullMarked
package io.phaseflow.internal.calibration;

import org.jspecify.annotations.NullMarked;
