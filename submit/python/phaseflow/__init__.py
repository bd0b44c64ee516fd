"""Phase retrieval: recovers x from phaseless or quadratic measurements.

Each keyword is a flag of the command, with ``_`` for ``-``; those that are not spelt out here are passed on too. True
sets a switch, a list is joined by commas, and a dict repeats its flag. A length is a string with its unit, or a
number of metres. Without ``out``, no files are left behind.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, Union

from numpy.typing import ArrayLike

from ._calls import call
from ._jvm import PhaseflowError
from ._results import Instance, Result, Sweep

__all__ = ["Instance", "PhaseflowError", "Result", "Sweep", "cdi", "fpm", "psf", "ptycho", "simulate", "solve", "sweep"]
__version__ = "1.2.0"

File = Union[str, os.PathLike[str]]
Array = Union[ArrayLike, File]
Length = Union[float, str]
Loss = Literal["amplitude", "poisson", "robust"]
Method = Union[str, Callable[..., ArrayLike]]


class Operator(Protocol):
    """What is needed of a linear operator, such as SciPy's ``LinearOperator``."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def matvec(self, x: Any, /) -> Any: ...

    def rmatvec(self, y: Any, /) -> Any: ...


def solve(
    matrix: Array | Operator | None = None, amplitudes: Array | None = None, *, intensities: Array | None = None,
    phases: Array | None = None, masks: Array | None = None, quadratic: Array | None = None,
    values: Array | None = None, method: str | None = None, signal: Literal["real", "complex"] | None = None,
    fit: str | Sequence[str] | None = None, support: Array | None = None, nonnegative: bool = False,
    out: File | None = None, loss: Loss | None = None, max_iterations: float | None = None,
    max_seconds: float | None = None, seed: int | None = None, **flags: Any,
) -> Result:
    """Recovers x from ``amplitudes`` |Ax| or their squares, under a ``matrix``, ``phases`` or ``masks``.

    The matrix may be a ``LinearOperator``. ``coefficient`` and ``start_weight`` give a method of your own as formulas.
    """
    return call(Result, "solve", locals())


def ptycho(
    cxi: File | None = None, *, intensities: Array | None = None, positions: Array | None = None,
    positions_unit: str | None = None, probe: Array | None = None, modes: int | str | None = None,
    wavelength: Length | None = None, distance: Length | None = None, detector_pixel: Length | None = None,
    out: File | None = None, loss: Loss | None = None, max_iterations: float | None = None,
    max_seconds: float | None = None, seed: int | None = None, **flags: Any,
) -> Result:
    """Ptychography: recovers an object and its probe from a file, or from ``intensities`` and ``positions``."""
    return call(Result, "ptycho", {"file" if key == "cxi" else key: value for key, value in locals().items()})


def fpm(
    intensities: Array | None = None, *, illumination: Array, wavelength: Length, pixel: Length, na: float,
    amplitudes: Array | None = None, upsample: int | None = None,
    out: File | None = None, loss: Loss | None = None, max_iterations: float | None = None,
    max_seconds: float | None = None, seed: int | None = None, **flags: Any,
) -> Result:
    """Fourier ptychography: recovers a sharper image and the pupil from frames under tilted LEDs."""
    return call(Result, "fpm", locals())


def psf(
    intensities: Array | None = None, *, wavelength: Length, pixel: Length, step: Length, na: float,
    index: float | None = None,
    out: File | None = None, loss: Loss | None = None, max_iterations: float | None = None,
    max_seconds: float | None = None, seed: int | None = None, **flags: Any,
) -> Result:
    """Recovers the pupil and its Zernike coefficients from a focal stack of a bead."""
    return call(Result, "psf", locals())


def cdi(
    intensities: Array | None = None, *, support: Array | None = None, nonnegative: bool = False,
    starts: int | None = None,
    out: File | None = None, loss: Loss | None = None, max_iterations: float | None = None,
    max_seconds: float | None = None, seed: int | None = None, **flags: Any,
) -> Result:
    """Coherent diffractive imaging: recovers an object from one oversampled pattern."""
    return call(Result, "cdi", locals())


def simulate(
    model: str, n: int | None = None, m: int | None = None, *, seed: int | None = None, snr: float | None = None,
    out: File | None = None, **flags: Any,
) -> Instance:
    """Draws one random problem. With the coordinates and the seed of a sweep's trial, it is that trial's instance."""
    return call(Instance, "simulate", locals())


def sweep(
    file: File | None = None, *, model: str | None = None, n: int | Sequence[int] | None = None,
    ratios: float | str | Sequence[float] | None = None, trials: int | None = None, out: File | None = None,
    trials_per_matrix: int | None = None, find_rate: float | Sequence[float] | None = None,
    within: float | None = None, max_trials: int | None = None, methods: Method | Sequence[Method] | None = None,
    rules: Mapping[str, Mapping[str, Any]] | None = None, spark: Any = None, **flags: Any,
) -> Sweep:
    """Runs a grid of random trials, or searches between its ``ratios`` for the m/n with the rates of ``find_rate``.

    A method is a name, or a function of (A, b, rng) that returns its estimate. ``rules`` has formulas by their names,
    as in a sweep file. With ``spark``, the trials run on that SparkSession. The same call with the same ``out``
    resumes the sweep.
    """
    return call(Sweep, "sweep", locals())
