package io.phaseflow.internal.linear;

import io.phaseflow.internal.kernel.Fourier;
import io.phaseflow.internal.kernel.Planes;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** A complex image or volume in double precision: all real parts, and then all imaginary parts. No method changes it. */
public record Image(double[] z, Shape shape) {
    /** From the modulus and the phase of each entry. */
    public static Image polar(Shape shape, IntToDoubleFunction modulus, IntToDoubleFunction phase) {
        return real(shape, modulus).turned(phase);
    }

    public static Image real(Shape shape, IntToDoubleFunction value) {
        return new Image(Arrays.copyOf(shape.map(value), 2 * shape.size()), shape);
    }

    /** Images that lie end to end, such as modes. */
    public static List<Image> split(double[] all, Shape shape) {
        int length = 2 * shape.size();
        return IntStream.range(0, all.length / length)
                .mapToObj(k -> new Image(Arrays.copyOfRange(all, k * length, (k + 1) * length), shape))
                .toList();
    }

    public static double[] join(List<Image> images) {
        return images.stream().flatMapToDouble(image -> Arrays.stream(image.z)).toArray();
    }

    public int size() {
        return z.length / 2;
    }

    public double re(int j) {
        return z[j];
    }

    public double im(int j) {
        return z[size() + j];
    }

    public double power(int j) {
        return re(j) * re(j) + im(j) * im(j);
    }

    public double modulus(int j) {
        return Math.sqrt(power(j));
    }

    public double phase(int j) {
        return Phase.angle(re(j), im(j));
    }

    public double norm() {
        return Vectors.norm(z);
    }

    public Image times(double factor) {
        return new Image(Vectors.times(z, factor), shape);
    }

    public Image times(IntToDoubleFunction factor) {
        return new Image(new Diagonal(shape.map(factor)).apply(z), shape);
    }

    public Image times(Image other) {
        double[] out = new double[z.length];
        for (int j = 0; j < size(); j++) {
            out[j] = re(j) * other.re(j) - im(j) * other.im(j);
            out[size() + j] = re(j) * other.im(j) + im(j) * other.re(j);
        }
        return new Image(out, shape);
    }

    public Image plus(double factor, Image other) {
        return new Image(Vectors.sum(z, factor, other.z), shape);
    }

    public Image conjugate() {
        return new Image(Phase.conjugate(z, size()), shape);
    }

    /** Each entry turned by an angle of its own. */
    public Image turned(IntToDoubleFunction angle) {
        double[] out = new double[z.length];
        for (int j = 0; j < size(); j++) {
            double by = power(j) == 0 ? 0 : angle.applyAsDouble(j);
            out[j] = Math.cos(by);
            out[size() + j] = Math.sin(by);
        }
        return times(new Image(out, shape));
    }

    /** With a phase that grows by so much for each pixel down and across. */
    public Image tilted(double down, double across) {
        return turned(j -> down * shape.at(j, 0) + across * shape.at(j, 1));
    }

    /** With the global phase that brings it nearest to the other. */
    public Image inPhaseWith(Image other) {
        return new Image(
                Phase.rotate(z, size(), Vectors.dot(z, other.z), Vectors.dot(Phase.rotate(z, size(), 0, 1), other.z)),
                shape);
    }

    /** The DFT that keeps the energy, with exp(−2πi·f·r). */
    public Image dft() {
        double[] re = Arrays.copyOf(z, size());
        double[] im = Arrays.copyOfRange(z, size(), z.length);
        Fourier.ofDoubles(shape.lengths()).forward(new Planes<>(re, im, 0));
        double[] out = Arrays.copyOf(re, z.length);
        System.arraycopy(im, 0, out, size(), size());
        return new Image(Vectors.scale(out, 1 / Math.sqrt(size())), shape);
    }

    public Image inverseDft() {
        return conjugate().dft().conjugate();
    }

    /** With this entry moved to the first place, round the ends. */
    public Image rolled(int[] first) {
        int[] source = Patterns.rolled(shape.lengths(), first);
        return new Image(Vectors.of(z.length, j -> j < size() ? re(source[j]) : im(source[j - size()])), shape);
    }

    /** With zero frequency moved from the first entry to the middle. */
    public Image centred() {
        return rolled(
                Arrays.stream(shape.lengths()).map(length -> -(length / 2)).toArray());
    }

    public Image uncentred() {
        return rolled(Patterns.middle(shape.lengths()));
    }

    /** Convolved with a Gaussian whose standard deviation is so many pixels. */
    public Image blurred(double width) {
        return dft().times(j -> Math.exp(-2 * Math.PI * Math.PI * width * width * shape.squaredFrequency(j)))
                .inverseDft();
    }

    /** With zeros where the box reaches beyond it. */
    public Image crop(int top, int left, Shape box) {
        return new Image(shape.crop(z, top, left, box), box);
    }

    /** The mirrored conjugate, whose transform has the same moduli. */
    public Image twin() {
        return new Image(Vectors.of(z.length, j -> j < size() ? re(size() - 1 - j) : -im(z.length - 1 - j)), shape);
    }
}
