package io.phaseflow.spark.internal.cli;

import io.phaseflow.spark.internal.format.text.TextOptions;
import io.phaseflow.spark.internal.format.text.TextOptions.Answer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that settle an ambiguous text file. */
final class TextFlags {
    @Option(names = "--decimal", paramLabel = "point|comma", description = "The decimal separator of text files.")
    private TextOptions.@Nullable Decimal decimal;

    @Option(names = "--header", paramLabel = "yes|no", description = "Whether a first line of numbers is a header.")
    private @Nullable Answer header;

    @Option(
            names = "--index-column",
            paramLabel = "yes|no",
            description = "Whether the first column of a table is an index.")
    private @Nullable Answer indexColumn;

    TextOptions options() {
        return new TextOptions(decimal, header, indexColumn);
    }
}
