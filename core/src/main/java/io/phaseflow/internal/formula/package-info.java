/** The language in which a user writes a row rule or the weights of a start. */
@NullMarked
package io.phaseflow.internal.formula;

import org.jspecify.annotations.NullMarked;
