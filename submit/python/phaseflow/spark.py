"""Solves a PySpark DataFrame, in the session that it belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from . import PhaseflowError, _session

_ENUMS = {"init": "Init", "eigensolver": "Eigensolver", "signal": "Field", "loss": "Loss", "precision": "Precision"}
_PLAIN = {"max_iterations": int, "seed": int, "modes": int, "starts": int, "sparse": int, "max_seconds": float,
          "tolerance": float, "holdout": float, "saturation": float, "nonnegative": bool,
          "method": str, "coefficient": str, "start_weight": str}


def solve(table: Any, features: str | Sequence[str], *, amplitudes: str | None = None, intensities: str | None = None,
          **options: Any) -> Any:
    """Returns a DataFrame with a row for each unknown: index, re, im, status, residual and explanation.

    ``features`` are columns of numbers, arrays or ML vectors. The options are the flags of ``solve``.
    """
    if (amplitudes is None) == (intensities is None):
        raise PhaseflowError("name one column, as amplitudes or as intensities")
    session = table.sparkSession
    java = _session.package(session)
    call = java.spark.DataFrames.solveAmplitudes if intensities is None else java.spark.DataFrames.solveIntensities
    names = [features] if isinstance(features, str) else list(features)
    try:
        return type(table)(call(table._jdf, names, amplitudes or intensities, _options(session, options)), session)
    except Exception as error:
        cause = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
        if cause is not None and cause.getClass().getName() == "io.phaseflow.InputException":
            raise PhaseflowError(cause.getMessage()) from None
        raise


def _options(session: Any, options: dict[str, Any]) -> Any:
    java = session.sparkContext._jvm.io.phaseflow
    builder = java.Options.builder()
    for name, value in options.items():
        first, *rest = name.split("_")
        if name in ("parameter", "parameters", "step"):
            for parameter, number in ({name: value} if name == "step" else value).items():
                builder.parameter(parameter, float(number))
            continue
        if name in _ENUMS:
            argument = _constant(getattr(java, _ENUMS[name]), name, value)
        elif name in _PLAIN:
            argument = _PLAIN[name](value)
        elif name == "fit":
            terms = [term for term in (value.split(",") if isinstance(value, str) else value) if term != "none"]
            argument = session.sparkContext._gateway.new_array(java.Term, len(terms))
            for place, term in enumerate(terms):
                argument[place] = _constant(java.Term, name, term)
        else:
            known = ", ".join([*_ENUMS, *_PLAIN, "fit", "step", "parameter"])
            raise PhaseflowError(f"there is no option {name}; there are {known}")
        getattr(builder, first + "".join(word.title() for word in rest))(argument)
    return builder.build()


def _constant(kind: Any, name: str, value: str) -> Any:
    known = {constant.name().lower().replace("_", "-"): constant for constant in kind.values()}
    if value not in known:
        raise PhaseflowError(f"{name} is one of {', '.join(known)}, not {value!r}")
    return known[value]
