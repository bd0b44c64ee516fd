package io.phaseflow.internal.optics;

import io.phaseflow.internal.linear.Shape;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;

/** An objective and its camera. Lengths are in metres, the pixel is measured at the sample, and {@code index} is the medium's. */
public record Microscope(double wavelength, double pixel, double aperture, double index) implements Serializable {
    public Microscope {
        Settings.require(
                wavelength > 0
                        && pixel > 0
                        && aperture > 0
                        && aperture < index
                        && Double.isFinite(wavelength * pixel * index),
                "the wavelength and the pixel must be above 0, and the NA between 0 and the index of the medium");
        Settings.require(
                aperture * pixel / wavelength <= 0.5,
                "the pupil is wider than these pixels can sample: NA x pixel must be at most half the wavelength; the pixel is that at the sample");
    }

    /** The pupil's radius in cycles for each pixel. */
    public double cutoff() {
        return aperture * pixel / wavelength;
    }

    /** 1 within so many radii of the middle. */
    public double[] pupil(Shape shape, double radii) {
        Settings.require(
                cutoff() * Math.min(shape.height(), shape.width()) >= 2,
                "the pupil is under 2 pixels in radius; check the wavelength, the pixel and the NA");
        return shape.map(j -> shape.squaredRadius(j) <= Math.pow(radii * cutoff(), 2) ? 1 : 0);
    }

    /** The phase that each pixel of the pupil gains over this distance, less that on the axis. */
    public double[] defocus(Shape shape, double distance) {
        double axis = index / wavelength;
        return shape.map(j -> 2
                * Math.PI
                * distance
                * (Math.sqrt(Math.max(0, axis * axis - shape.squaredRadius(j) / (pixel * pixel))) - axis));
    }
}
