"""The program to beat on noisy data: single precision, a Lanczos start, L-BFGS, and an end at the noise.

As a command, it reads A.npy and b.npy in a folder and writes z.npy there: skilled.py matrix|masks FOLDER
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.fft
import scipy.sparse.linalg
from numpy.typing import NDArray

Array = NDArray[Any]
Map = Callable[[Array], Array]

# Keeps 0/0 away.
TINY = np.float32(1e-20)


def spectral_weights(b: Array, rows_per_unknown: float) -> Array:
    """Those of Mondelli and Montanari, for each column."""
    y: Array = b * b
    y = y / y.mean(axis=0)
    weights: Array = (y - 1) / (y + np.float32(rows_per_unknown**0.5 - 1))
    return weights


def inner(p: Array, q: Array) -> float:
    return float(np.vdot(p, q).real)


def direction(gradient: Array, pairs: list[tuple[Array, Array, float]], scale: float) -> Array:
    """The two-loop recursion."""
    step = -gradient
    shares = []
    for s, y, sy in pairs[::-1]:
        shares.append(inner(s, step) / sy)
        step -= shares[-1] * y
    step *= scale
    for s, y, sy in pairs:
        step += (shares.pop() - inner(y, step) / sy) * s
    return step


def recover(times: Map, adjoint: Map, b: Array, n: int, kind: Any, curvature: float, negligible: float) -> Array:
    """Least squares on amplitudes, until a step gains less than a negligible share of the loss."""
    weights = spectral_weights(b, b.size / n * (2 if kind == np.float32 else 1))
    operator = scipy.sparse.linalg.LinearOperator((n, n), lambda v: adjoint(weights * times(v)), dtype=kind)
    z: Array = scipy.sparse.linalg.eigsh(operator, 1, which="LA", v0=np.ones(n, kind), ncv=12, tol=0.05)[1].ravel()
    z *= (inner(b, b) / curvature) ** 0.5

    def evaluate(point: Array) -> tuple[float, Array]:
        u = times(point)
        moduli = np.abs(u)
        misfit = moduli - b
        loss = inner(misfit, misfit)
        moduli += TINY
        misfit /= moduli
        u *= misfit
        return loss, adjoint(u)

    loss, gradient = evaluate(z)
    pairs: list[tuple[Array, Array, float]] = []
    scale = 1 / curvature
    for _ in range(300):
        step = direction(gradient, pairs, scale)
        trial, pull = evaluate(z + step)
        while trial > loss * (1 + 1e-6):
            step *= 0.3
            trial, pull = evaluate(z + step)
        z += step
        if loss - trial < negligible * loss:
            break
        change = pull - gradient
        sy = inner(step, change)
        if sy > 0:
            pairs, scale = pairs[-4:] + [(step, change, sy)], sy / inner(change, change)
        loss, gradient = trial, pull
    return z


def one_column(a: Array, b: Array) -> Array:
    m, n = a.shape
    curvature = m * inner(a[:256], a[:256]) / a[:256].size
    return recover(lambda z: a @ z, lambda c: (c.conj() @ a).conj(), b, n, a.dtype, curvature, 2e-3 * n / m)


def image(masks: Array, b: Array) -> Array:
    shape, conjugates = masks.shape[1:], masks.conj()

    def times(z: Array) -> Array:
        fields: Array = scipy.fft.fft2(masks * z.reshape(shape), overwrite_x=True, workers=-1)
        return fields.ravel()

    def adjoint(c: Array) -> Array:
        waves = scipy.fft.ifft2(c.reshape(masks.shape), norm="forward", overwrite_x=True, workers=-1)
        waves *= conjugates
        total: Array = waves.sum(axis=0)
        return total.ravel()

    return recover(times, adjoint, b.ravel(), masks[0].size, masks.dtype, inner(masks, masks), 1e-3).reshape(shape)


def many_columns(a: Array, b: Array) -> Array:
    """Power iterations, then projections with momentum, in an orthonormal basis. Columns retire as they settle."""
    basis, triangle = np.linalg.qr(a)
    back = basis.conj().T.copy()
    weights = spectral_weights(b, a.shape[0] / a.shape[1])
    weights -= 0.25 * weights.min()
    z = np.ones((a.shape[1], b.shape[1]), a.dtype)
    for _ in range(9):
        u = basis @ z
        u *= weights
        z = back @ u
        z /= np.linalg.norm(z, axis=0)
    z *= np.linalg.norm(b, axis=0)
    answer, velocity, active = z.copy(), np.zeros_like(z), np.arange(b.shape[1])
    for _ in range(300):
        u = basis @ (z + 0.6 * velocity)
        factor = np.abs(u)
        factor += TINY
        u *= np.divide(b, factor, out=factor)
        velocity = back @ u - z
        z += velocity
        answer[:, active] = z
        going = np.linalg.norm(velocity, axis=0) > 2e-3 * np.linalg.norm(z, axis=0)
        if going.sum() < 0.8 * len(going):
            z, velocity, b, active = z[:, going], velocity[:, going], b[:, going], active[going]
        if len(active) == 0:
            break
    return np.linalg.solve(triangle, answer)


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    given, measured = np.load(folder / "A.npy"), np.load(folder / "b.npy")
    method = image if sys.argv[1] == "masks" else many_columns if measured.ndim == 2 else one_column
    np.save(folder / "z.npy", method(given, measured))
