package io.phaseflow.internal.imaging;

import io.phaseflow.internal.detector.Form;
import io.phaseflow.internal.linear.Unknowns;
import io.phaseflow.internal.linear.Vectors;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A model's parameter blocks on some frames, and their residual there. No method changes it. */
public record Fit<C extends Chain>(C chain, BitSet frames, Map<String, ParameterBlock<C>> blocks, double residual) {
    /** Named unknowns. Without a preconditioner they are held. */
    public record ParameterBlock<C extends Chain>(
            double[] values, @Nullable Preconditioner<C> preconditioner) {}

    /** With no block yet. */
    public static <C extends Chain> Fit<C> of(C chain, BitSet frames) {
        return new Fit<>(chain, frames, Map.of(), Double.POSITIVE_INFINITY);
    }

    public boolean has(String name) {
        return blocks.containsKey(name);
    }

    /** Empty if there is no such block. */
    public double[] get(String name) {
        ParameterBlock<C> block = blocks.get(name);
        return block == null ? new double[0] : block.values;
    }

    /** With this block, or without it if it is empty. */
    public Fit<C> with(String name, double[] values, @Nullable Preconditioner<C> preconditioner) {
        Map<String, ParameterBlock<C>> changed = new TreeMap<>(blocks);
        changed.compute(name, (key, old) -> values.length == 0 ? null : new ParameterBlock<>(values, preconditioner));
        return new Fit<>(chain, frames, changed, residual);
    }

    /** With other values in a block, which stays as free as it was. */
    public Fit<C> with(String name, double[] values) {
        ParameterBlock<C> old = blocks.get(name);
        return with(name, values, old == null ? null : old.preconditioner);
    }

    public Fit<C> through(C other) {
        return new Fit<>(other, frames, blocks, residual);
    }

    public Fit<C> on(BitSet others) {
        return new Fit<>(chain, others, blocks, residual);
    }

    /** The names of the blocks that are not held. */
    public List<String> free() {
        return blocks.entrySet().stream()
                .filter(block -> block.getValue().preconditioner != null)
                .map(Map.Entry::getKey)
                .toList();
    }

    Unknowns unknowns() {
        return new Unknowns(
                List.copyOf(blocks.keySet()),
                blocks.values().stream().map(block -> block.values.length).toList());
    }

    double[] vector() {
        Unknowns all = unknowns();
        double[] z = new double[all.size()];
        blocks.forEach((name, block) -> all.put(z, name, block.values));
        return z;
    }

    Fit<C> at(double[] z, double reached) {
        Unknowns all = unknowns();
        Map<String, ParameterBlock<C>> moved = new TreeMap<>(blocks);
        moved.replaceAll((name, block) -> new ParameterBlock<>(all.get(z, name), block.preconditioner));
        return new Fit<>(chain, frames, moved, reached);
    }

    /** The same intensities from a gain of mean 1, which this block makes up for. */
    public Fit<C> withUnitGain(String carrier) {
        double[] gain = get(Form.GAIN);
        double root = gain.length == 0
                ? 1
                : Math.sqrt(frames.stream()
                        .mapToDouble(k -> gain[k] * gain[k])
                        .average()
                        .orElseThrow());
        return with(Form.GAIN, Vectors.times(gain, 1 / root)).with(carrier, Vectors.times(get(carrier), root));
    }
}
