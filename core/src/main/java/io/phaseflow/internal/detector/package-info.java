/** From field to reading: background, reference, gain and modes. */
@NullMarked
package io.phaseflow.internal.detector;

import org.jspecify.annotations.NullMarked;
