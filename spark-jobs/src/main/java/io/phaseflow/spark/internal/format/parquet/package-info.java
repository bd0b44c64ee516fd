/** Parquet. */
@NullMarked
package io.phaseflow.spark.internal.format.parquet;

import org.jspecify.annotations.NullMarked;
