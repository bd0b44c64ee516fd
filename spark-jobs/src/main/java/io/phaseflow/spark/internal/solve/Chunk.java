package io.phaseflow.spark.internal.solve;

import io.phaseflow.Status;
import io.phaseflow.internal.solver.Flaws;
import io.phaseflow.internal.solver.Names;
import io.phaseflow.internal.solver.Solution;
import io.phaseflow.internal.solver.Step;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The answers for consecutive columns. Its bytes are what a task returns and what a checkpoint stores. */
record Chunk(int first, List<Column> columns) {
    byte[] encode() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeInt(first);
        out.writeInt(columns.size());
        for (int k = 0; k < columns.size(); k++) {
            Solution s = columns.get(k).solution();
            Numbers.write(s.x(), out);
            out.writeInt(s.n());
            out.writeUTF(Names.of(s.status()));
            out.writeUTF(s.explanation());
            out.writeDouble(s.residual());
            out.writeDouble(s.holdout());
            out.writeDouble(s.energy());
            out.writeInt(s.passes());
            out.writeInt(s.iterations());
            List<Step> history = first + k < Column.WITH_HISTORY ? s.history() : List.of();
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
            out.writeByte(column.solution().narrowBits());
        }
        return bytes.toByteArray();
    }

    static Chunk decode(byte[] bytes) throws IOException {
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
        int first = in.readInt();
        List<Column> columns = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            Solution solution = new Solution(
                    Numbers.read(in),
                    in.readInt(),
                    Names.parse(Status.class, in.readUTF()),
                    in.readUTF(),
                    in.readDouble(),
                    in.readDouble(),
                    in.readDouble(),
                    in.readInt(),
                    in.readInt(),
                    history(in),
                    new Flaws(in.readLong(), in.readLong(), in.readLong(), in.readLong()),
                    in.readBoolean(),
                    0);
            columns.add(new Column(solution, Names.parse(Column.Condition.class, in.readUTF())));
        }
        // Release 1.0.0 wrote nothing more.
        for (int k = 0; in.available() > 0; k++) {
            columns.set(
                    k,
                    new Column(
                            columns.get(k).solution().withNarrowBits(in.readByte()),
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
