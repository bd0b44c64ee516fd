package io.phaseflow.spark.internal.sweep;

import io.phaseflow.Eigensolver;
import io.phaseflow.Init;
import io.phaseflow.InputException;
import io.phaseflow.Loss;
import io.phaseflow.Parameter;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.Key;
import io.phaseflow.internal.settings.MethodNames;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.python.PythonFunction;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;

/** Reads the methods of a sweep, and multiplies each by the starts, limits and parameters that mean something to it. */
final class Variants {
    private static final int MOST = 100_000;

    private final SweepFile file;
    private final OwnMethods own;
    private List<Variant> variants;

    private Variants(SweepFile file, OwnMethods own) {
        this.file = file;
        this.own = own;
        variants = file.has("methods") || own.plugins().isEmpty()
                ? file.list("methods", this::method, "auto")
                : own.plugins().keySet().stream().map(this::method).toList();
    }

    static List<Variant> of(SweepFile file, List<? extends Plugin> functions) {
        Variants all = new Variants(file, new OwnMethods(file, functions));
        all.addStarts();
        all.addChoices();
        all.addLimits();
        all.addParameters();
        return all.variants;
    }

    private Variant method(String text) {
        Settings choices = MethodNames.withMethod(Settings.DEFAULTS, text, own.plugins());
        Plugin start = choices.find(Key.OWN_START);
        return new Variant(start != null ? start.name() : choices.methodName(), Variant.DEFAULT, "none", choices);
    }

    /** Replaces each variant that the axis applies to by one for each value. */
    private <T> void multiply(List<T> values, Predicate<Settings> applies, BiFunction<Variant, T, Variant> change) {
        long multiplied = variants.stream()
                .filter(variant -> applies.test(variant.choices()))
                .count();
        Settings.require(
                variants.size() + multiplied * (values.size() - 1) <= MOST,
                "the grid has over " + MOST + " methods with their parameters; split it over several folders");
        variants = variants.stream()
                .flatMap(variant -> values.stream()
                        .map(value -> applies.test(variant.choices()) ? change.apply(variant, value) : variant))
                .distinct()
                .toList();
    }

    /** The same for an axis of one setting, where an empty value leaves it to the method. */
    private <T> void multiply(Key<T> key, List<Optional<T>> values, Predicate<Settings> applies) {
        multiply(
                values,
                applies,
                (variant, value) -> variant.with(variant.choices().with(key, value.orElse(null))));
    }

    /** The values of a key, with an empty one for {@code default}. */
    private <T> List<Optional<T>> optional(String key, Function<String, T> parse) {
        return file.list(
                key,
                text -> text.equals(Variant.DEFAULT) ? Optional.empty() : Optional.of(parse.apply(text)),
                Variant.DEFAULT);
    }

    /** A Python function has its own start, and a start that is named as a method is that start. */
    private void addStarts() {
        List<String> starts = new ArrayList<>(
                file.has("start-angle") && !file.has("inits")
                        ? List.of()
                        : file.list("inits", this::start, Variant.DEFAULT));
        if (file.has("start-angle")) {
            starts.addAll(file.list("start-angle", Variants::angle, null));
        }
        multiply(starts, choices -> !choices.isExternal() && !choices.has(Key.OWN_START), (variant, start) -> {
            Settings choices = variant.choices();
            // Each trial replaces the random direction by the vector at that angle from its own signal.
            String named = start.startsWith(Variant.ANGLE) ? Names.of(Init.RANDOM) : start;
            return new Variant(
                    variant.method(),
                    start,
                    variant.prior(),
                    start.equals(Variant.DEFAULT) ? choices : MethodNames.withStart(choices, named, own.plugins()));
        });
    }

    /** The name of a start as the tables have it. */
    private String start(String text) {
        if (text.equals(Variant.DEFAULT)) {
            return text;
        }
        if (text.startsWith(Variant.ANGLE)) {
            return angle(text.substring(Variant.ANGLE.length()));
        }
        Settings.require(!text.equals("angle"), "give the degrees with start-angle, such as --start-angle 30,60");
        Settings chosen = MethodNames.withStart(Settings.DEFAULTS, text, own.plugins());
        Plugin start = chosen.find(Key.OWN_START);
        return start != null ? start.name() : Names.of(chosen.chosenInit());
    }

