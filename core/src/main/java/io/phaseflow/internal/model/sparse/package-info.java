/** A matrix of few entries. */
@NullMarked
package io.phaseflow.internal.model.sparse;

import org.jspecify.annotations.NullMarked;
