package io.phaseflow.spark.internal.cli;

import io.phaseflow.InputException;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.spark.internal.array.ArrayFile;
import io.phaseflow.spark.internal.array.NdArray;
import io.phaseflow.spark.internal.array.Shapes;
import io.phaseflow.spark.internal.array.Slab;
import io.phaseflow.spark.internal.array.SparseArray;
import io.phaseflow.spark.internal.array.Views;
import io.phaseflow.spark.internal.format.ArrayRef;
import io.phaseflow.spark.internal.format.Formats;
import io.phaseflow.spark.internal.format.text.Csv;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Lists the arrays of a file. */
@Command(description = "Lists a file's arrays with their shape, type, range and number of NaN.")
final class InspectCommand implements Commands.Action {
    /** So many values are read in about a second. */
    private static final long QUICK = 1 << 25;

    @Parameters(paramLabel = "FILE", description = "A file, folder or glob; FILE:name shows one array.")
    private String name = "";

    @Option(names = "--range", description = "Read all values for their range, however long that takes.")
    private boolean range;

    @Mixin
    private TextFlags text;

    @Mixin
    ConfFlags conf;

    @Override
    public int run(PrintWriter out, PrintWriter err) throws IOException {
        ArrayRef ref = ArrayRef.parse(name);
        try (ArrayFile file = Formats.open(ref, text.options())) {
            List<String> names = ref.name().isEmpty() ? file.names() : List.of(ref.name());
            List<InputException> failures = new ArrayList<>();
            long left = QUICK;
            for (String array : names) {
                try {
                    NdArray found = file.get(array);
                    boolean scans = range || !ref.name().isEmpty() || found.size() <= left;
                    left -= scans ? found.size() : 0;
                    out.println(
                            printable(array.isEmpty() ? ref.location().name() : array) + "  " + describe(found, scans)
                                    + (file.unit(array).isEmpty() ? "" : " in " + printable(file.unit(array))));
                    out.flush();
                } catch (InputException e) {
                    failures.add(e);
                }
            }
            if (ref.name().isEmpty()) {
                file.others().forEach((other, what) -> out.println(printable(other) + "  not numeric: " + what));
                file.unreadable().forEach((other, why) -> out.println(printable(other + "  not read: " + why)));
            }
            file.notes().forEach(note -> err.println("note: " + note));
            if (!failures.isEmpty()) {
                throw failures.get(0);
            }
            if (names.isEmpty() && !file.unreadable().isEmpty()) {
                file.get(file.unreadable().keySet().iterator().next());
            }
            if (names.isEmpty() && file.others().isEmpty()) {
                throw new InputException(ref + ": it holds no array");
            }
        }
        return 0;
    }

    private static String rounded(double value) {
        return Csv.number(Double.isFinite(value) ? new BigDecimal(value, new MathContext(6)).doubleValue() : value);
    }

    private static String printable(String name) {
        return name.replaceAll("\\p{Cntrl}", "?");
    }

    private static String describe(NdArray array, boolean scans) throws IOException {
        DoubleSummaryStatistics range = new DoubleSummaryStatistics();
        long[] missing = {0};
        Shapes.Action<Slab> scan = slab -> {
            double[] im = slab.im();
            for (int i = 0; i < slab.re().length; i++) {
                double value = im == null ? slab.re()[i] : Math.hypot(slab.re()[i], im[i]);
                if (Double.isNaN(value)) {
                    missing[0]++;
                } else {
                    range.accept(value);
                }
            }
        };
        SparseArray sparse = array.sparse();
        String type = array.complex() ? "complex" + 16 * array.scalar().written(true).bytes : Names.of(array.scalar());
        if (!scans && sparse == null) {
            return Shapes.text(array.shape()) + "  " + type + "  (--range reads its values)";
        }
        if (sparse == null) {
            Shapes.forEachSlab(array.columnMajor() ? Views.reversed(array) : array, scan);
        } else {
            scan.accept(sparse.values());
            scan.accept(Slab.zeros(sparse.values().re().length < array.size() ? 1 : 0, false));
            type = "sparse " + type + " (" + sparse.values().re().length + " stored)";
        }
        String span = range.getCount() == 0
                ? "no values"
                : (array.complex() ? "modulus " : "range ") + rounded(range.getMin()) + " to "
                        + rounded(range.getMax());
        return Shapes.text(array.shape()) + "  " + type + "  " + span + "  " + missing[0] + " NaN";
    }
}
