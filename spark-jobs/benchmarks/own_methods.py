"""Times RAF as a formula against the built-in one, and what a sweep adds to each call of a Python function.

Run it with submit/python on the PYTHONPATH, on a machine that is otherwise idle.
"""

from __future__ import annotations

import resource
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import phaseflow
from numpy.typing import NDArray

RULES = {"mine": {"coefficient": "u*(r - b)/(r + beta*b)", "step": 2, "max-iterations": 2000,
                  "parameters": {"beta": 10}}}
FLOATS: dict[str, Any] = {"precision": "single", "tolerance": 1e-6}
REPEATS = 3


def cpu_seconds(**flags: Any) -> float:
    """Those of the JVM that runs the sweep."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    phaseflow.sweep(model="real", master="local[1]", **flags)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def formula() -> None:
    cases: dict[str, dict[str, Any]] = {
        "n = 1,000, doubles": {"n": 1000, "trials": 4},
        "n = 1,000, floats": {"n": 1000, "trials": 16, **FLOATS},
        "n = 1,000, floats, shared": {"n": 1000, "trials": 64, "trials_per_matrix": 32, **FLOATS},
        "n = 100, floats, shared": {"n": 100, "trials": 1600, "trials_per_matrix": 32, **FLOATS},
    }
    for name, flags in cases.items():
        pairs = [[cpu_seconds(ratios=[2, 3], rules=RULES, methods=method, **flags) for method in ("raf", "mine")]
                 for _ in range(REPEATS)]
        raf, mine = (statistics.median(pair[side] for pair in pairs) for side in range(2))
        print(f"{name}: raf {raf:.1f} s, formula {mine:.1f} s, ratio {mine / raf:.2f}", flush=True)


def projections(a: NDArray[Any], b: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """Alternating projections from a random start, which ends now at the signal and now at a false minimum."""
    z, inverse = rng.standard_normal(a.shape[1]), np.linalg.solve(a.T @ a, a.T)
    for _ in range(40):
        z = inverse @ (b * np.sign(a @ z))
    return np.asarray(z)


def wall_seconds(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def function(ratio: int, snr: float | None) -> None:
    """The difference of a long and a short sweep leaves out the start of the JVM and of Python."""
    def sweep(trials: int) -> float:
        return wall_seconds(lambda: phaseflow.sweep(model="real", n=100, ratios=ratio, snr=snr, trials=trials,
                                                    methods=projections, master="local[1]"))

    drawn = [phaseflow.simulate("real", 100, 100 * ratio, seed=seed, snr=snr) for seed in range(20)]
    random = np.random.default_rng(0)
    own = wall_seconds(lambda: [projections(one.A, one.b, random) for one in 25 * drawn]) / 500
    trial = (sweep(2010) - sweep(10)) / 2000
    print(f"m = {ratio}n, snr {snr}: the function {1e3 * own:.2f} ms, a trial {1e3 * trial:.2f} ms,"
          f" added {1e3 * (trial - own):.2f} ms", flush=True)


if __name__ == "__main__":
    formula()
    for ratio, snr in ((2, None), (4, None), (8, None), (4, 20.0)):
        function(ratio, snr)
