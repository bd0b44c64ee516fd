package io.phaseflow.internal.simulation;

import io.phaseflow.MatrixEnsemble;
import io.phaseflow.internal.plugin.Plugin;
import io.phaseflow.internal.settings.MethodNames;
import io.phaseflow.internal.settings.Names;
import io.phaseflow.internal.settings.Settings;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An ensemble as the user names it: one of ours, or the class that {@code drawnBy} holds. */
public record EnsembleChoice(Ensemble kind, @Nullable Plugin drawnBy) implements Serializable {
    public static EnsembleChoice named(String name) {
        if (Names.isConstant(Ensemble.class, name)) {
            return new EnsembleChoice(Names.parse(Ensemble.class, name), null);
        }
        Plugin own = MethodNames.plugin(name, Names.all(Ensemble.class), Map.of());
        Settings.require(own.is(MatrixEnsemble.class), own.name() + " is no " + MatrixEnsemble.class.getName());
        return new EnsembleChoice(Ensemble.GIVEN, own);
    }

    public String name() {
        return drawnBy != null ? drawnBy.name() : Names.of(kind);
    }
}
