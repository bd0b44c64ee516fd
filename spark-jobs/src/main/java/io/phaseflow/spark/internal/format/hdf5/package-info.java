/** HDF5, and with it MAT 7.3. */
@NullMarked
package io.phaseflow.spark.internal.format.hdf5;

import org.jspecify.annotations.NullMarked;