    private static String angle(String text) {
        double degrees = Grid.number(text);
        Settings.require(degrees >= 0 && degrees <= 90, "an angle is between 0 and 90 degrees, not " + text);
        return Variant.ANGLE + Csv.number(degrees);
    }

    private void addChoices() {
        multiply(
                optional("eigensolver", text -> Names.parse(Eigensolver.class, text)),
                choices -> !choices.autoChoosesStart() && !choices.isExternal(),
                (variant, solver) -> variant.init().startsWith(Variant.ANGLE)
                        ? variant
                        : variant.with(variant.choices().with(Key.EIGENSOLVER, solver.orElse(null))));
        // Without the default method, a loss goes to the others, which refuse it.
        boolean anyAuto =
                variants.stream().anyMatch(variant -> variant.choices().isAuto());
        multiply(
                Key.LOSS,
                optional("loss", text -> Names.parse(Loss.class, text)),
                choices -> choices.isAuto() || !anyAuto);
        multiply(Key.FIT, file.list("fit", text -> Optional.ofNullable(Names.terms(text)), "auto"), choices -> true);
        multiply(
                file.list("prior", Variants::prior, "none"),
                choices -> true,
                (variant, prior) -> new Variant(variant.method(), variant.init(), prior, variant.choices()));
        for (Variant variant : variants) {
            Settings.require(
                    !variant.choices().isExternal() || variant.prior().equals("none"),
                    variant.method() + " is a Python function, which takes no prior");
        }
    }

    private static String prior(String text) {
        String one = "(support|nonnegative|sparse(=[1-9]\\d{0,8})?)";
        Settings.require(
                text.matches("none|" + one + "(\\+" + one + "){0,2}"),
                "a prior is none, or some of support, nonnegative and sparse or sparse=K with + between; not '" + text
                        + "'");
        return text;
    }

    private void addLimits() {
        multiply(
                Key.MAX_ITERATIONS,
                optional("max-iterations", text -> Grid.count(text, 0)),
                choices -> !(choices.find(Key.OWN_METHOD) instanceof PythonFunction function)
                        || function.takesIterations());
        multiply(
                Key.MAX_SECONDS,
                optional("max-seconds", text -> Grid.isNone(text) ? Double.POSITIVE_INFINITY : Grid.positive(text)),
                choices -> true);
    }

    /** The lists in the section {@code parameters} of a sweep or a rule. */
    static Map<String, List<Double>> parameters(SweepFile file) {
        SweepFile section = file.section("parameters");
        Map<String, List<Double>> lists = new LinkedHashMap<>();
        section.keys().forEach(name -> lists.put(name, section.list(name, Grid::number, null)));
        return lists;
    }

    /** The sweep's own values win over those of a rule. A parameter leaves the variants that lack it as they are. */
    private void addParameters() {
        Set<String> known = new TreeSet<>(Names.all(Parameter.class));
        variants.forEach(variant -> variant.choices().plugins().forEach(plugin -> known.addAll(plugin.parameters())));
        own.plugins().values().forEach(plugin -> known.addAll(plugin.parameters()));
        try {
            file.section("parameters").checkKeys(List.copyOf(known));
        } catch (InputException e) {
            boolean coded = variants.stream()
                    .anyMatch(variant ->
                            variant.choices().isExternal() || variant.choices().runsUserCode());
            throw coded
                    ? new InputException(
                            e.getMessage()
                                    + " (a parameter is a public double of a method's class, or a function's argument with a number for its default)",
                            e)
                    : e;
        }
        Map<String, List<Double>> swept = parameters(file);
        for (String name : swept.keySet()) {
            Settings.require(
                    variants.stream().anyMatch(variant -> MethodNames.has(variant.choices(), name)),
                    "no method of the sweep has the parameter " + name);
        }
        for (String rule : own.plugins().keySet()) {
            own.parameters(rule)
                    .forEach((name, values) -> multiply(
                            values,
                            choices -> !swept.containsKey(name)
                                    && choices.plugins().stream()
                                            .anyMatch(plugin -> plugin.name().equals(rule)),
                            (variant, value) ->
                                    variant.with(MethodNames.withParameterOf(rule, variant.choices(), name, value))));
        }
        swept.forEach((name, values) -> multiply(
                values,
                choices -> MethodNames.has(choices, name),
                (variant, value) -> variant.with(MethodNames.withParameters(variant.choices(), Map.of(name, value)))));
    }
}
