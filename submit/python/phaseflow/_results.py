"""What the calls return."""

from __future__ import annotations

import contextlib
import csv
import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


class _Output:
    LAST_FILE = "report.html"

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
    """Tables as arrays by the name of the column.

    ``summary`` has a row for each cell, ``trials`` one for each trial, and ``thresholds`` one for each curve and rate.
    """

    def __init__(self, folder: Path, text: str) -> None:
        super().__init__(folder, text)
        self.summary = _table(folder / "summary.csv")
        self.trials = _table(folder / "trials.csv")
        self.thresholds = _table(folder / "thresholds.csv")


class Instance:
    """A simulated problem: the map ``A``, the measurements ``b`` and the true signal ``x``, as which it also unpacks.

    ``A`` is the matrix, the masks or the stack of matrices. Each file of ``simulate`` is an attribute too.
    """

    LAST_FILE = "x.npy"

    def __init__(self, folder: Path, text: str) -> None:
        self.arrays: dict[str, NDArray[Any]] = {file.stem: np.load(file) for file in sorted(folder.glob("*.npy"))}
        if "P" in self.arrays:
            self.arrays["A"] = np.exp(1j * self.arrays["P"].astype(float))
        for name, stored in (("A", "masks"), ("b", "y")):
            if stored in self.arrays and self.arrays.keys() & {"A", "masks"}:
                self.arrays[name] = self.arrays[stored]

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in vars(self).get("arrays", ()):
            raise AttributeError(name)
        return self.arrays[name]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return iter((self.A, self.b, self.x))

    def __repr__(self) -> str:
        return f"Instance({', '.join(f'{name}: {array.shape}' for name, array in self.arrays.items())})"


def _table(path: Path) -> dict[str, NDArray[Any]]:
    with open(path, newline="", encoding="utf-8") as file:
        return {name: _column(cells) for name, *cells in zip(*csv.reader(file))}


def _column(cells: list[str]) -> NDArray[Any]:
    if cells and set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    for kind in (np.int64, np.float64):
        with contextlib.suppress(ValueError, OverflowError):
            return np.array([kind(cell or "nan") for cell in cells])
    return np.array(cells)
