package io.phaseflow.spark.internal.cluster;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.util.AccumulatorV2;

/** Carries each task's rows to the driver as that task ends, where a job's result would wait for all of them. */
final class Inbox extends AccumulatorV2<String, List<String>> {
    private static final long serialVersionUID = 1;

    private final ArrayList<String> lines = new ArrayList<>();

    @Override
    public synchronized boolean isZero() {
        return lines.isEmpty();
    }

    @Override
    public synchronized Inbox copy() {
        Inbox copy = new Inbox();
        copy.lines.addAll(lines);
        return copy;
    }

    @Override
    public synchronized void reset() {
        lines.clear();
    }

    @Override
    public synchronized void add(String line) {
        lines.add(line);
    }

    @Override
    public void merge(AccumulatorV2<String, List<String>> other) {
        other.value().forEach(this::add);
    }

    @Override
    public synchronized List<String> value() {
        return new ArrayList<>(lines);
    }

    /** What has arrived since the last call. */
    synchronized List<String> drain() {
        List<String> arrived = value();
        lines.clear();
        return arrived;
    }
}
