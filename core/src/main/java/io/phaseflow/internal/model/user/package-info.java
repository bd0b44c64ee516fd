/** An operator of the library's caller. */
@NullMarked
package io.phaseflow.internal.model.user;

import org.jspecify.annotations.NullMarked;
