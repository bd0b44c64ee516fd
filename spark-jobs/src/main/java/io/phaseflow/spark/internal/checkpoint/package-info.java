/** What survives a crash. */
@NullMarked
package io.phaseflow.spark.internal.checkpoint;

import org.jspecify.annotations.NullMarked;
