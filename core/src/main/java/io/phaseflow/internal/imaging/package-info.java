/** What all models of whole frames share: their rows, parameter blocks, descents, half sets and verdict. */
@NullMarked
package io.phaseflow.internal.imaging;

import org.jspecify.annotations.NullMarked;
