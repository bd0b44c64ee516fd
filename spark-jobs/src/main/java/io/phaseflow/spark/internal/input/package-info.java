/** From files and flags to a model. */
@NullMarked
package io.phaseflow.spark.internal.input;

import org.jspecify.annotations.NullMarked;
