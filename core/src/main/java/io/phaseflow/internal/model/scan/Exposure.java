package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.linear.Unknowns;

/**
 * The frames of one block at one point: forward to the detector, and back to the gradient. In the far field a fraction
 * of a pixel moves the probe, which is dark at its edges. Otherwise it moves the window of the object.
 */
final class Exposure {
    private final Geometry geometry;
    private final Optics optics;
    private final Unknowns parts;
    private final double[] z;
    private final int[] box;
    private final Waves fourier;
    private final Shifter shifter;
    private final Readout readout;
    private final boolean movesProbe;
    private final boolean movesWindow;
    private final Wave object;
    private final Wave byObject;
    private final Wave window;
    private final Wave byWindow;
    private final Wave spare;

    /** The transfer function of the near field, and the transform of the window where that is moved. */
    private final Wave transfer;

    private final Wave windowSpectrum;

    /** For each mode: the probe, or its transform if it is moved; as it lights this frame; the field; and the gradient. */
    private final Wave[] probes;

    private final Wave[] lights;
    private final Wave[] fields;
    private final Wave[] byProbes;

    /** What the squares of the fields are multiplied by, for a transform that keeps the energy. */
    private final double scale;

    private int corner;
    private double gain;

    Exposure(Geometry geometry, double[] z, int[] box) {
        this.geometry = geometry;
        this.z = z;
        this.box = box;
        optics = geometry.optics();
        parts = geometry.unknowns();
        int size = optics.size();
        boolean near = optics.kind() == Optics.Kind.NEAR;
        fourier = Waves.of(optics.shape());
        shifter = new Shifter(optics);
        readout = new Readout(size, parts.get(z, Geometry.BACKGROUND), geometry.counts());
        movesProbe = geometry.fine() && optics.kind() == Optics.Kind.FAR;
        movesWindow = geometry.fine() && !movesProbe;
        scale = near ? 1.0 / size / size : 1.0 / size;
        object = new Wave(box[2] * box[3]);
        byObject = new Wave(box[2] * box[3]);
        for (int i = 0; i < box[2]; i++) {
            for (int j = 0, at = line(i); j < box[3]; j++) {
                object.re()[i * box[3] + j] = (float) z[at + j];
                object.im()[i * box[3] + j] = (float) z[geometry.area() + at + j];
            }
        }
        window = new Wave(size);
        byWindow = new Wave(size);
        spare = new Wave(size);
        windowSpectrum = new Wave(movesWindow ? size : 0);
        transfer = near ? Wave.of(Waves.polar(size, j -> 1, optics::propagation), 0, size) : new Wave(0);
        int modes = parts.size(Geometry.PROBE) / (2 * size);
        probes = new Wave[modes];
        lights = new Wave[modes];
        fields = new Wave[modes];
        byProbes = new Wave[modes];
        for (int k = 0; k < modes; k++) {
            probes[k] = Wave.of(z, parts.at(Geometry.PROBE) + 2 * size * k, size);
            lights[k] = movesProbe || optics.axial().length > 0 ? new Wave(size) : probes[k];
            fields[k] = new Wave(size);
            byProbes[k] = new Wave(size);
            if (movesProbe) {
                fourier.transform(probes[k], false);
            }
        }
    }

    private int line(int row) {
        return (box[0] + row) * geometry.canvas()[1] + box[1];
    }

    private void propagate(Wave field, boolean back) {
        if (optics.kind() == Optics.Kind.NEAR) {
            fourier.transform(field, false);
            field.product(transfer, back, field);
        }
        fourier.transform(field, optics.kind() == Optics.Kind.NEAR || back == (optics.kind() == Optics.Kind.FAR));
    }

