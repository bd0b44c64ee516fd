package io.phaseflow.internal.pass;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Groups of unknowns, as a union-find forest. */
public final class Components {
    private final int[] parent;
    private int groups;

    public Components(int n) {
        parent = IntStream.range(0, n).toArray();
        groups = n;
    }

    public int root(int member) {
        int at = member;
        while (parent[at] != at) {
            parent[at] = parent[parent[at]];
            at = parent[at];
        }
        return at;
    }

    /** Joins a member to the one before it in a row, which is −1 at first, and returns the member. */
    public int chain(int previous, int member) {
        if (previous >= 0 && root(previous) != root(member)) {
            parent[root(member)] = root(previous);
            groups--;
        }
        return member;
    }

    void joinAll() {
        Arrays.fill(parent, 0);
        groups = 1;
    }

    public boolean whole() {
        return groups == 1;
    }

    /** Joins here the unknowns that are joined in the larger forest, where unknown j is its {@code places[j]}. */
    public void follow(Components larger, int[] places) {
        int[] last = new int[larger.parent.length];
        Arrays.fill(last, -1);
        for (int j = 0; j < places.length; j++) {
            int root = larger.root(places[j]);
            last[root] = chain(last[root], j);
        }
    }
}
