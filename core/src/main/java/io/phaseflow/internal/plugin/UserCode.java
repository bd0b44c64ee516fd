package io.phaseflow.internal.plugin;

import io.phaseflow.InputException;
import java.lang.reflect.InvocationTargetException;
import java.util.concurrent.Callable;

/** Turns whatever a user's code throws into one error that names it. */
public final class UserCode {
    private UserCode() {}

    public static <T> T call(String name, Callable<T> code) {
        try {
            return code.call();
        } catch (Exception | Error e) {
            throw failure(name, e);
        }
    }

    /** The error for what was thrown, with the line of the user's code that it came from. */
    public static InputException failure(String name, Throwable thrown) {
        boolean wrapped = thrown instanceof InvocationTargetException || thrown instanceof ExceptionInInitializerError;
        Throwable cause = wrapped && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (cause instanceof InputException input) {
            return input;
        }
        String place = "";
        for (StackTraceElement frame : cause.getStackTrace()) {
            if (!frame.getClassName().matches("(java|jdk|io\\.phaseflow\\.internal)\\..*")) {
                place = frame.getLineNumber() > 0 ? " at " + frame.getFileName() + ":" + frame.getLineNumber() : "";
                break;
            }
        }
        return new InputException(
                name + " threw " + cause.toString().lines().findFirst().orElse("") + place, cause);
    }
}
