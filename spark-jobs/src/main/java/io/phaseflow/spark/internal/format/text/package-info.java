/** Tables and matrices as text. */
@NullMarked
package io.phaseflow.spark.internal.format.text;

import org.jspecify.annotations.NullMarked;
