package io.phaseflow.internal.model.scan;

import java.io.Serializable;

/**
 * The transform T from the field behind the object to the detector. It keeps the energy.
 *
 * @param fresnel for the near field: λz over the square of the pixel, down and across
 * @param axial for a focal stack, the phase that each pixel gains for a plane; otherwise empty
 * @param planes and how many planes each frame lies from the focus
 */
public record Optics(Kind kind, int height, int width, double[] fresnel, double[] axial, double[] planes)
        implements Serializable {
    /** The DFT, Fresnel propagation, and the inverse DFT. */
    public enum Kind {
        FAR,
        NEAR,
        INVERSE
    }

    static Optics of(Kind kind, int[] shape, double... fresnel) {
        return new Optics(kind, shape[0], shape[1], fresnel, new double[0], new double[0]);
    }

    int size() {
        return height * width;
    }

    int[] shape() {
        return new int[] {height, width};
    }

    /** In cycles for each pixel, from −½ up to ½. */
    static double frequency(int index, int length) {
        return (double) (2 * index < length ? index : index - length) / length;
    }

    /** The phase of Fresnel propagation at an entry of the DFT. */
    double propagation(int index) {
        return -Math.PI
                * (fresnel[0] * Math.pow(frequency(index / width, height), 2)
                        + fresnel[1] * Math.pow(frequency(index % width, width), 2));
    }

    /** The squared distance of a pixel from the middle, in heights and widths. */
    double offCentre(int index) {
        return Math.pow(frequency(Math.floorMod(index / width - height / 2, height), height), 2)
                + Math.pow(frequency(Math.floorMod(index % width - width / 2, width), width), 2);
    }
}
