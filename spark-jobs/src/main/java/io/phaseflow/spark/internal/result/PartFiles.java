package io.phaseflow.spark.internal.result;

import io.phaseflow.internal.linear.Phase;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.spark.internal.array.Encoding;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.StoredArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.checkpoint.Answers;
import io.phaseflow.spark.internal.input.Dataset;
import io.phaseflow.spark.internal.storage.LocalBytes;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Collects what was fitted besides the signals, and writes a file for each part. A column that lacks one has zeros. */
final class PartFiles {
    /** The longest of each part among the columns. */
    private final Map<String, Integer> lengths = new TreeMap<>();

    private final Map<String, double[]> shared = new TreeMap<>();
    private boolean complexSignal;

    PartFiles(Answers answers) throws IOException {
        answers.forEach(chunk -> chunk.columns().forEach(column -> {
            Solution s = column.solution();
            complexSignal |= s.x().length > s.n();
            s.fitted().parts().forEach((name, values) -> {
                if (name.matches("gain|stroke|" + Fitted.PAIRS)) {
                    shared.putIfAbsent(name, values);
                } else {
                    lengths.merge(name, values.length, Math::max);
                }
            });
        }));
    }

    boolean complexSignal() {
        return complexSignal;
    }

    /** For {@code result.json}: the file of each part, and the stroke itself. */
    Map<String, Object> fields() {
        Map<String, Object> fields = new TreeMap<>();
        lengths.keySet().forEach(name -> fields.put(name, name + ".npy"));
        shared.forEach((name, values) -> fields.put(name, name.equals("stroke") ? (Object) values[0] : name + ".npy"));
        fields.remove(Fitted.PAIRS);
        return fields;
    }

    /** {@link Fitted#PAIRS} of the first column that has them. */
    double @Nullable [] pairs() {
        return shared.get(Fitted.PAIRS);
    }

    void write(Answers answers, Dataset data, ResultFolder output) throws IOException {
        double[] gain = shared.get("gain");
        if (gain != null) {
            output.array("gain", Views.of(new long[] {gain.length}, new Slab(gain, null)));
        }
        for (Map.Entry<String, Integer> part : lengths.entrySet()) {
            String name = part.getKey();
            boolean modes = name.equals(Fitted.MODES);
            int size = part.getValue() / (Fitted.complex(name) ? 2 : 1);
            int[] shape = modes
                    ? IntStream.concat(IntStream.of(size / data.layout.n()), Arrays.stream(data.shape))
                            .toArray()
                    : data.columns > 1 ? new int[0] : new int[] {1};
            byColumn(
                    answers,
                    data.columns,
                    shape,
                    modes ? complexSignal : Fitted.complex(name),
                    s -> {
                        double[] own = s.fitted()
                                .parts()
                                .getOrDefault(name, modes ? Phase.complex(s.x(), s.n()) : new double[0]);
                        return Slab.ofVector(own, Fitted.complex(name) ? own.length / 2 : own.length)
                                .map(values -> Arrays.copyOf(values, size));
                    },
                    array -> output.array(name, array));
        }
    }

    /** Passes on an array of this shape for each column, with the columns along a last axis if they are several. */
    static void byColumn(
            Answers answers,
            int columns,
            int[] shape,
            boolean complex,
            Function<Solution, Slab> values,
            Shapes.Action<NdArray> writer)
            throws IOException {
        Encoding encoding = Encoding.of(Scalar.FLOAT64, ByteOrder.LITTLE_ENDIAN, complex);
        try (LocalBytes scratch = LocalBytes.scratch()) {
            answers.forEach(chunk -> chunk.columns().forEach(column -> {
                byte[] bytes = encoding.encode(values.apply(column.solution()));
                scratch.append(bytes, 0, bytes.length);
            }));
            NdArray stored = new StoredArray(
                    scratch,
                    0,
                    LongStream.concat(
                                    LongStream.of(columns), Arrays.stream(shape).asLongStream())
                            .toArray(),
                    encoding);
            writer.accept(
                    columns > 1
                            ? Views.moved(stored, 0, shape.length)
                            : Views.permuted(
                                    stored,
                                    IntStream.rangeClosed(1, shape.length).toArray()));
        }
    }
}
