/** TIFF, read as stored samples and written. */
@NullMarked
package io.phaseflow.spark.internal.format.tiff;

import org.jspecify.annotations.NullMarked;
