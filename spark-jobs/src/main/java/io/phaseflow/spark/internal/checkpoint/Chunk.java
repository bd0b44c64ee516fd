package io.phaseflow.spark.internal.checkpoint;

import io.phaseflow.Status;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.solver.Column;
import io.phaseflow.internal.solver.Fitted;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import io.phaseflow.internal.verdict.Verdict;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The answers for consecutive columns. Its bytes are what a task returns and what a checkpoint stores. */
public record Chunk(int first, List<Column> columns) {
    /** Only the first columns keep their history. */
    public byte[] encode() {
        return encode(Column.WITH_HISTORY);
    }

    public byte[] encodeWhole() {
        return encode(Integer.MAX_VALUE);
    }

    private byte[] encode(int withHistory) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            write(new DataOutputStream(bytes), withHistory);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private void write(DataOutputStream out, int withHistory) throws IOException {
        out.writeInt(first);
        out.writeInt(columns.size());
        for (int k = 0; k < columns.size(); k++) {
            Solution s = columns.get(k).solution();
            Numbers.write(s.x(), out);
            out.writeInt(s.n());
            out.writeUTF(Names.of(s.status()));
            out.writeUTF(s.explanation());
            out.writeDouble(s.residual());
            out.writeDouble(s.residuals().holdout());
            out.writeDouble(s.residuals().energy());
            out.writeInt(s.passes());
            out.writeInt(s.trace().iterations());
            List<Step> history = first + k < withHistory ? s.trace().history() : List.of();
            out.writeInt(history.size());
            for (Step step : history) {
                out.writeUTF(step.stage());
                out.writeInt(step.passes());
                out.writeDouble(step.residual());
            }
            for (long count : new long[] {
                s.flaws().missing(),
                s.flaws().negative(),
                s.flaws().zeroRows(),
                s.flaws().saturated()
            }) {
                out.writeLong(count);
            }
            out.writeBoolean(s.conjugateAmbiguous());
            out.writeUTF(Names.of(columns.get(k).condition()));
        }
        for (Column column : columns) {
            out.writeByte(column.solution().trace().narrowBits());
        }
        for (Column column : columns) {
            Fitted fitted = column.solution().fitted();
            out.writeDouble(column.solution().verdict().expectedError());
            out.writeInt(fitted.unseen());
            out.writeUTF(String.join("\n", fitted.corrections()));
            out.writeInt(fitted.parts().size());
            for (Map.Entry<String, double[]> part : fitted.parts().entrySet()) {
                out.writeUTF(part.getKey());
                Numbers.write(part.getValue(), out);
            }
        }
    }

    public static Chunk decode(byte[] bytes) {
        try {
            return read(new DataInputStream(new ByteArrayInputStream(bytes)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Chunk read(DataInputStream in) throws IOException {
        int first = in.readInt();
        List<Column> columns = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            double[] x = Numbers.read(in);
            int n = in.readInt();
            Verdict verdict = new Verdict(Names.parse(Status.class, in.readUTF()), in.readUTF());
            Solution.Residuals residuals = new Solution.Residuals(in.readDouble(), in.readDouble(), in.readDouble());
            Solution.Trace trace = new Solution.Trace(in.readInt(), in.readInt(), history(in), 0);
            Flaws flaws = new Flaws(in.readLong(), in.readLong(), in.readLong(), in.readLong());
            columns.add(new Column(
                    new Solution(x, n, in.readBoolean(), verdict, residuals, trace, flaws, Fitted.NOTHING),
                    Names.parse(Column.Condition.class, in.readUTF())));
        }
        // Release 1.0.0 wrote nothing more.
        for (int k = 0; k < columns.size() && in.available() > 0; k++) {
            Solution s = columns.get(k).solution();
            columns.set(
                    k,
                    new Column(
                            s.with(new Solution.Trace(
                                    s.passes(),
                                    s.trace().iterations(),
                                    s.trace().history(),
                                    in.readByte())),
                            columns.get(k).condition()));
        }
        for (int k = 0; in.available() > 0; k++) {
            Solution s = columns.get(k).solution();
            Verdict verdict = new Verdict(s.status(), s.explanation(), in.readDouble());
            int unseen = in.readInt();
            List<String> mended = in.readUTF().lines().toList();
            Map<String, double[]> parts = new TreeMap<>();
            for (int left = in.readInt(); left > 0; left--) {
                parts.put(in.readUTF(), Numbers.read(in));
            }
            columns.set(
                    k,
                    new Column(
                            s.with(verdict).with(s.x(), s.n(), new Fitted(parts, mended, unseen)),
                            columns.get(k).condition()));
        }
        return new Chunk(first, columns);
    }

    private static List<Step> history(DataInputStream in) throws IOException {
        List<Step> steps = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            steps.add(new Step(steps.size(), in.readUTF(), in.readInt(), in.readDouble()));
        }
        return steps;
    }
}
