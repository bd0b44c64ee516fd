package io.phaseflow.spark.internal.array;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A cell array of MATLAB or Octave. Each numeric cell is {@code name{k}}, and cells of one size are a stack. */
public final class Cells {
    private Cells() {}

    /** In the order of MATLAB's single index; null for what is not a numeric array. */
    public static void add(ArrayFile file, String name, List<ArrayFile.@Nullable Loader> cells) {
        List<ArrayFile.Loader> numeric = new ArrayList<>();
        for (int k = 0; k < cells.size(); k++) {
            ArrayFile.Loader cell = cells.get(k);
            if (cell != null) {
                file.addPart(name + "{" + (k + 1) + "}", cell);
                numeric.add(cell);
            }
        }
        if (numeric.isEmpty() || numeric.size() < cells.size()) {
            file.addOther(name, "a cell array");
            return;
        }
        file.tryAdding(name, true, () -> {
            List<NdArray> arrays = new ArrayList<>();
            for (ArrayFile.Loader cell : numeric) {
                arrays.add(Views.squeezed(cell.load()));
            }
            if (arrays.stream()
                    .allMatch(
                            array -> Arrays.equals(array.shape(), arrays.get(0).shape()))) {
                file.addMinor(name, () -> Views.pages(new long[] {arrays.size()}, arrays));
            } else {
                file.addOther(name, "a cell array of different sizes (name one as " + name + "{1})");
            }
        });
    }
}
