"""Calls phaseflow's commands with arrays or paths.

Keywords are the flags, with ``_`` for ``-``. True sets a switch, a list is joined by commas, and a dict repeats
its flag. A length is a string with its unit, or a number of metres. Without ``out``, no files are left behind.
"""

from __future__ import annotations

import contextlib
import csv
import html
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = ["PhaseflowError", "Result", "Sweep", "cdi", "fpm", "psf", "ptycho", "solve", "sweep"]
__version__ = "1.1.0"

_ARRAYS = set("matrix phases masks quadratic amplitudes intensities values start truth dark bad_pixels support "
              "positions probe illumination".split())
_LENGTHS = set("wavelength pixel step height distance detector_pixel focus_distance".split())
_ANSWERS = {"header", "index_column"}


class PhaseflowError(Exception):
    """Bad input (``code`` 2) or a failure (1). An answer that cannot be trusted is a ``Result`` instead."""

    def __init__(self, message: str, code: int = 2) -> None:
        super().__init__(message)
        self.code = code


class _Output:
    def __init__(self, folder: Path, text: str) -> None:
        self.report = (folder / "report.html").read_text(encoding="utf-8")
        self.text = text

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        page = html.escape(self.report)
        return f'<iframe sandbox srcdoc="{page}" style="width:100%;height:800px;border:0"></iframe>'


class Result(_Output):
    """The answer ``x`` with its ``status`` and ``explanation``.

    ``fitted`` has the other parts and ``info`` all of result.json. The entries of both are attributes too.
    """

    def __init__(self, folder: Path, text: str) -> None:
        super().__init__(folder, text)
        self.info: dict[str, Any] = json.loads((folder / "result.json").read_text(encoding="utf-8"))
        self.x: NDArray[Any] = np.load(folder / "x.npy")
        self.status: str = self.info["status"]
        self.explanation: str = self.info["explanation"]
        self.fitted: dict[str, Any] = {name: np.load(folder / part) if isinstance(part, str) else part
                                       for name, part in self.info["fitted"].items()}
        self.lit: NDArray[Any] | None = np.load(folder / "lit.npy") if (folder / "lit.npy").exists() else None

    def __getattr__(self, name: str) -> Any:
        for source in ("fitted", "info"):
            if name in vars(self).get(source, ()):
                return vars(self)[source][name]
        raise AttributeError(name)


class Sweep(_Output):
    """``summary`` has a row for each cell and ``trials`` one for each trial, as arrays by the name of the column."""

    def __init__(self, folder: Path, text: str) -> None:
        super().__init__(folder, text)
        self.summary = _table(folder / "summary.csv")
        self.trials = _table(folder / "trials.csv")


def solve(**flags: Any) -> Result:
    """Recovers x from a ``matrix``, ``phases``, ``masks`` or ``quadratic``, and what was measured."""
    return _call(Result, "solve", None, flags)


def ptycho(cxi: str | os.PathLike[str] | None = None, **flags: Any) -> Result:
    """Recovers an object and its probe from a CXI file, or from ``intensities`` and ``positions``."""
    return _call(Result, "ptycho", cxi, flags)


def fpm(**flags: Any) -> Result:
    """Recovers a sharper picture and the pupil from frames under tilted lamps."""
    return _call(Result, "fpm", None, flags)


def psf(**flags: Any) -> Result:
    """Recovers the pupil from a focal stack."""
    return _call(Result, "psf", None, flags)


def cdi(**flags: Any) -> Result:
    """Recovers an object from one oversampled pattern."""
    return _call(Result, "cdi", None, flags)


def sweep(file: str | os.PathLike[str] | None = None, **flags: Any) -> Sweep:
    """Runs a grid of random trials. The same call with the same ``out`` resumes it."""
    return _call(Sweep, "sweep", file, flags)


_Kind = TypeVar("_Kind", Result, Sweep)


def _call(kind: type[_Kind], command: str, file: str | os.PathLike[str] | None, flags: dict[str, Any]) -> _Kind:
    with tempfile.TemporaryDirectory(prefix="phaseflow-") as name:
        scratch = Path(name)
        out = flags.get("out") or scratch / "out"
        if "://" in str(out):
            raise PhaseflowError("out must be a folder of this machine, since the result is read from it")
        given = {**flags, "out": out}
        words: list[str] = [word for key, value in given.items() for word in _words(key, value, scratch)]
        text = _run([_launcher(), command, *words, *([] if file is None else ["--", os.fspath(file)])], scratch)
        if not (Path(out) / "report.html").exists():
            raise PhaseflowError(f"no result was written: {text}")
        return kind(Path(out), "\n".join(line for line in text.splitlines() if name not in line))


def _launcher() -> str:
    """By PHASEFLOW_HOME, beside this file, or on the PATH."""
    home = os.environ.get("PHASEFLOW_HOME")
    own = (Path(home, "submit") if home else Path(__file__).resolve().parents[2]) / "phaseflow"
    found = str(own) if own.is_file() else None if home else shutil.which("phaseflow")
    if found is None:
        raise PhaseflowError("the launcher is missing; set PHASEFLOW_HOME to the folder that has submit/phaseflow", 1)
    return found


def _words(key: str, value: Any, scratch: Path) -> Iterator[str]:
    flag = "--" + key.replace("_", "-")
    if isinstance(value, (bool, np.bool_)):
        yield from [f"{flag}={'yes' if value else 'no'}"] if key in _ANSWERS else [flag] * bool(value)
    elif isinstance(value, (str, os.PathLike)):
        yield f"{flag}={os.fspath(value)}"
    elif isinstance(value, Mapping):
        yield from (f"{flag}={name}={_joined(entry)}" for name, entry in value.items())
    elif value is not None:
        text = _saved(key, value, scratch) if key in _ARRAYS else _joined(value)
        yield f"{flag}={text}{'m' if key in _LENGTHS else ''}"


def _joined(value: Any) -> str:
    return ",".join(map(str, value)) if isinstance(value, (list, tuple, range)) or np.ndim(value) else str(value)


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


def _run(command: list[str], scratch: Path) -> str:
    """Passes progress on as it comes, and returns the summary. An interrupt ends the job and all that it started."""
    with open(scratch / ".summary", "w+", encoding="utf-8", errors="replace") as summary:
        try:
            job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=summary, stderr=subprocess.PIPE,
                                   encoding="utf-8", errors="replace", start_new_session=True)
        except (OSError, ValueError) as error:
            raise PhaseflowError(f"cannot start {command[0]}: {error}", 1) from None
        message = ""
        with job:
            try:
                for line in job.stderr or ():
                    line = line.replace(f"{scratch}{os.sep}", "")
                    if line.startswith(("error: ", "failed: ")):
                        message = line.split(": ", 1)[1].strip()
                    else:
                        sys.stderr.write(line)
                code = job.wait()
            except BaseException:
                _stop(job)
                raise
        if code not in (0, 3):
            raise PhaseflowError(message or f"the job ended with code {code}", code)
        summary.seek(0)
        return summary.read()


def _stop(job: subprocess.Popen[str]) -> None:
    for way in (signal.SIGTERM, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(job.pid, way)
            job.wait(10)
            return


def _table(path: Path) -> dict[str, NDArray[Any]]:
    with open(path, newline="", encoding="utf-8") as file:
        return {name: _column(cells) for name, *cells in zip(*csv.reader(file))}


def _column(cells: list[str]) -> NDArray[Any]:
    if set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    for kind in (np.int64, np.float64):
        with contextlib.suppress(ValueError, OverflowError):
            return np.array([kind(cell or "nan") for cell in cells])
    return np.array(cells)
