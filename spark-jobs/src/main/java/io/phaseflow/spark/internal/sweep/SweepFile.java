package io.phaseflow.spark.internal.sweep;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigResolveOptions;
import com.typesafe.config.ConfigSyntax;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import com.typesafe.config.ConfigValueType;
import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Settings;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.format.text.TextLines;
import io.phaseflow.spark.internal.storage.Bytes;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The keys of a sweep, from a HOCON file under any flags, read with errors that name the line. */
public final class SweepFile {
    private static final List<String> KEYS = List.of(
            "title",
            "model",
            "ensemble",
            "n",
            "ratios",
            "m",
            "q",
            "noise",
            "snr",
            "outliers",
            "trouble",
            "columns",
            "matrix",
            "phases",
            "fit",
            "signal",
            "prior",
            "methods",
            "rules",
            "inits",
            "start-angle",
            "eigensolver",
            "loss",
            "parameters",
            "trials",
            "trials-per-matrix",
            "find-rate",
            "within",
            "max-trials",
            "seed",
            "tolerance",
            "max-iterations",
            "max-seconds",
            "success-threshold",
            "precision",
            "quick");

    private static final int MOST_VALUES = 10_000;
    private static final String SHORT = "a sweep file is short and includes no other";

    private final Config config;

    /** Flags win over the file's {@code quick} section, if that is asked for, and both over the rest of the file. */
    public SweepFile(@Nullable Location file, Map<String, Object> flags, boolean quick) throws IOException {
        Config parsed = file == null ? ConfigFactory.empty() : parse(file);
        checkKeys(parsed, KEYS);
        Config smaller = section(parsed, "quick");
        checkKeys(smaller, KEYS);
        if (quick && !parsed.hasPath("quick")) {
            throw new InputException("--quick needs a sweep file with a quick section");
        }
        config = over(
                ConfigValueFactory.fromMap(flags, "the command line").toConfig(),
                quick ? over(smaller, parsed) : parsed);
    }

    /** From the text of a file. */
    public static SweepFile of(String text) {
        Config parsed = parse(text.lines().toList(), "the sweep");
        checkKeys(parsed, KEYS);
        return new SweepFile(parsed);
    }

    /** Whether the value of this key is one text, in which commas and colons make no list. */
    public static boolean isText(String key) {
        return key.matches("title|matrix|phases|coefficient|start-weight");
    }

    private SweepFile(Config config) {
        this.config = config;
    }

    /** Ratios and exact m are two ways to say one thing, so either replaces both. */
    private static Config over(Config top, Config base) {
        return top.withFallback(
                top.hasPath("m") || top.hasPath("ratios")
                        ? base.withoutPath("m").withoutPath("ratios")
                        : base);
    }

    private static Config parse(Location file) throws IOException {
        if (!file.exists() || file.isFolder()) {
            throw new InputException(file + ": no such sweep file; check the path");
        }
        return parse(
                ArrayFile.guard(file.toString(), () -> {
                    try (Bytes bytes = file.open()) {
                        TextLines lines = new TextLines(bytes);
                        List<String> all = new ArrayList<>();
                        long length = 0;
                        for (String line = lines.next(); line != null; line = lines.next()) {
                            length += line.length() + 1;
                            Settings.require(length <= 1 << 20, "line " + lines.number() + ": " + SHORT);
                            all.add(line);
                        }
                        return all;
                    }
                }),
                file.toString());
    }

    private static Config parse(List<String> lines, String origin) {
        for (int k = 0; k < lines.size(); k++) {
            Settings.require(
                    !lines.get(k).matches("(.*[{,])?\\s*include\\s*(\"|\\w+\\().*"),
                    origin + ": line " + (k + 1) + ": " + SHORT);
        }
        try {
            return ConfigFactory.parseString(
                            String.join("\n", lines).replaceAll("[\u201C\u201D]", "\"") + "\n",
                            ConfigParseOptions.defaults()
                                    .setSyntax(ConfigSyntax.CONF)
                                    .setOriginDescription(origin))
                    .resolve(ConfigResolveOptions.noSystem());
        } catch (ConfigException e) {
            throw new InputException(
                    e.getMessage()
                            + "; a sweep file has lines such as: ratios = [2, 2.5], and a formula needs double quotes",
                    e);
        }
    }

    private static Config section(Config config, String key) {
        if (config.hasPath(key) && config.getValue(key).valueType() != ConfigValueType.OBJECT) {
            throw new InputException(
                    config.getValue(key).origin().description() + ": " + key + " must be a section in braces");
        }
        return config.hasPath(key) ? config.getConfig(key) : ConfigFactory.empty();
    }

