package io.phaseflow.spark.internal.format.hdf5;

import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Scalar;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.Views;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.TreeMap;

/** Images in the layout of CXI 1.6. The first is the file's data. */
public final class CxiWriter {
    private final Map<String, Hdf5Writer.Member> members = new TreeMap<>();
    private int images;

    public CxiWriter() {
        members.put(
                "cxi_version",
                new Hdf5Writer.Member(
                        Views.join(Views.of(new long[0], new Slab(new double[] {160}, null)), null, Scalar.INT32), ""));
    }

    private void lengths(String path, long[] shape, double... metres) {
        members.put(path, new Hdf5Writer.Member(Views.of(shape, new Slab(metres, null)), "m"));
    }

    /** {@code pixel} is its size down and across, or 0 if that is not known. */
    public CxiWriter image(String title, NdArray data, double... pixel) {
        String group = "entry_1/image_" + ++images + "/";
        Hdf5Writer.Member member = new Hdf5Writer.Member(data, "");
        members.put(group + "data", member);
        members.putIfAbsent("entry_1/data_1/data", member);
        members.put(group + "title", new Hdf5Writer.Member(null, title));
        if (pixel[0] > 0) {
            long[] shape = data.shape();
            lengths(group + "y_pixel_size", new long[0], pixel[0]);
            lengths(group + "x_pixel_size", new long[0], pixel[1]);
            lengths(
                    group + "image_size",
                    new long[] {3},
                    pixel[1] * shape[shape.length - 1],
                    pixel[0] * shape[shape.length - 2],
                    0);
        }
        return this;
    }

    /** From the row and column of each window, under CXI's default axes. */
    public CxiWriter translations(double[] positions, double[] pixel) {
        lengths(
                "entry_1/sample_1/geometry_1/translation",
                new long[] {positions.length / 2, 3},
                Vectors.of(
                        positions.length / 2 * 3,
                        k -> k % 3 == 2 ? 0 : positions[k / 3 * 2 + 1 - k % 3] * pixel[1 - k % 3]));
        return this;
    }

    public void write(OutputStream out) throws IOException {
        Hdf5Writer.write(members, out);
    }
}
