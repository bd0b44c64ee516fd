package io.phaseflow.spark.internal.format;

import io.phaseflow.InputException;
import io.phaseflow.spark.internal.storage.Location;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The data files of a folder or glob by name, with numbers compared by value; and the notes that lie beside them. */
record FileOrder(List<Location> members, List<Location> sidecars) {
    private static final Pattern NUMBER = Pattern.compile("([+-]?)(\\d+)((?:\\.\\d+)*)(e[+-]\\d\\d?(?!\\d))?");
    private static final Pattern NOTE = Pattern.compile(
            "(?i).*\\.(txt|md|log|json|xml|ini|cfg|ya?ml|toml|pdf|docx?|rtf|html?|db|csv|xlsx?|m|py)|readme|notes|license");
    private static final Pattern PICTURE =
            Pattern.compile("(?i).*\\.(png|jpe?g|tiff?|bmp|p[gp]m|fits?)(\\.gz|\\.bz2)?");

    private static final Pattern REFERENCE = Pattern.compile(
            "(?i)(.*[^a-z])?(darks?|dark_?(field|frame)|flats?|flat_?field|white|background|bkg|bg|mask|blank|gain|ref|reference)([^a-z].*)?");

    static FileOrder of(List<Location> entries) {
        // The data are the files that cannot be notes, or else those of the commonest kind.
        List<Location> sure = entries.stream()
                .filter(entry -> !NOTE.matcher(entry.name()).matches())
                .toList();
        Map<String, Long> kinds = (sure.isEmpty() ? entries : sure)
                .stream().collect(Collectors.groupingBy(entry -> stem(entry.name()), Collectors.counting()));
        boolean pictures =
                sure.stream().anyMatch(entry -> PICTURE.matcher(entry.name()).matches());
        Map<Boolean, List<Location>> parts = entries.stream()
                .collect(Collectors.partitioningBy(
                        entry -> NOTE.matcher(entry.name()).matches()
                                && (sure.isEmpty()
                                        ? kinds.size() > 1
                                                && entry.name()
                                                        .matches(
                                                                "(?i)(readme|notes?|license|metadata|info)\\b.*|.*\\.(?!txt|csv|xlsx)\\w+")
                                        : pictures
                                                || !kinds.containsKey(stem(entry.name()))
                                                || !entry.name().matches("(?i).*\\.(csv|xlsx)"))));
        List<Location> data = parts.getOrDefault(false, List.of());
        return data.isEmpty()
                ? new FileOrder(sorted(entries), List.of())
                : new FileOrder(sorted(data), sorted(parts.getOrDefault(true, List.of())));
    }

    /** Refuses a dark or flat frame that lies among numbered frames. */
    void requireOneKind(Location folder) {
        Map<Boolean, List<String>> names = members.stream()
                .map(Location::name)
                .collect(Collectors.partitioningBy(
                        name -> REFERENCE.matcher(name).matches()));
        List<String> odd = names.getOrDefault(true, List.of());
        if (!odd.isEmpty() && odd.size() < members.size()) {
            throw new InputException(odd.get(0) + " is named unlike the frames in " + folder.name() + ", such as "
                    + Objects.requireNonNull(names.get(false)).get(0)
                    + "; pick those with a glob, and pass a dark frame as --dark");
        }
    }

    private static String skeleton(String text) {
        return NUMBER.matcher(text).replaceAll("#");
    }

    private static String stem(String name) {
        return skeleton(name.replaceFirst("\\.\\p{Alpha}\\w*$", ""));
    }

    private static List<Location> sorted(List<Location> entries) {
        Map<String, List<MatchResult>> slots = new HashMap<>();
        entries.stream()
                .map(Location::toString)
                .forEach(path -> NUMBER.matcher(path)
                        .results()
                        .forEach(number -> slots.computeIfAbsent(
                                        skeleton(path.substring(0, number.start())), slot -> new ArrayList<>())
                                .add(number)));
        Map<String, Slot> kinds = new HashMap<>();
        slots.forEach((before, numbers) -> kinds.put(before, Slot.of(before, numbers)));
        return entries.stream()
                .map(entry -> Map.entry(key(entry.toString(), kinds), entry))
                .sorted(Map.Entry.<Token[], Location>comparingByKey(Arrays::compare)
                        .thenComparing(entry -> entry.getValue().toString()))
                .map(Map.Entry::getValue)
                .toList();
    }

    /** What the numbers after some text are, judged by all names that have one there. */
    private record Slot(boolean signed, boolean decimal) {
        /** A hyphen is a minus unless it only ever joins a word to its number. A point is decimal unless it joins counters, as 1.9 and 1.10 show. */
        static Slot of(String before, List<MatchResult> numbers) {
            // Nobody writes minus zero, so a hyphen before a zero counter joins it too.
            boolean counter = numbers.stream().anyMatch(number -> number.group().matches("-0+"));
            return new Slot(
                    (!before.matches("(?s).*[\\p{L}#)\\]]") && !counter)
                            || numbers.stream()
                                    .anyMatch(number -> !number.group(1).equals("-")),
                    numbers.stream().allMatch(number -> number.group(3).lastIndexOf('.') <= 0)
                            && (numbers.stream()
                                                    .map(number ->
                                                            number.group(3).length())
                                                    .distinct()
                                                    .count()
                                            == 1
                                    || numbers.stream()
                                            .noneMatch(number -> number.group(3).matches("\\.\\d+0"))));
        }
    }

    private record Token(String text, BigDecimal value) implements Comparable<Token> {
        @Override
        public int compareTo(Token other) {
            return text.equals(other.text) ? value.compareTo(other.value) : text.compareTo(other.text);
        }
    }

    private static Token[] key(String path, Map<String, Slot> kinds) {
        List<Token> tokens = new ArrayList<>();
        int done = 0;
        for (MatchResult number : NUMBER.matcher(path).results().toList()) {
            Slot slot = Objects.requireNonNull(kinds.get(skeleton(path.substring(0, number.start()))));
            String text = path.substring(done, number.start()) + "0";
            String digits = path.substring(number.start(slot.signed ? 1 : 2), number.end());
            for (String part : slot.decimal ? new String[] {digits} : digits.split("\\.", -1)) {
                tokens.add(new Token(text, new BigDecimal(part)));
                text = ".0";
            }
            done = number.end();
        }
        // Without its ending, s.tif comes before s (2).tif.
        String rest = path.substring(done);
        int dot = rest.lastIndexOf('.') > rest.lastIndexOf('/') ? rest.lastIndexOf('.') : rest.length();
        tokens.add(new Token(rest.substring(0, dot) + "\0" + rest.substring(dot), BigDecimal.ZERO));
        return tokens.toArray(Token[]::new);
    }
}
