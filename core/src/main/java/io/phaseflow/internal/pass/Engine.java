package io.phaseflow.internal.pass;

import org.jspecify.annotations.Nullable;

/** Runs a pass on every block and adds the results in an order that does not depend on timing. */
public interface Engine {
    Layout layout();

    Sums run(Pass pass);

    /** The pass as a part of a read that other engines share; null if it must be {@link #run} on its own. */
    default SharedPass.@Nullable Request shared(Pass pass) {
        return null;
    }

    /** An engine of the same kind on changed blocks. It lives as long as this one. */
    Engine changed(Change change);

    default Costs costs() {
        return Costs.NONE;
    }

    /** Where facts about A are kept, if other systems with the same A can use them too. */
    default @Nullable SharedFacts sharedFacts() {
        return null;
    }

    /** The engine on which to work out such a fact, without waiting for any other system. */
    default Engine alone() {
        return this;
    }
}
