"""A user's own functions, formulas and operators, from Python. CallersIT runs it against the unpacked archive."""

import collections
import contextlib
import dataclasses
import enum
import functools
import importlib
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np
import phaseflow
import scipy.linalg
from scipy.sparse.linalg import LinearOperator, aslinearoperator

RAF = "u*(r - b)/(r + beta*b)"


def start(A, b):
    return scipy.linalg.eigh((A.conj().T * (b**2 / np.mean(b**2) - 1) / (b**2 / np.mean(b**2) + 1)) @ A)[1][:, -1]


def projections(A, b, rng, steps=200):
    z, inverse = start(A, b), np.linalg.pinv(A)
    for _ in range(steps):
        z = inverse @ (b * (A @ z) / abs(A @ z))
    return z


def of(table, method, column):
    return table[column][table["method"] == method]


class OwnMethods(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="it's $here ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_a_function_gets_the_instances_of_the_built_in_methods_and_cannot_change_them(self):
        folder = self.folder

        def vandal(A, b, rng):
            print("a function may print")
            np.savez(folder / f"{os.getpid()}-{time.monotonic_ns()}", A=A, b=b, draw=rng.random())
            A[...], b[...] = 0, 0
            return np.ones(A.shape[-1])

        for flags in (dict(model="complex", ensemble="phases", snr=30), dict(model="real", precision="single"),
                      dict(model="cdp"), dict(model="quadratic")):
            others = ["auto"] if flags["model"] in ("cdp", "quadratic") else ["raf", projections]
            found = phaseflow.sweep(n=8, m=80, trials=2, trials_per_matrix=2, **flags, methods=[vandal, *others]).trials
            seen = [dict(np.load(file)) for file in sorted(folder.glob("*.npz"))]
            self.assertEqual(2, len(seen))
            self.assertNotEqual(seen[0]["draw"], seen[1]["draw"])
            for trial, arrays in enumerate(seen):
                A, b, x = phaseflow.simulate(n=8, m=80, seed=found["seed"][0], first_column=trial, **flags)
                np.testing.assert_allclose(arrays["A"], A, rtol=0, atol=1e-15)
                np.testing.assert_array_equal(arrays["b"], b)
                error = np.sqrt(8 + np.vdot(x, x).real - 2 * abs(x.sum())) / np.linalg.norm(x)
                self.assertAlmostEqual(error, of(found, "vandal", "error")[trial])
            self.assertLess(max(found["error"][found["method"] != "vandal"]), 0.05 if "snr" in flags else 1e-6)
            self.assertTrue(np.isnan(of(found, "vandal", "passes")).all())
            for file in folder.glob("*.npz"):
                file.unlink()

    def test_each_way_to_fail_makes_a_failed_trial_and_the_sweep_goes_on(self):
        def raises(A, b, rng):
            raise ValueError('=no, "good"\nat all')

        def sleeps(A, b, rng):
            time.sleep(1000)

        def watches(A, b, rng, max_seconds=None):
            time.sleep(max_seconds)
            return projections(A, b, rng)

        named = dict(nan=lambda A, b, rng: np.full(6, np.nan), short=lambda A, b, rng: np.ones(5),
                     nothing=lambda A, b, rng: None, pair=lambda A, b, rng: (np.ones(6), 3),
                     square=lambda A, b, rng: np.ones((2, 3)), dies=lambda A, b, rng: os._exit(7),
                     exits=lambda A, b, rng: sys.exit(), huge=lambda A, b, rng: np.full(6, 1e300),
                     zero=lambda A, b, rng: [0] * 6, turned=lambda A, b, rng: 1j * projections(A, b, rng)[:, None])
        for name, function in named.items():
            function.__name__ = name
        found = phaseflow.sweep(model="real", n=6, ratios=10, trials=2, max_seconds=1,
                                methods=[raises, sleeps, watches, *named.values(), "raf"]).trials
        for name, cause in dict(raises="raised ValueError: =no good at own_methods.py:",
                                sleeps="outlasted max-seconds = 1", nan="has NaN",
                                short="returned 5 entries where the signal has 6", nothing="returned None",
                                pair="returned a tuple", square="shape 2 x 3", dies="exit code 7", exits="SystemExit",
                                huge="too large").items():
            self.assertEqual(["failed"] * 2, list(of(found, name, "status")), name)
            self.assertIn(cause, of(found, name, "message")[1])
        self.assertEqual([1, 1], list(of(found, "zero", "error")))
        self.assertNotIn(of(found, "zero", "status")[0], ("exact", "fitted"))
        for name in ("raf", "watches", "turned"):
            self.assertEqual([1, 1], list(of(found, name, "success")), name)

    def test_a_function_takes_its_closure_classes_parameters_and_limits_along(self):
        Pair = collections.namedtuple("Pair", "first second")

        @dataclasses.dataclass
        class Scaled:
            pair: Pair

            @property
            def factor(self):
                return self.pair.first * self.pair.second

            def __call__(self, A, b, rng, gain=1.0, max_iterations=None):
                return gain * self.factor * twice(1) * projections(A, b, rng, max_iterations)

        class Base(enum.IntEnum):
            TWO = 2

            def times(self, other):
                return self.value * other

        base = Base.TWO

        @functools.lru_cache(maxsize=8)
        def twice(depth):
            return base.times(twice(depth - 1)) if depth else 1

        found = phaseflow.sweep(model="real", n=6, ratios=10, trials=1, parameters={"gain": [1, 1.5], "steps": 50},
                                max_iterations=[0, 40], rules={"mine": dict(coefficient=RAF, step=2, max_iterations=9,
                                                                            parameters={"beta": [5, 10]})},
                                methods=[Scaled(Pair(0.25, 2)), functools.partial(projections, steps=1), "mine"]).trials
        self.assertEqual(["gain=1", "gain=1.5"] * 2, list(of(found, "Scaled", "parameters")))
        self.assertGreater(of(found, "Scaled", "error")[0], 0.01)
        np.testing.assert_allclose(of(found, "Scaled", "error")[2:], [0, 0.5], atol=1e-9)
        self.assertEqual([1], list(of(found, "projections", "success")))
        self.assertEqual([0, 0, 40, 40], list(of(found, "mine", "iterations")))

    def test_what_cannot_run_is_refused_before_any_trial(self):
        lock = threading.Lock()
        for method, message in [(lambda A, b: A[0], r"lambda must take \(A, b, rng\)"),
                                (lambda A, b, rng: lock, "cannot be sent")]:
            with self.assertRaisesRegex(phaseflow.PhaseflowError, message):
                phaseflow.sweep(model="real", n=6, ratios=4, trials=1, methods=method)

    def test_a_folder_knows_a_function_by_its_code_in_any_process(self):
        def run(source):
            script = (f"import numpy as np, phaseflow\n{source}\ndef mine(A, b, rng):\n"
                      "    return helper(A) if 'a' in {'a', 'b', 'c'} else WORDS\n"
                      "print(phaseflow.sweep(model='real', n=4, ratios=4, trials=2, methods=mine, out='o').text)")
            done = subprocess.run([sys.executable, "-c", script], cwd=self.folder, capture_output=True, text=True)
            return done.stdout + done.stderr

        self.assertIn("ran 2 trials", run("WORDS = {'x', 'y', 'z'}\ndef helper(A): return A[0]"))
        self.assertIn("ran 0 trials", run("\n\ndef helper(A):\n    return A[0]  # a comment\nWORDS = {'z', 'y', 'x'}"))
        self.assertIn("another mine", run("WORDS = {'x', 'y', 'z'}\ndef helper(A): return A[1]"))

    def test_the_digest_follows_what_a_function_refers_to(self):
        def making(value):
            return lambda A, b, rng: value

        def digest(value):
            return phaseflow._digest.digest(making(value))

        values = [1, 1.0, "1", np.ones(3), np.ones(4), np.zeros(3), [1], (1,), {"a": 1}, {"a": 2}, start, projections,
                  np.sin, np.cos, math.sin, functools.partial(start, 1), functools.partial(start, 2), Path("a"),
                  Path("b"), functools.cache(start), functools.cache(projections), enum.Enum("E", "a"),
                  enum.Enum("E", "b")]
        self.assertEqual(len(values), len({digest(value) for value in values}))
        self.assertEqual(digest({"a": np.ones(3)}), digest({"a": np.ones(3)}))

    def test_the_digest_follows_the_users_modules_wherever_they_are_imported(self):
        def imports(A, b, rng):
            from outer import inner
            return inner

        (self.folder / "outer").mkdir()
        (self.folder / "outer/__init__.py").write_text("GAIN = 1")
        (self.folder / "outer/inner.py").write_text("from . import second")
        (self.folder / "outer/second.py").write_text("import innermost")
        (self.folder / "innermost.py").write_text("")
        sys.path.append(str(self.folder))
        self.addCleanup(sys.path.pop)
        importlib.import_module("outer.inner")
        outer = sys.modules["outer"]
        for function in (imports, lambda A, b, rng: outer.inner):
            digests = []
            for text in ("k = 1", "k = 1  # the same", "k = 2"):
                (self.folder / "innermost.py").write_text(text)
                digests.append(phaseflow._digest.digest(function))
            self.assertEqual([True, False], [digests[0] == other for other in digests[1:]])
        outer.GAIN = 3
        self.assertNotEqual(digests[-1], phaseflow._digest.digest(function))
        found = phaseflow.sweep(model="real", n=6, ratios=10, trials=1,
                                methods=lambda A, b, rng: outer.GAIN * projections(A, b, rng))
        self.assertAlmostEqual(2, found.trials["error"][0])

    def test_a_stuck_sweep_ends_with_its_caller(self):
        script = ("import os, phaseflow\ncaller = os.getpid()\ndef stuck(A, b, rng):\n"
                  "    print('pids', os.getpid(), os.getppid(), file=open('pids', 'w'), flush=True)\n"
                  "    os.kill(caller, 9)\n    while True: pass\n"
                  "phaseflow.sweep(model='real', n=4, ratios=4, trials=1, methods=stuck)")
        subprocess.run([sys.executable, "-c", script], cwd=self.folder, env={**os.environ, "TMPDIR": str(self.folder)})
        states = [Path(f"/proc/{pid}/cmdline") for pid in (self.folder / "pids").read_text().split()[1:]]
        for _ in range(600):
            with contextlib.suppress(OSError):
                if not any(state.exists() and state.read_bytes() for state in states):
                    return
            time.sleep(0.05)
        self.fail("the JVM or the worker outlived Python")

    def test_solve_takes_a_formula_and_a_linear_operator(self):
        for model in ("real", "complex"):
            A, b, x = phaseflow.simulate(model, 10, 90, seed=3)
            self.assertLess(phaseflow.solve(aslinearoperator(A), b, truth=x).error, 1e-8)
        found = phaseflow.solve(aslinearoperator(A), b, coefficient=RAF, step=6, parameter={"beta": 5}, truth=x)
        self.assertEqual(("exact", "formula"), (found.status, found.method))
        self.assertLess(found.error, 1e-8)
        both = phaseflow.solve(aslinearoperator(A), intensities=np.stack([b**2, 4 * b**2], 1))
        np.testing.assert_allclose(abs(both.x), np.outer(abs(x), [1, 2]), atol=1e-7)
        rounded = A.astype(np.complex64)
        single = LinearOperator(A.shape, lambda v: rounded @ v.astype(np.complex64),
                                lambda v: rounded.conj().T @ v.astype(np.complex64), dtype=np.complex64)
        self.assertEqual("exact", phaseflow.solve(single, b).status)
        real = LinearOperator(A.shape, lambda v: A.real @ v.astype(float, casting="safe"), lambda v: A.real.T @ v)
        self.assertLess(phaseflow.solve(real, abs(A.real @ x), signal="complex").residual, 1e-8)

    def test_a_wrong_operator_is_refused(self):
        A, b, _ = phaseflow.simulate("complex", 10, 90)
        for operator, message in [(LinearOperator(A.shape, A.dot, A.T.dot), "adjoint does not match"),
                                  (LinearOperator(A.shape, A.dot), "rmatvec raised NotImplementedError"),
                                  (aslinearoperator(A[1:]), "89x10 but amplitudes is 90")]:
            with self.assertRaisesRegex(phaseflow.PhaseflowError, message):
                phaseflow.solve(operator, b)

    def test_complex_phaselift_takes_the_steps_of_its_formula_on_hermitian_matrices(self):
        A, b, _ = phaseflow.simulate("complex", 6, 24, seed=1)
        A, b = A / np.sqrt(np.mean(abs(A)**2)), b / np.sqrt(np.mean(b**2))
        lifted = np.array([np.outer(a, a.conj()).ravel() for a in A])
        X = V = np.zeros((6, 6))
        for _ in range(5):
            V = X + (np.linalg.pinv(lifted) @ (b**2 - lifted @ (2 * X - V).ravel())).reshape(6, 6)
            # The real form of a Hermitian matrix has each of its eigenvalues twice, at half the size.
            values, vectors = np.linalg.eigh(V - 2 * 0.01 * np.eye(6))
            X = (vectors * np.maximum(values, 0)) @ vectors.conj().T
        found = phaseflow.solve(A, b, method="phaselift", max_iterations=5, truth=np.sqrt(values[-1]) * vectors[:, -1])
        self.assertLess(found.error, 1e-9)


unittest.main()
