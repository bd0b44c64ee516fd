/** What the models share. Each has a folder of its own. */
@NullMarked
package io.phaseflow.internal.model;

import org.jspecify.annotations.NullMarked;
