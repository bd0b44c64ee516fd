/** The commands for scans and stacks: their files, their runs and their reports. */
@NullMarked
package io.phaseflow.spark.internal.scan;

import org.jspecify.annotations.NullMarked;
