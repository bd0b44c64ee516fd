/** The formats of X-ray and electron detectors. */
@NullMarked
package io.phaseflow.spark.internal.format.detector;

import org.jspecify.annotations.NullMarked;
