package io.phaseflow.spark.internal.report;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigSyntax;
import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.format.text.Csv;
import io.phaseflow.spark.internal.storage.Location;
import java.io.IOException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes and reads the JSON files of the output. It is written here because Spark rejects a second Jackson. */
public final class Json {
    private Json() {}

    /** An object whose fields keep their order. */
    public static final class Builder {
        private final Map<String, Object> fields = new LinkedHashMap<>();

        public Builder put(String name, Object value) {
            fields.put(name, value);
            return this;
        }

        public Map<String, Object> map() {
            return fields;
        }
    }

    /** One field to a line. A number that is not finite is null. */
    public static String text(Map<String, ?> object) {
        return fields(object).collect(Collectors.joining(",\n  ", "{\n  ", "\n}\n"));
    }

    private static Stream<String> fields(Map<?, ?> object) {
        return object.entrySet().stream().map(field -> value(field.getKey()) + ": " + value(field.getValue()));
    }

    private static String value(Object value) {
        if (value instanceof Map<?, ?> object) {
            return fields(object).collect(Collectors.joining(", ", "{", "}"));
        }
        if (value instanceof Collection<?> list) {
            return list.stream().map(Json::value).collect(Collectors.joining(", ", "[", "]"));
        }
        if (value instanceof Double number) {
            return Double.isFinite(number) ? Csv.number(number) : "null";
        }
        if (value instanceof Number || value instanceof Boolean) {
            return value.toString();
        }
        StringBuilder text = new StringBuilder("\"");
        (value instanceof Enum<?> constant ? Names.of(constant) : value.toString())
                .chars()
                .forEach(c -> text.append(
                        c < ' ' || c > '~'
                                ? String.format(Locale.ROOT, "\\u%04x", c)
                                : (c == '"' || c == '\\' ? "\\" : "") + (char) c));
        return text.append('"').toString();
    }

    public static Map<String, Object> read(Location file) throws IOException {
        try {
            return ConfigFactory.parseString(
                            file.readText(), ConfigParseOptions.defaults().setSyntax(ConfigSyntax.JSON))
                    .root()
                    .unwrapped();
        } catch (ConfigException e) {
            throw new InputException(file + " is damaged; restore it, or choose another --out", e);
        }
    }
}
