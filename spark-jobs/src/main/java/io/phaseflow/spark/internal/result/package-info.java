/** The files of a finished solve. */
@NullMarked
package io.phaseflow.spark.internal.result;

import org.jspecify.annotations.NullMarked;
