package io.phaseflow.spark;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.phaseflow.spark.internal.cli.Commands;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** All that a user's program can rely on, a line for each: signatures, flags, and the fields of what is written. */
final class Surface {
    private Surface() {}

    /** Prints the list, given an empty folder to work in. */
    public static void main(String[] args) throws IOException {
        list(Path.of(args[0])).forEach(System.out::println);
    }

    static Set<String> list(Path folder) throws IOException {
        Set<String> lines = new TreeSet<>();
        new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS).importPackages("io.phaseflow").stream()
                        .filter(type -> !type.getPackageName().contains("internal"))
                        .map(type -> type.reflect())
                        .filter(type -> Modifier.isPublic(type.getModifiers()))
                        .forEach(type -> {
                            lines.add(type.toGenericString());
                            Stream.of(type.getGenericInterfaces())
                                    .forEach(face -> lines.add(type.getName() + " implements " + face.getTypeName()));
                            Stream.of(type.getFields()).forEach(field -> lines.add(field.toGenericString()));
                            Stream.of(type.getConstructors(), type.getDeclaredMethods())
                                    .flatMap(Stream::of)
                                    .filter(member -> Modifier.isPublic(member.getModifiers()))
                                    .forEach(member -> lines.add(member.toGenericString()));
                        });
        for (String command : matches("(?m)^  ([a-z]+)  ", run(folder, "--help"))) {
            matches("(?m)^ {2,6}(?:-., )?(--[a-z-]+)", run(folder, command + " --help"))
                    .forEach(flag -> lines.add(command + " " + flag));
        }
        run(folder, "simulate --model real --n 4 --m 60 --columns 2 --out ~s");
        run(folder, "solve --matrix ~s/A.npy --amplitudes ~s/b.npy --truth ~s/x.npy --holdout 0.2 --out ~o");
        run(folder, "sweep --model real --n 4 --ratios 8 --trials 1 --master local[1] --out ~o2");
        matches("\"([a-z_]+)\" ?:", Files.readString(folder.resolve("o/result.json")))
                .forEach(field -> lines.add("result.json " + field));
        for (String name : List.of(
                "o/history.csv",
                "o/columns.csv",
                "o2/trials.csv",
                "o2/summary.csv",
                "o2/timings.csv",
                "o2/thresholds.csv")) {
            String[] header = Files.readAllLines(folder.resolve(name)).get(0).split(",");
            for (int k = 0; k < header.length; k++) {
                lines.add(Path.of(name).getFileName() + " " + k + " " + header[k]);
            }
        }
        return lines;
    }

    private static List<String> matches(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    private static String run(Path folder, String line) {
        StringWriter out = new StringWriter();
        Commands.run(
                line.replace("~", folder + "/").split(" "), new PrintWriter(out), new PrintWriter(new StringWriter()));
        return out.toString();
    }
}
