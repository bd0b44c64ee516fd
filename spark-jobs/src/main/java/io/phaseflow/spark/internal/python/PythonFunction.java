package io.phaseflow.spark.internal.python;

import io.phaseflow.InputException;
import io.phaseflow.Signal;
import io.phaseflow.internal.linear.Draws;
import io.phaseflow.internal.linear.Signals;
import io.phaseflow.internal.linear.Vectors;
import io.phaseflow.internal.plugin.ExternalEstimate;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.report.Json;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A sweep's method that is a Python function of A, b and a generator. It travels with the tasks, each of which has it run by a
 * {@link PythonWorker} on its own machine.
 *
 * @param keywords the function's arguments that have a number for their default, and those for a limit that it takes
 */
public record PythonFunction(
        String name, String identity, Set<String> keywords, PythonWorker.Program program, Map<String, Double> given)
        implements Plugin {
    private static final String ITERATIONS = "max_iterations", SECONDS = "max_seconds";

    /** An instance as the function gets it. Each array is its real parts, and its imaginary parts or none. {@code column} is the number of its signal among those that share the map. */
    public record Instance(
            List<Long> mapShape, double[][] map, List<Long> shape, double[][] measurements, int n, int column) {}

    /** From the file that the Python package has written, and the pickle beside it. */
    public static PythonFunction read(String file) throws IOException {
        Map<String, Object> fields = Json.read(Location.of(file));
        return new PythonFunction(
                String.valueOf(fields.get("name")),
                "Python function " + fields.get("digest"),
                new TreeSet<>(texts(fields.get("keywords"))),
                new PythonWorker.Program(
                        UUID.randomUUID().toString(),
                        texts(fields.get("interpreters")),
                        String.valueOf(fields.get("worker")),
                        Files.readAllBytes(Path.of(file + ".pickle"))),
                Map.of());
    }

    private static List<String> texts(@Nullable Object list) {
        return ((List<?>) Objects.requireNonNull(list))
                .stream().map(String::valueOf).toList();
    }

    @Override
    public boolean is(Class<?> role) {
        return role == ExternalEstimate.class;
    }

    @Override
    public Set<String> parameters() {
        Set<String> names = new TreeSet<>(keywords);
        names.removeAll(Set.of(ITERATIONS, SECONDS));
        return names;
    }

    @Override
    public Plugin with(String parameter, double value) {
        return new PythonFunction(name, identity, keywords, program, Plugin.plus(given, parameter, value));
    }

    /** Whether it has an argument for {@code max-iterations}. */
    public boolean takesIterations() {
        return keywords.contains(ITERATIONS);
    }

    /** Has a worker ready, so that its start is no part of the first trial's time. */
    public void prepare() {
        PythonWorker.take(program).release();
    }

    /** Runs the function with the seed and the limits of these settings. */
    public ExternalEstimate call(Instance instance, Settings settings) {
        Map<String, Object> arguments = new TreeMap<>(given);
        if (takesIterations() && settings.has(Key.MAX_ITERATIONS)) {
            arguments.put(ITERATIONS, settings.iterationLimit());
        }
        boolean watchesTime = keywords.contains(SECONDS) && settings.timed();
        if (watchesTime) {
            arguments.put(SECONDS, settings.get(Key.MAX_SECONDS));
        }
        String request = Json.text(new Json.Builder()
                .put("map", instance.mapShape)
                .put("measurements", instance.shape)
                // The generator repeats neither the draws of the instance, nor those of another trial on its matrix.
                .put("seed", Draws.mix(settings.get(Key.SEED), -1L - instance.column) >>> 1)
                .put("keywords", arguments)
                .map());
        Signal estimate = PythonWorker.take(program)
                .call(
                        name,
                        request,
                        List.of(instance.map[0], instance.map[1], instance.measurements[0], instance.measurements[1]),
                        settings.get(Key.MAX_SECONDS),
                        watchesTime);
        if (estimate.size() != instance.n) {
            throw new InputException(
                    name + " returned " + estimate.size() + " entries where the signal has " + instance.n);
        }
        double[] signal = Signals.values(estimate);
        Settings.require(
                Double.isFinite(Vectors.dot(signal, signal)),
                name + " returned a vector that is too large to compute with");
        return new ExternalEstimate(name, signal);
    }
}
