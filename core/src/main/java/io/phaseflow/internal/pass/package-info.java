/** The seam: blocks of rows, the passes over them, and the engines that run those. It knows no model. */
@NullMarked
package io.phaseflow.internal.pass;

import org.jspecify.annotations.NullMarked;
