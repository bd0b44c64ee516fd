package io.phaseflow.internal.pass;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** What is known of a matrix, such as its factorisation, kept for every system that shares it. */
public final class SharedFacts {
    /** Columns that miss different rows each have their own facts, so only the latest are kept. */
    private static final int KEPT = 12;

    /** With the passes that it took. */
    public record Fact(Object value, int passes) {}

    private final Map<List<Object>, Fact> facts = new LinkedHashMap<>(16, 0.75f, true);

    public synchronized Fact get(List<Object> key, Supplier<Fact> compute) {
        Fact fact = facts.get(key);
        if (fact == null) {
            fact = compute.get();
            facts.put(key, fact);
            if (facts.size() > KEPT) {
                facts.remove(facts.keySet().iterator().next());
            }
        }
        return fact;
    }
}
