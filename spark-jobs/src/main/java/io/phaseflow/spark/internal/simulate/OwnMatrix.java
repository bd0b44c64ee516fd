package io.phaseflow.spark.internal.simulate;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.internal.simulation.Recipe;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.TextOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads the user's own matrix for a simulation. Every task gets all of it. */
public final class OwnMatrix {
    private static final int MOST_ENTRIES = 1 << 24;

    private OwnMatrix() {}

    /** From one of the two, or null if neither is given. */
    public static Recipe.@Nullable Given read(@Nullable String matrix, @Nullable String phases) {
        Settings.require(matrix == null || phases == null, "give a matrix or its phases, not both");
        String name = matrix != null ? matrix : phases;
        if (name == null) {
            return null;
        }
        try {
            return read(ArrayRef.parse(name), phases != null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Recipe.Given read(ArrayRef ref, boolean phases) throws IOException {
        try (ArrayFile file = Formats.open(ref, TextOptions.DETECT)) {
            NdArray array = file.get(ref.name());
            Settings.require(
                    array.shape().length >= 2
                            && array.size() > 0
                            && array.size() <= MOST_ENTRIES
                            && !(phases && array.complex()),
                    ref + " is " + Shapes.text(array.shape())
                            + "; a simulation takes m x n entries or real phases, at most 2^24 of them");
            Slab slab = array.readAll();
            Settings.require(
                    Double.isFinite(Vectors.norm(slab.vector())), ref + " has an entry that is NaN or infinite");
            // Noise and troubles are measured against entries of mean square 1.
            Slab scaled = phases
                    ? slab
                    : Slab.ofVector(Vectors.resize(slab.vector(), Math.sqrt(slab.re().length)), slab.re().length);
            return new Recipe.Given(
                    (int) (array.size() / array.shape()[0]),
                    scaled.re(),
                    Objects.requireNonNullElse(scaled.im(), new double[0]),
                    phases);
        }
    }
}
