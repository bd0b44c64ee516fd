"""The program to beat at sweeps: success rates of real RAF and TAF, in single precision, with a matrix for each trial.

As a command, it prints CSV with a row for each method and m: monte_carlo.py N TRIALS RATIO [RATIO ...]
Set OPENBLAS_NUM_THREADS=1 to keep it on one core.

In the formulas, b = |A x| and u = A z. The first axis of every array runs over the trials of a batch.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# A trial ends once its relative residual, the norm of |u| - b over that of b, is this small.
TOLERANCE = 1e-6

# The papers call a trial a success if its relative error is below this.
SUCCESS_ERROR = 1e-5

# The residual is computed once in this many steps, since it costs a good part of a small problem's step.
CHECK_STEPS = 10

# A trial has stalled if its residual is within this share of what it was STALL_STEPS earlier.
# Near the transition at n = 100, this share lost 1 of 344 successes, and five times as much lost 6.
STALL_CHANGE = 1e-4
STALL_STEPS = 100

# Trials are solved together to share the cost of each NumPy call, as many as keep their matrices in a core's cache.
BATCH_BYTES = 1 << 20


def times(matrices: Array, vectors: Array) -> Array:
    """Multiplies each matrix by its vector."""
    products: Array = matrices @ vectors[:, :, None]
    return products[:, :, 0]


def adjoint(matrices: Array, vectors: Array) -> Array:
    """Multiplies the transpose of each matrix by its vector."""
    products: Array = vectors[:, None, :] @ matrices
    return products[:, 0]


def norms(vectors: Array) -> Array:
    """Returns the Euclidean norms along the last axis."""
    lengths: Array = np.sqrt(np.einsum("...i,...i", vectors, vectors))
    return lengths


def select_rows(a: Array, scores: Array, count: int, factors: Array) -> Array:
    """Returns the rows of each matrix that have the highest scores, each multiplied by its factor."""
    chosen = np.arange(len(a))[:, None], np.argpartition(scores, -count)[:, -count:]
    rows: Array = a[chosen]
    rows *= factors[chosen][:, :, None]
    return rows


def raf_start_rows(a: Array, b: Array) -> Array:
    """The weighted start gives the weight sqrt(b) to the floor(3m/13) rows with the largest b."""
    return select_rows(a, b, 3 * b.shape[1] // 13, np.sqrt(np.sqrt(b)))


def taf_start_rows(a: Array, b: Array) -> Array:
    """The orthogonality-promoting start normalises the rows, and keeps the ceil(m/6) with the largest b after that."""
    factors = 1 / norms(a)
    return select_rows(a, b * factors, math.ceil(b.shape[1] / 6), factors)


def raf_rule(u: Array, b: Array) -> Array:
    """Returns u (|u| - b) / (|u| + 10 b), from Wang, Giannakis, Saad and Chen, IEEE Trans. Signal Process., 2018."""
    moduli: Array = np.abs(u)
    c: Array = moduli - b
    c *= u
    moduli += 10 * b
    c /= moduli
    return c


def taf_rule(u: Array, b: Array) -> Array:
    """Returns u - b sgn u where |u| >= b / 1.7, else 0, from Wang, Giannakis and Eldar, IEEE Trans. IT, 2018."""
    c: Array = u - b * np.sign(u)
    c *= 1.7 * np.abs(u) >= b
    return c


@dataclass(frozen=True)
class Method:
    """A method starts at the leading eigenvector of S'S for its start rows S, and steps by -(mu/m) A' rule(u, b)."""

    name: str
    start_rows: Callable[[Array, Array], Array]
    power_iterations: int
    rule: Callable[[Array, Array], Array]
    mu: float
    budget: int


METHODS = (
    Method("raf", raf_start_rows, power_iterations=200, rule=raf_rule, mu=2, budget=2000),
    Method("taf", taf_start_rows, power_iterations=50, rule=taf_rule, mu=0.6, budget=1000),
)


def initialise(method: Method, a: Array, b: Array, rng: np.random.Generator) -> Array:
    """Runs the power method from a random v, and gives the result the norm sqrt(mean(b^2)).

    S has fewer rows than columns, so (S'S)^k v is computed as S' (SS')^(k-1) S v, with the smaller matrix.
    """
    rows = method.start_rows(a, b)
    gram = rows @ rows.transpose(0, 2, 1)
    w = times(rows, rng.standard_normal((len(a), a.shape[2]), dtype=np.float32))
    for _ in range(method.power_iterations - 1):
        w = times(gram, w / norms(w)[:, None])
    z = adjoint(rows, w)
    z *= (norms(b) / norms(z) / math.sqrt(b.shape[1]))[:, None]
    return z


def solve(method: Method, a: Array, b: Array, rng: np.random.Generator) -> Array:
    """Returns each trial's last iterate. A trial leaves the batch when it has converged, stalled or diverged."""
    z = initialise(method, a, b, rng)
    answers, unfinished = np.empty_like(z), np.arange(len(z))
    step_size = np.float32(method.mu / b.shape[1])
    history = np.full((STALL_STEPS // CHECK_STEPS, len(z)), np.inf, np.float32)
    for check in range(method.budget // CHECK_STEPS):
        for _ in range(CHECK_STEPS):
            u = times(a, z)
            z -= step_size * adjoint(a, method.rule(u, b))
        residual = norms(np.abs(u) - b) / norms(b)
        oldest = history[check % len(history)]
        # Both comparisons are false for the NaN of a trial that has diverged.
        keep = (residual > TOLERANCE) & (np.abs(residual - oldest) > STALL_CHANGE * residual)
        oldest[:] = residual
        if not keep.all():
            answers[unfinished] = z
            unfinished = unfinished[keep]
            if len(unfinished) == 0:
                return answers
            a, b, z, history = a[keep], b[keep], z[keep], history[:, keep]
    answers[unfinished] = z
    return answers


def successes(n: int, m: int, trials: int, rng: np.random.Generator) -> dict[str, int]:
    """Counts the Gaussian problems that each method solves. All methods are given the same problems."""
    counts = {method.name: 0 for method in METHODS}
    batch = max(1, BATCH_BYTES // (m * n * np.dtype(np.float32).itemsize))
    for done in range(0, trials, batch):
        a = rng.standard_normal((min(batch, trials - done), m, n), dtype=np.float32)
        x = rng.standard_normal((len(a), n), dtype=np.float32)
        b = np.abs(times(a, x))
        for method in METHODS:
            # A trial that diverges overflows, and counts as a failure.
            with np.errstate(over="ignore", invalid="ignore"):
                z = solve(method, a, b, rng)
                distance = np.minimum(norms(z - x), norms(z + x))
            counts[method.name] += int(np.count_nonzero(distance < SUCCESS_ERROR * norms(x)))
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints the successes of real RAF and TAF on Gaussian problems.")
    parser.add_argument("n", type=int, help="the number of unknowns")
    parser.add_argument("trials", type=int, help="the number of problems at each ratio")
    parser.add_argument("ratios", type=float, nargs="+", help="the values of m/n")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    print("method,m,trials,successes")
    for ratio in options.ratios:
        m = round(ratio * options.n)
        for name, count in successes(options.n, m, options.trials, rng).items():
            print(name, m, options.trials, count, sep=",")


if __name__ == "__main__":
    main()
