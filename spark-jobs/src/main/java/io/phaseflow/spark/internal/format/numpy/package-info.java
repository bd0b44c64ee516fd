/** NumPy's files. */
@NullMarked
package io.phaseflow.spark.internal.format.numpy;

import org.jspecify.annotations.NullMarked;
