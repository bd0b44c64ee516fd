"""Hands the Python functions among a sweep's methods to the JVM."""

from __future__ import annotations

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _digest, _shipping, _worker
from ._jvm import PhaseflowError

_LIMITS = ("max_iterations", "max_seconds")


def interpreters(flags: dict[str, Any]) -> list[str]:
    """The commands that a task tries: the caller's own Python, and before it any that PySpark's executors use."""
    session = flags.get("spark")
    master = session.sparkContext.master if session is not None else str(flags.get("master") or "local")
    named = session.sparkContext.pythonExec if session is not None else os.environ.get("PYSPARK_PYTHON")
    order = [sys.executable, named] if master.split("[")[0] == "local" else [named, sys.executable]
    return list(dict.fromkeys(command for command in [*order, "python3"] if command))


def _name(function: Any) -> str:
    if isinstance(function, functools.partial) and not hasattr(function, "__name__"):
        return _name(function.func)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def _keywords(name: str, function: Callable[..., Any]) -> list[str]:
    """The arguments after A, b and rng that a sweep can set: those with a number for their default, and the limits."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return []
    try:
        taken = signature.bind(None, None, None).arguments
    except TypeError as error:
        raise PhaseflowError(f"{name} must take (A, b, rng), with defaults for any more arguments: {error}") from None
    return [key for key, argument in signature.parameters.items()
            if key not in taken and (key in _LIMITS or (isinstance(argument.default, (int, float))
                                                        and not isinstance(argument.default, bool)))]


def saved(function: Callable[..., Any], file: Path, commands: list[str]) -> str:
    """Writes the file that ``PythonFunction`` reads, and returns the function's name."""
    name = _name(function)
    keywords = _keywords(name, function)
    try:
        Path(f"{file}.pickle").write_bytes(_shipping.packed(function))
        digest = _digest.digest(function)
    except Exception as error:
        raise PhaseflowError(f"{name} refers to something that cannot be sent to a task: {error}") from None
    file.write_text(json.dumps({"name": name, "digest": digest, "keywords": keywords, "interpreters": commands,
                                "worker": inspect.getsource(_worker)}), encoding="utf-8")
    return name