    private void place(int frame) {
        int[] at = new int[2];
        double[] rest = new double[2];
        for (int axis = 0; axis < 2; axis++) {
            double shift = parts.size(Geometry.SHIFTS) > 0 ? z[parts.at(Geometry.SHIFTS) + 2 * frame + axis] : 0;
            at[axis] = geometry.corner(frame, axis, shift);
            rest[axis] = geometry.positions()[2 * frame + axis] + shift - at[axis];
        }
        corner = (at[0] - box[0]) * box[3] + at[1] - box[1];
        (movesWindow ? windowSpectrum : window).exchange(object, corner, box[3], optics.width(), false);
        if (movesProbe) {
            shifter.aim(rest[0], rest[1]);
        } else if (movesWindow) {
            shifter.aim(-rest[0], -rest[1]);
            fourier.transform(windowSpectrum, false);
            shifter.move(windowSpectrum, window);
        }
    }

    /** The known probe of a plane of a focal stack. */
    private void defocus(Wave probe, double planes, Wave light) {
        for (int j = 0; j < optics.size(); j++) {
            if (probe.re()[j] != 0) {
                light.re()[j] = probe.re()[j] * (float) Math.cos(planes * optics.axial()[j]);
                light.im()[j] = probe.re()[j] * (float) Math.sin(planes * optics.axial()[j]);
            }
        }
    }

    /** ‖a − b‖ of a frame. */
    double forward(int frame, float[] b) {
        place(frame);
        for (int k = 0; k < fields.length; k++) {
            if (movesProbe) {
                shifter.move(probes[k], lights[k]);
            } else if (optics.axial().length > 0) {
                defocus(probes[k], optics.planes()[frame], lights[k]);
            }
            fields[k].product(lights[k], false, window);
            propagate(fields[k], false);
        }
        gain = parts.size(Geometry.GAIN) > 0 ? z[parts.at(Geometry.GAIN) + frame] : 1;
        return readout.read(fields, (float) (gain * gain * scale), b);
    }

    /** Adds so much of the gradient of ‖a − b‖²/2 of the frame that went forward last. */
    void back(int frame, double weight, double[] gradient) {
        float factor = (float) (weight * gain * gain * scale);
        double[] slopes = parts.size(Geometry.SHIFTS) > 0 ? new double[2] : null;
        readout.answer(fields, (float) weight);
        if (parts.size(Geometry.GAIN) > 0) {
            gradient[parts.at(Geometry.GAIN) + frame] += weight * gain * scale * readout.byGain();
        }
        for (int k = 0; k < fields.length; k++) {
            propagate(fields[k], true);
            spare.product(window, true, fields[k]);
            if (movesProbe) {
                shifter.back(spare, probes[k], slopes);
            }
            byProbes[k].add(factor, spare);
            (k == 0 ? byWindow : spare).product(lights[k], true, fields[k]);
            if (k > 0) {
                byWindow.add(1, spare);
            }
        }
        if (movesWindow) {
            shifter.back(byWindow, windowSpectrum, slopes);
            fourier.transform(byWindow, true);
        }
        spare.exchange(byObject, corner, box[3], optics.width(), false);
        spare.add(factor, byWindow);
        spare.exchange(byObject, corner, box[3], optics.width(), true);
        for (int axis = 0; slopes != null && axis < 2; axis++) {
            gradient[parts.at(Geometry.SHIFTS) + 2 * frame + axis] += (movesProbe ? factor : -factor) * slopes[axis];
        }
    }

    /** Adds what the frames have gathered for the object, the probe and the background. */
    void drainInto(double[] gradient) {
        for (int i = 0; i < box[2]; i++) {
            for (int j = 0, at = line(i); j < box[3]; j++) {
                gradient[at + j] += byObject.re()[i * box[3] + j];
                gradient[geometry.area() + at + j] += byObject.im()[i * box[3] + j];
            }
        }
        for (int k = 0; k < probes.length; k++) {
            if (movesProbe) {
                fourier.transform(byProbes[k], true);
            }
            byProbes[k].addTo(gradient, parts.at(Geometry.PROBE) + 2 * optics.size() * k);
        }
        readout.drainInto(gradient, parts.at(Geometry.BACKGROUND), parts.size(Geometry.BACKGROUND));
    }
}
