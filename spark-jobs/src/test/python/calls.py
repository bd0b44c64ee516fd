"""Each call of the Python module, on data made here. CallersIT runs it against the unpacked archive."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import phaseflow
import scipy.sparse

LAUNCHER = Path(phaseflow.__file__).parents[2] / "phaseflow"


class Calls(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="it's $here ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.random = np.random.default_rng(1)
        self.a = self.random.standard_normal((300, 20))
        self.x = self.random.standard_normal(20)
        self.b = abs(self.a @ self.x)

    def simulated(self, line, *names):
        subprocess.run([LAUNCHER, "simulate", *line.split(), "--out", self.folder], check=True, capture_output=True)
        return [np.load(self.folder / f"{name}.npy") for name in names]

    def assert_is_x(self, result):
        np.testing.assert_allclose(result.x * np.sign(result.x @ self.x), self.x, atol=1e-6)

    def test_arrays_of_each_kind_and_the_fitted_parts(self):
        y = np.ma.masked_array(self.b**2 + 3, np.arange(300) == 7)
        result = phaseflow.solve(matrix=scipy.sparse.csr_matrix(self.a), intensities=y, fit=["background"])
        self.assert_is_x(pickle.loads(pickle.dumps(result)))
        self.assertEqual(("exact", 1), (result.status, result.missing))
        np.testing.assert_allclose(result.background, 3, atol=1e-6)
        self.assertIn("&lt;svg", result._repr_html_())

    def test_paths_and_flags(self):
        np.save(self.folder / "a; b.npy", self.a)
        result = phaseflow.solve(matrix=self.folder / "a; b.npy", amplitudes=list(self.b), method="raf", seed=-4,
                                 parameter={"beta": 8}, backtracking=True, overwrite=False, out=self.folder / "o")
        self.assert_is_x(result)
        self.assertEqual(({"beta": 8}, True), (result.parameters, result.backtracking))
        self.assertTrue((self.folder / "o/result.json").exists())

    def test_doubt_is_a_result_and_bad_input_an_exception(self):
        self.assertEqual("unreliable", phaseflow.solve(matrix=self.a[:15], amplitudes=self.b[:15]).status)
        for flags, message in [(dict(amplitudes=self.b[1:]), "^matrix is 300x20 but amplitudes is 299"),
                               (dict(amplitudes=[[1], [2, 3]]), "array of numbers"),
                               (dict(amplitudes=self.b, metod="raf"), "no keyword metod; did you mean method"),
                               (dict(amplitude=self.b), "^there is no keyword amplitude; did you mean [a-z_ ]+.$")]:
            with self.assertRaisesRegex(phaseflow.PhaseflowError, message):
                phaseflow.solve(matrix=self.a, **flags)

    def test_an_interrupt_stops_the_job(self):
        jobs, start = [], subprocess.Popen

        def interrupted(*arguments, **keywords):
            jobs.append(start(*arguments, **keywords))
            threading.Timer(2, os.kill, (os.getpid(), signal.SIGINT)).start()
            return jobs[0]

        signal.signal(signal.SIGINT, signal.default_int_handler)
        with mock.patch("subprocess.Popen", interrupted), self.assertRaises(KeyboardInterrupt):
            phaseflow.sweep(model="real", n=500, ratios=2, methods="wf", trials=100000)
        self.assertIsNotNone(jobs[0].poll())

    def test_one_jvm_serves_many_calls_and_ends_with_python(self):
        phaseflow.solve(self.a, self.b)
        with mock.patch("subprocess.Popen", side_effect=AssertionError("a second JVM was started")):
            self.assert_is_x(phaseflow.solve(self.a, self.b, max_iterations=1e3))
        script = "import os, phaseflow as p; p.solve([[1.]], [1.]); print(p._jvm._idle[0].job.pid, flush=True)"
        killed = subprocess.run([sys.executable, "-c", script + "; os.kill(os.getpid(), 9)"], capture_output=True)
        state = Path(f"/proc/{int(killed.stdout)}/cmdline")
        for _ in range(200):
            if not state.exists() or not state.read_bytes():
                return
            time.sleep(0.05)
        self.fail("the JVM outlived Python")

    def test_an_interrupt_stops_a_solve_and_the_next_call_works(self):
        phaseflow.solve(self.a, self.b)
        job = phaseflow._jvm._idle[0].job
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        with self.assertRaises(KeyboardInterrupt):
            phaseflow.cdi(self.random.random((256, 256)), starts=1000)
        self.assertIsNotNone(job.poll())
        self.assert_is_x(phaseflow.solve(self.a, self.b))

    def test_ptycho(self):
        y, positions, x = self.simulated("--model ptycho --size 32x32 --frames 64", "y", "positions", "x")
        result = phaseflow.ptycho(intensities=y, positions=positions, truth=x)
        self.assertLess(result.error, 1e-3)
        self.assertEqual(((32, 32), result.x.shape), (result.probe.shape, result.lit.shape))

    def test_fpm(self):
        y, sines, x = self.simulated("--model fpm --size 32x32 --frames 49", "y", "illumination", "x")
        result = phaseflow.fpm(intensities=y, illumination=sines, truth=x, wavelength=500e-9, pixel="1.5um", na=0.1)
        self.assertLess(result.error, 1e-2)

    def test_psf(self):
        y, x = self.simulated("--model psf --size 64x64 --frames 7", "y", "x")
        result = phaseflow.psf(intensities=y, truth=x, wavelength=500e-9, pixel=1e-7, step="300nm", na=0.8)
        self.assertLess(result.error, 1e-2)

    def test_cdi(self):
        x = np.tril(self.random.random((16, 16)))
        y = abs(np.fft.fft2(x, (48, 48)))**2
        self.assertLess(phaseflow.cdi(intensities=y, support=x > 0, nonnegative=True, truth=x).error, 1e-5)

    def test_sweep(self):
        found = phaseflow.sweep(model="real", n=20, ratios=[0.5, 6], trials=3)
        self.assertEqual([0, 3], list(found.summary["successes"]))
        self.assertEqual(6, len(found.trials["error"]))
        self.assertEqual(["undecided"], list(found.thresholds["status"]))

    def test_a_search_returns_its_thresholds(self):
        found = phaseflow.sweep(model="real", n=20, ratios=[1, 5], methods="taf", find_rate=[0.3, 0.7], within=0.3,
                                trials_per_matrix=1, max_trials=2000).thresholds
        self.assertEqual([0.3, 0.7], list(found["rate"]))
        self.assertTrue(all(1 < found["low"]) and all(found["high"] - found["low"] < 0.601))
        self.assertLess(*found["ratio"])
        uncrossed = phaseflow.sweep(model="real", n=20, ratios=[8, 10], find_rate=0.5).thresholds
        self.assertEqual(["below-range"], list(uncrossed["status"]))
        self.assertTrue(np.isnan(uncrossed["ratio"][0]))


unittest.main()
