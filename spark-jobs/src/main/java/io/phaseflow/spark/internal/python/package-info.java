/** Calls into Python: a method that is a function there, and a map that is a SciPy operator. Not public API. */
@NullMarked
package io.phaseflow.spark.internal.python;

import org.jspecify.annotations.NullMarked;
