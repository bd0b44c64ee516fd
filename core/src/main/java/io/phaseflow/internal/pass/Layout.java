package io.phaseflow.internal.pass;

import io.phaseflow.Precision;
import java.io.Serializable;

/** What is known of the measurement map without a pass: how it is held, its n unknowns and its rows. */
public record Layout(Storage storage, int n, long rows, boolean complex) implements Serializable {
    public Layout withRows(long count) {
        return new Layout(storage, n, count, complex);
    }

    /** Numbers in a stored row: the real parts, then any imaginary parts. */
    public int width() {
        return complex ? 2 * n : n;
    }

    public int rowsEach() {
        return storage.rowsEach(this);
    }

    public long units() {
        return rows / rowsEach();
    }

    public int perBlock(long units) {
        return storage.perBlock(this, units);
    }

    public double bytes(Precision precision) {
        return storage.bytes(this, precision);
    }

    public double copyBytes(int bits) {
        return storage.copyBytes(this, bits);
    }
}
