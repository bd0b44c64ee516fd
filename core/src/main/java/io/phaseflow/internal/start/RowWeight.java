package io.phaseflow.internal.start;

import io.phaseflow.internal.pass.Tile;
import java.io.Serializable;

/** The weight w of a row in a start's matrix Aᴴ diag(w) A, from its amplitude and its root mean square entry. */
@FunctionalInterface
interface RowWeight extends Serializable {
    double at(double b, double norm, long row);

    /** The weights of a tile's rows. That of a row which is left out may be any finite number. */
    default void fill(Tile tile, double[] out) {
        for (int i = 0; i < tile.count; i++) {
            out[i] = tile.weight[i] > 0 ? at(tile.b[i], tile.norm[i], tile.first + i) : 0;
        }
    }
}
