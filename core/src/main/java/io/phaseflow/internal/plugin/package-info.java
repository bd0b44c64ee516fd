/** The methods, starts and ensembles that are not constants of an enum: formulas, and classes that are found by name. */
@NullMarked
package io.phaseflow.internal.plugin;

import org.jspecify.annotations.NullMarked;
