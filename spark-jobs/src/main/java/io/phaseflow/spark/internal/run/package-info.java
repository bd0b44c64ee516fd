/** Runs a solve on threads or on Spark. */
@NullMarked
package io.phaseflow.spark.internal.run;

import org.jspecify.annotations.NullMarked;
