package io.phaseflow.spark.internal.sweep;

import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.simulation.EnsembleChoice;
import io.phaseflow.internal.simulation.Noise;
import io.phaseflow.internal.simulation.Sparsity;
import io.phaseflow.internal.simulation.Troubles;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.scan.ScanSimulation;
import java.io.Serializable;
import java.util.List;
import java.util.stream.LongStream;

/** The coordinates of one simulated problem, which all methods of a cell solve. */
record Instance(
        String model,
        EnsembleChoice ensemble,
        int n,
        long m,
        double q,
        Noise noise,
        double snr,
        double outliers,
        Troubles troubles,
        int columns,
        Sparsity signal,
        int trial)
        implements Serializable {
    static final List<String> COLUMNS =
            List.of("model", "ensemble", "n", "m", "q", "noise", "snr", "outliers", "trouble", "columns", "signal");

    /** The cells of {@link #COLUMNS}. */
    List<String> cells() {
        return List.of(
                model,
                ensemble.name(),
                Integer.toString(n),
                Long.toString(m),
                Csv.number(q),
                Names.of(noise),
                Csv.number(snr),
                Csv.number(outliers),
                troubles.text(),
                Integer.toString(columns),
                signal.text());
    }

    /** Depends on nothing but the sweep's seed and these coordinates, but for the troubles, the columns and the kind of signal, which so meet the same maps. It has 53 bits so that any tool reads it whole. */
    long seed(long sweepSeed) {
        return LongStream.of(
                                model.hashCode(),
                                ensemble.name().hashCode(),
                                n,
                                m,
                                Double.doubleToLongBits(q + 0.0),
                                Names.of(noise).hashCode(),
                                Double.doubleToLongBits(snr + 0.0),
                                Double.doubleToLongBits(outliers + 0.0),
                                trial)
                        .reduce(sweepSeed, Draws::mix)
                >>> 11;
    }

    Subject subject(Terms terms) {
        return ScanSimulation.makes(model) ? new RandomFrames(this, terms) : new RandomSystem(this, terms);
    }

    Instance withTrial(int index) {
        return new Instance(model, ensemble, n, m, q, noise, snr, outliers, troubles, columns, signal, index);
    }
}
