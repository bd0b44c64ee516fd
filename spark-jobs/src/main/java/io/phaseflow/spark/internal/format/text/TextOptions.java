package io.phaseflow.spark.internal.format.text;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** What a user can say about a text file whose layout is ambiguous. Null leaves it to the reader. */
public record TextOptions(
        @Nullable Decimal decimal,
        @Nullable Answer header,
        @Nullable Answer indexColumn) implements Serializable {
    public static final TextOptions DETECT = new TextOptions(null, null, null);

    /** The decimal separator. */
    public enum Decimal {
        POINT,
        COMMA
    }

    /** Whether a file has some feature. */
    public enum Answer {
        YES,
        NO
    }
}
