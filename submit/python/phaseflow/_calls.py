"""Turns keywords into flags, and arrays into files."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from . import _functions, _jvm, _operator, _session
from ._jvm import PhaseflowError
from ._results import Instance, Result, Sweep

_ARRAYS = set("image matrix phases masks quadratic amplitudes intensities values start truth dark bad_pixels support "
              "positions probe illumination".split())
_PATHS = {*_ARRAYS, "file", "out"}
_LENGTHS = set("wavelength pixel step height distance detector_pixel focus_distance scan_step defocus".split())
_UNITS = {**dict.fromkeys(_LENGTHS, "m"), "voltage": "kV", "convergence_angle": "mrad"}
_SHAPES = {"shape", "scan_shape", "crop", "size"}
_ANSWERS = {"header", "index_column"}
# A flag is given once for each entry, and a sweep file's section has them all.
_SECTIONS = {"rules": "rule", "parameters": "parameter"}

_Kind = TypeVar("_Kind", Result, Sweep, Instance)


def call(kind: type[_Kind], command: str, arguments: Mapping[str, Any]) -> _Kind:
    """``arguments`` are a function's own, with the file and the further flags among them."""
    flags: dict[str, Any] = {**arguments, **arguments["flags"]}
    del flags["flags"]
    with tempfile.TemporaryDirectory(prefix="phaseflow-") as name:
        scratch: Path = Path(name)
        out = flags["out"] = flags.get("out") or scratch / "out"
        if "://" in str(out):
            raise PhaseflowError("out must be a folder of this machine, since the result is read from it")
        file = flags.get("file")
        if kind is Result and file is not None and not Path(str(file).split(":")[0]).is_file() and (
                Path(file).is_dir() or "*" in str(file)):
            raise PhaseflowError("a call solves one scan; for a series, use the phaseflow command")
        words = [command, *_function_words(flags, scratch)]
        operator = flags.pop("matrix") if command == "solve" and _operator.is_operator(flags["matrix"]) else None
        if operator is not None:
            words.append(f"--python-operator={scratch / 'operator'}")
            if flags.get("tolerance") is None and str(getattr(operator, "dtype", "")) in ("float32", "complex64"):
                flags["tolerance"] = _operator.SINGLE_TOLERANCE
        session = flags.pop("spark", None)
        if session is not None:
            # The session's JVM has the working folder that Python had when it started.
            flags.update({key: os.path.abspath(value) for key, value in flags.items() if key in _PATHS
                          and isinstance(value, (str, os.PathLike)) and "://" not in str(value)})
        if command == "solve" and flags.get("step") is not None:
            # Here it is a method's step, and not the length between the planes of a focal stack.
            flags["step"] = str(flags["step"])
        file = flags.pop("file", None)
        words += [word for key, value in flags.items() for word in _words(key, value, scratch)]
        words += [] if file is None else ["--", os.fspath(file)]
        with contextlib.nullcontext() if operator is None else _operator.served(operator, scratch / "operator"):
            text = _run(words, session, scratch)
        if not (Path(out) / kind.LAST_FILE).exists():
            raise PhaseflowError(f"no result was written: {text}")
        return kind(Path(out), "\n".join(line for line in text.splitlines() if name not in line))


def _run(words: list[str], session: Any, scratch: Path) -> str:
    """Returns the command's summary."""
    errors: list[str] = []

    def told(line: str) -> None:
        line = line.replace(f"{scratch}{os.sep}", "")
        if line.startswith(("error: ", "failed: ")):
            errors.append(line.split(": ", 1)[1].strip())
        else:
            sys.stderr.write(line)

    on_spark = words[0] == "sweep" or any("://" in word or word.startswith(("--master", "--conf")) for word in words)
    code, text = _jvm.run(words, told, on_spark=on_spark) if session is None else _session.run(session, words, told)
    if code not in (0, 3):
        raise PhaseflowError(_in_keywords(errors[-1]) if errors else f"the job ended with code {code}", code)
    return text


def _function_words(flags: dict[str, Any], scratch: Path) -> list[str]:
    """Puts the name of each function among the methods in its place, and returns the flags that bring the functions."""
    methods = flags.get("methods")
    if not (callable(methods) or isinstance(methods, (list, tuple))):
        return []
    if flags.get("spark") is not None:
        _session.package(flags["spark"])
    words, flags["methods"] = [], []
    for place, method in enumerate([methods] if callable(methods) else methods):
        if callable(method):
            words.append(f"--python-function={scratch / str(place)}")
            method = _functions.saved(method, scratch / str(place), _functions.interpreters(flags))
        flags["methods"].append(method)
    return words


def _in_keywords(message: str) -> str:
    unknown = re.match(r"Unknown options?: '--([\w-]+).*?(; did you mean [^?]*\?)?( \(see .*)?$", message, re.DOTALL)
    if not unknown:
        return message
    return f"there is no keyword {unknown[1]}{unknown[2] or ''}".replace("--", "").replace("-", "_")


def _words(key: str, value: Any, scratch: Path) -> Iterator[str]:
    flag = "--" + _SECTIONS.get(key, key).replace("_", "-")
    if isinstance(value, (bool, np.bool_)):
        yield from [f"{flag}={'yes' if value else 'no'}"] if key in _ANSWERS else [flag] * bool(value)
    elif isinstance(value, (str, os.PathLike)):
        yield f"{flag}={os.fspath(value)}"
    elif isinstance(value, Mapping):
        yield from (f"{flag}={entry}" for entry in _entries(value, 0))
    elif callable(value) and key not in _ARRAYS:
        raise PhaseflowError(f"{key} cannot be a function; a function goes among the methods of a sweep")
    elif key in _ARRAYS and value is not None:
        yield f"{flag}={_saved(key, value, scratch)}"
    elif value is not None:
        yield f"{flag}={_joined(value, _UNITS.get(key, ''), 'x' if key in _SHAPES else ',')}"


def _entries(mapping: Mapping[str, Any], depth: int) -> Iterator[str]:
    """Each NAME=VALUE, with dots between the names of nested dicts. The keys of a rule may have _ for -."""
    for name, value in mapping.items():
        name = name.replace("_", "-") if depth == 1 else name
        if isinstance(value, Mapping):
            yield from (f"{name}.{entry}" for entry in _entries(value, depth + 1))
        else:
            yield f"{name}={_joined(value, '', ',')}"


def _joined(value: Any, unit: str, between: str) -> str:
    """A whole number is written as one, so that 1e3 can count iterations."""
    several = isinstance(value, (list, tuple, range)) or (isinstance(value, np.ndarray) and value.ndim == 1)
    return between.join(entry if isinstance(entry, str) else
                        f"{int(entry) if isinstance(entry, float) and entry.is_integer() else entry}{unit}"
                        for entry in (value if several else [value]))


def _saved(key: str, value: Any, scratch: Path) -> str:
    """A SciPy matrix stays sparse, and what a masked array hides is missing."""
    try:
        with open(scratch / key, "wb") as file:
            if hasattr(value, "tocoo"):
                entries = value.tocoo()
                np.savez(file, format="coo", shape=entries.shape, row=entries.row, col=entries.col, data=entries.data)
            else:
                masked = isinstance(value, np.ma.MaskedArray)
                array = np.where(value.mask, np.nan, value.data) if masked else np.asarray(value)
                if array.dtype.kind not in "biufc":
                    raise ValueError(f"its type is {array.dtype}")
                np.save(file, array)
    except ValueError as error:
        raise PhaseflowError(f"{key} must be a path or an array of numbers: {error}") from None
    return str(scratch / key)
