/** What the user knows of the signal: that it is sparse, or not negative. */
@NullMarked
package io.phaseflow.internal.prior;

import org.jspecify.annotations.NullMarked;
