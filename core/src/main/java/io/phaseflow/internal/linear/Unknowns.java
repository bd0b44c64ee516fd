package io.phaseflow.internal.linear;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** The unknowns of a model as named parts, end to end in one vector. A part that is not there has size 0. */
public record Unknowns(List<String> names, List<Integer> sizes) implements Serializable {
    public static final Unknowns NONE = new Unknowns(List.of(), List.of());

    public Unknowns with(String name, int size) {
        return size == 0
                ? this
                : new Unknowns(
                        Stream.concat(names.stream(), Stream.of(name)).toList(),
                        Stream.concat(sizes.stream(), Stream.of(size)).toList());
    }

    public int size() {
        return at("");
    }

    public int size(String name) {
        return names.contains(name) ? sizes.get(names.indexOf(name)) : 0;
    }

    /** Where a part begins. */
    public int at(String name) {
        int at = 0;
        for (int k = 0; k < names.size() && !names.get(k).equals(name); k++) {
            at += sizes.get(k);
        }
        return at;
    }

    public double[] get(double[] z, String name) {
        return Arrays.copyOfRange(z, at(name), at(name) + size(name));
    }

    public void put(double[] z, String name, double[] part) {
        System.arraycopy(part, 0, z, at(name), size(name));
    }

    /** The variables of a descent: the parts that have a scaling. The others are held at their values in z. */
    public Whitening free(double[] z, Map<String, Whitening> scalings) {
        Unknowns free = NONE;
        for (String name : names) {
            free = free.with(name, scalings.containsKey(name) ? size(name) : 0);
        }
        return new Free(this, free, z, scalings);
    }

    private record Free(Unknowns all, Unknowns free, double[] held, Map<String, Whitening> scalings)
            implements Whitening {
        @Override
        public double[] apply(double[] w) {
            return map(free, w, all, held.clone(), Whitening::apply);
        }

        @Override
        public double[] applyTransposed(double[] g) {
            return map(all, g, free, new double[free.size()], Whitening::applyTransposed);
        }

        @Override
        public double[] invert(double[] z) {
            return map(all, z, free, new double[free.size()], Whitening::invert);
        }

        private double[] map(
                Unknowns from,
                double[] v,
                Unknowns to,
                double[] out,
                BiFunction<Whitening, double[], double[]> change) {
            free.names.forEach(name ->
                    to.put(out, name, change.apply(Objects.requireNonNull(scalings.get(name)), from.get(v, name))));
            return out;
        }
    }
}
