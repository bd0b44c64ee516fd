/** The methods that papers compare with. They use only the public types, as a user's own method does. */
@NullMarked
package io.phaseflow.internal.baseline;

import org.jspecify.annotations.NullMarked;
