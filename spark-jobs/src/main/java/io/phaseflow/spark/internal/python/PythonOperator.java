package io.phaseflow.spark.internal.python;

import io.phaseflow.Operator;
import io.phaseflow.Signal;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** A linear operator in the Python process that called. Its products go through two named pipes, whose names begin with {@code stem}. */
public record PythonOperator(String stem, int rows, int columns, boolean isComplex) implements Operator {
    /** The columns of one solve run on several threads, and the pipes carry one product at a time. */
    private static final Object PIPES = new Object();

    @Override
    public Signal apply(Signal x) {
        return product("matvec", x);
    }

    @Override
    public Signal adjoint(Signal y) {
        return product("rmatvec", y);
    }

    private Signal product(String kind, Signal v) {
        synchronized (PIPES) {
            try (OutputStream out = new BufferedOutputStream(new FileOutputStream(stem + ".requests"));
                    InputStream in = new BufferedInputStream(new FileInputStream(stem + ".replies"))) {
                Wire.write(out, kind);
                Wire.write(out, v.realParts());
                Wire.write(out, v.isComplex() ? v.imaginaryParts() : new double[0]);
                out.flush();
                return Wire.readReply(in, "the operator's " + kind);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
