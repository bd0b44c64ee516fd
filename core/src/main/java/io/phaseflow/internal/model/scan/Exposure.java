package io.phaseflow.internal.model.scan;

import io.phaseflow.internal.kernel.Wave;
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
    private final Domains domains;
    private final Shifter shifter;
    private final Readout readout;
    private final boolean movesProbe;
    private final boolean movesWindow;

    /** The part of the object that the block can reach. */
    private final Region reach;

    private final Wave object;
    private final Wave byObject;
    private final Wave spare;

    /** The transfer function of the near field. */
    private final Wave transfer;

    /** Where the window is moved: its spectrum, and the gradient by it. */
    private final Wave windowSpectrum;

    private final Wave bySpectrum;

    /** For each mode: the probe, or its spectrum if it is moved; as it lights this frame; the field; and the gradient. */
    private final Wave[] probes;

    private final Wave[] lights;
    private final Wave[] fields;
    private final Wave[] byProbes;

    /** What the squares of the fields are multiplied by, for a transform that keeps the energy. */
    private final double scale;

    /** Of the frame that went forward last: its window, where that lies in the box, and its gain. */
    private Wave window;

    private final int[] corner = new int[2];
    private double gain;

    Exposure(Geometry geometry, double[] z, int[] box) {
        this.geometry = geometry;
        this.z = z;
        this.box = box;
        optics = geometry.optics();
        parts = geometry.unknowns();
        int size = optics.size();
        int modes = parts.size(Geometry.PROBE) / (2 * size);
        boolean near = optics.kind() == Optics.Kind.NEAR;
        domains = Domains.of(optics);
        Shelf shelf = new Shelf(domains.rows, domains.columns);
        readout = new Readout(size, modes, parts.get(z, Geometry.BACKGROUND), geometry.photon());
        movesProbe = geometry.fine() && optics.kind() == Optics.Kind.FAR;
        movesWindow = geometry.fine() && !movesProbe;
        scale = near ? 1.0 / size / size : 1.0 / size;
        int width = geometry.canvas()[1];
        reach = new Region(box[0] * width + box[1], geometry.area(), width, box[2], box[3], domains.swapsSample);
        object = reach.load(z, reach.blank(shelf));
        byObject = reach.blank(shelf);
        probes = new Wave[modes];
        lights = new Wave[modes];
        fields = new Wave[modes];
        byProbes = new Wave[modes];
        for (int k = 0; k < modes; k++) {
            probes[k] = probe(k).load(z, shelf.take());
            lights[k] = movesProbe || optics.axial().length > 0 ? shelf.take() : probes[k];
            fields[k] = shelf.take();
            byProbes[k] = shelf.take();
            if (movesProbe) {
                domains.toSpectrum(probes[k], false);
            }
        }
        Wave none = Wave.blank(0, 0);
        shifter = new Shifter(optics, shelf);
        spare = movesWindow ? shelf.take() : none;
        window = movesWindow ? shelf.take() : none;
        windowSpectrum = movesWindow ? shelf.take() : none;
        bySpectrum = movesWindow ? shelf.take() : none;
        transfer = near ? shelf.take() : none;
        if (near) {
            Region.of(optics, 0, domains.swapsSpectrum)
                    .load(
                            Waves.polar(size, j -> 1, optics::propagation),
                            transfer.inRowsOf(optics.shape()[domains.swapsSpectrum ? 0 : 1]));
        }
    }

    private Region probe(int mode) {
        return Region.of(optics, parts.at(Geometry.PROBE) + 2 * optics.size() * mode, domains.swapsSample);
    }

    private void propagate(Wave field, boolean back) {
        boolean inverse = optics.kind() == Optics.Kind.INVERSE;
        if (optics.kind() == Optics.Kind.NEAR) {
            domains.toSpectrum(field, false);
            field.product(transfer, back, field);
            domains.toSample(field, true);
        } else if (back) {
            domains.toSample(field, !inverse);
        } else {
            domains.toSpectrum(field, inverse);
        }
    }

    /** This frame's part of the object, or of its gradient. */
    private Wave under(Wave whole) {
        int first = domains.swapsSample ? 1 : 0;
        return whole.window(corner[first], corner[1 - first], domains.rows, domains.columns);
    }

    private void place(int frame) {
        double[] rest = new double[2];
        for (int axis = 0; axis < 2; axis++) {
            double shift = parts.size(Geometry.SHIFTS) > 0 ? z[parts.at(Geometry.SHIFTS) + 2 * frame + axis] : 0;
            int at = geometry.corner(frame, axis, shift);
            corner[axis] = at - box[axis];
            rest[axis] = geometry.positions()[2 * frame + axis] + shift - at;
        }
        if (geometry.fine()) {
            shifter.aim(rest, movesProbe ? 1 : -1);
        }
        if (movesWindow) {
            windowSpectrum.copy(under(object));
            domains.toSpectrum(windowSpectrum, false);
            shifter.move(windowSpectrum, window);
        } else {
            window = under(object);
        }
    }

    /** The known probe of a plane of a focal stack. */
    private void defocus(Wave probe, double planes, Wave light) {
        for (int j = 0; j < optics.size(); j++) {
            float pupil = probe.re()[probe.from() + j];
            if (pupil != 0) {
                double angle = planes
                        * optics.axial()[
                                domains.swapsSample ? j % domains.columns * domains.rows + j / domains.columns : j];
                light.re()[light.from() + j] = pupil * (float) Math.cos(angle);
                light.im()[light.from() + j] = pupil * (float) Math.sin(angle);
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
        readout.answer((float) weight);
        if (parts.size(Geometry.GAIN) > 0) {
            gradient[parts.at(Geometry.GAIN) + frame] += weight * gain * scale * readout.byGain();
        }
        if (movesWindow) {
            spare.clear();
            bySpectrum.clear();
        }
        for (int k = 0; k < fields.length; k++) {
            propagate(fields[k], true);
            (movesWindow ? spare : under(byObject)).gather(movesWindow ? 1 : factor, lights[k], fields[k]);
            if (movesProbe) {
                fields[k].product(window, true, fields[k]);
                shifter.back(fields[k], probes[k], factor, byProbes[k], slopes);
            } else {
                byProbes[k].gather(factor, window, fields[k]);
            }
        }
        if (movesWindow) {
            shifter.back(spare, windowSpectrum, factor, bySpectrum, slopes);
            domains.toSample(bySpectrum, true);
            under(byObject).add(bySpectrum);
        }
        for (int axis = 0; slopes != null && axis < 2; axis++) {
            gradient[parts.at(Geometry.SHIFTS) + 2 * frame + axis] += (movesProbe ? factor : -factor) * slopes[axis];
        }
    }

    /** Adds what the frames have gathered for the object, the probe and the background. */
    void drainInto(double[] gradient) {
        reach.add(byObject, gradient);
        for (int k = 0; k < probes.length; k++) {
            if (movesProbe) {
                domains.toSample(byProbes[k], true);
            }
            probe(k).add(byProbes[k], gradient);
        }
        readout.drainInto(gradient, parts.at(Geometry.BACKGROUND), parts.size(Geometry.BACKGROUND));
    }
}
