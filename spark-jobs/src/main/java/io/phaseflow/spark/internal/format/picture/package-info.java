/** TIFF, PNG and JPEG. */
@NullMarked
package io.phaseflow.spark.internal.format.picture;

import org.jspecify.annotations.NullMarked;