    private static void checkKeys(Config config, List<String> known) {
        for (String key : new TreeSet<>(config.root().keySet())) {
            if (!known.contains(key)) {
                String nearest = known.stream()
                        .min(Comparator.comparingInt(name -> distance(key.toLowerCase(Locale.ROOT), name)))
                        .orElseThrow();
                String advice = distance(key.toLowerCase(Locale.ROOT), nearest) <= 1 + key.length() / 3
                        ? "did you mean '" + nearest + "'?"
                        : "the keys are " + String.join(", ", known);
                throw new InputException(
                        Objects.requireNonNull(config.root().get(key)).origin().description() + ": unknown key '" + key
                                + "'; " + advice);
            }
        }
    }

    /** Levenshtein's distance. */
    private static int distance(String a, String b) {
        int[] row = IntStream.rangeClosed(0, b.length()).toArray();
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.length(); j++) {
                int changed = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(changed, 1 + Math.min(row[j], row[j - 1]));
            }
        }
        return row[b.length()];
    }

    boolean has(String key) {
        return config.hasPath(key);
    }

    @Nullable
    String text(String key) {
        return has(key) ? one(key, text -> text, null) : null;
    }

    /** The keys within the braces of this key; none if it is absent. */
    SweepFile section(String key) {
        return new SweepFile(section(config, key));
    }

    /** The keys in the order of the alphabet. A key that would not do as a path of its own is refused. */
    List<String> keys() {
        List<String> keys = List.copyOf(new TreeSet<>(config.root().keySet()));
        for (String key : keys) {
            at(
                    key,
                    () -> Settings.require(
                            key.matches("[\\p{L}_][\\p{L}\\p{N}_-]*"), "a name has only letters, digits, _ and -"));
        }
        return keys;
    }

    void checkKeys(List<String> known) {
        checkKeys(config, known);
    }

    /** Runs a check of this key, if it is there, and has its error name the line. */
    void at(String key, Runnable check) {
        ConfigValue value = config.root().get(key);
        try {
            if (value != null) {
                check.run();
            }
        } catch (InputException e) {
            throw new InputException(
                    Objects.requireNonNull(value).origin().description() + ": " + key + ": " + e.getMessage(), e);
        }
    }

    /** One value or a list, where {@code "1:5:0.5"} stands for 1 to 5 in steps of 0.5. With no default it is required. */
    <T> List<T> list(String key, Function<String, T> parse, @Nullable String fallback) {
        if (!has(key)) {
            if (fallback == null) {
                throw new InputException("the sweep has no '" + key + "'; set it in the file, or pass --" + key);
            }
            return List.of(parse.apply(fallback));
        }
        ConfigValue value = config.getValue(key);
        List<?> items = value.unwrapped() instanceof List<?> many ? many : List.of(value.unwrapped());
        try {
            if (items.isEmpty()) {
                throw new InputException("the list is empty");
            }
            return items.stream()
                    .map(item -> String.valueOf(item).strip())
                    .flatMap(text -> isText(key) ? Stream.of(text) : expand(text))
                    .map(parse)
                    .distinct()
                    .toList();
        } catch (NumberFormatException | ArithmeticException e) {
            throw new InputException(
                    value.origin().description() + ": " + key + " = " + value.unwrapped()
                            + " is not a number of the kind needed; write it with a decimal point and no units, and put commas between the items of a list, with no quotes around it",
                    e);
        } catch (InputException e) {
            throw new InputException(value.origin().description() + ": " + key + ": " + e.getMessage(), e);
        }
    }

    <T> T one(String key, Function<String, T> parse, @Nullable String fallback) {
        List<T> values = list(key, parse, fallback);
        if (values.size() > 1) {
            throw new InputException(config.getValue(key).origin().description() + ": " + key + " takes one value");
        }
        return values.get(0);
    }

    private static Stream<String> expand(String text) {
        String[] parts = text.split(":", -1);
        if (parts.length != 3) {
            return Stream.of(text);
        }
        BigDecimal from = new BigDecimal(parts[0].strip());
        BigDecimal step = new BigDecimal(parts[2].strip());
        double count = step.signum() <= 0
                ? -1
                : new BigDecimal(parts[1].strip())
                        .subtract(from)
                        .divide(step, MathContext.DECIMAL64)
                        .doubleValue();
        if (count < 0 || count > MOST_VALUES) {
            throw new InputException(
                    "'" + text + "' must be FROM:TO:STEP, rising, with at most " + MOST_VALUES + " values");
        }
        return IntStream.rangeClosed(0, (int) count)
                .mapToObj(k -> from.add(step.multiply(BigDecimal.valueOf(k))).toPlainString());
    }
}
