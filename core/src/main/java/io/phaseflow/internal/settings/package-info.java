/** What the user asked for. */
@NullMarked
package io.phaseflow.internal.settings;

import org.jspecify.annotations.NullMarked;
