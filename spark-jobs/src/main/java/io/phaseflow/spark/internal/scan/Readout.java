package io.phaseflow.spark.internal.scan;

import io.phaseflow.internal.imaging.Camera;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.stream.IntStream;

/**
 * Which part of each stored frame is used, and how coarsely.
 *
 * @param stackLast whether the last axes count the frames
 * @param crop nothing, or a height and a width, and then perhaps the top and the left
 * @param bin so many pixels each way are added up
 */
public record Readout(boolean stackLast, int[] crop, int bin) implements Serializable {
    public static final Readout WHOLE = new Readout(false, new int[0], 1);

    public Readout {
        Settings.require(bin >= 1, "--bin must be at least 1");
    }

    boolean whole() {
        return crop.length == 0 && bin == 1;
    }

    /** With its corner stated, so that a crop without one lies around this pixel. */
    Readout placed(int[] stored, int[] centre) {
        int[] size = IntStream.range(0, 2)
                .map(axis -> (crop.length == 0 ? stored[axis] : crop[axis]) / bin * bin)
                .toArray();
        int[] corner = IntStream.range(0, 2)
                .map(axis -> crop.length == 0 ? 0 : crop.length == 4 ? crop[2 + axis] : centre[axis] - size[axis] / 2)
                .toArray();
        Settings.require(
                IntStream.range(0, 2)
                        .allMatch(axis ->
                                size[axis] > 0 && corner[axis] >= 0 && corner[axis] + size[axis] <= stored[axis]),
                "--crop and --bin leave " + size[0] + "x" + size[1] + " pixels from " + corner[0] + "," + corner[1]
                        + ", which do not lie within the frames of " + stored[0] + "x" + stored[1]);
        return new Readout(stackLast, new int[] {size[0], size[1], corner[0], corner[1]}, bin);
    }

    /** Once it is placed. A bin with a missing pixel is missing. */
    Camera applied(Camera stored) {
        return whole()
                ? stored
                : new Camera() {
                    @Override
                    public int count() {
                        return stored.count();
                    }

                    @Override
                    public int[] shape() {
                        return new int[] {crop[0] / bin, crop[1] / bin};
                    }

                    @Override
                    public double[] read(int frame, int[] box) {
                        int width = box[3] * bin;
                        double[] fine = stored.read(
                                frame, new int[] {crop[2] + box[0] * bin, crop[3] + box[1] * bin, box[2] * bin, width});
                        double[] sums = new double[box[2] * box[3]];
                        for (int j = 0; j < fine.length; j++) {
                            sums[j / width / bin * box[3] + j % width / bin] += fine[j];
                        }
                        return sums;
                    }
                };
    }
}
