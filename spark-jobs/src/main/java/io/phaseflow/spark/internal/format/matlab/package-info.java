/** MATLAB's files up to version 7. */
@NullMarked
package io.phaseflow.spark.internal.format.matlab;

import org.jspecify.annotations.NullMarked;
