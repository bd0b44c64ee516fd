"""Sweeps on the session of a spark-submit with two executors. ServersIT runs it, with lab.HeavyBall in a jar."""

import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import phaseflow
import phaseflow.spark
from pyspark.sql import SparkSession

spark = SparkSession.builder.getOrCreate()
status = spark.sparkContext._jsc.sc().statusTracker()
while len(status.getExecutorInfos()) < 3:
    time.sleep(0.2)
MARKS = Path("marks").resolve()
MARKS.mkdir()


def projections(A, b, rng):
    # Each worker is a child of its executor. The first waits for the second, so that both must take part.
    (MARKS / str(os.getppid())).touch()
    while len(list(MARKS.iterdir())) < 2:
        time.sleep(0.05)
    z, inverse = np.linalg.eigh((A.T * np.minimum(b**2 / np.mean(b**2), 3)) @ A)[1][:, -1], np.linalg.pinv(A)
    for _ in range(50):
        z = inverse @ (b * np.sign(A @ z))
    return z


def broken(A, b, rng):
    return A[0, :1]


def stuck(A, b, rng):
    (MARKS / "slow").touch()
    time.sleep(1e6)
    return A[0]


def interrupt():
    while not (MARKS / "slow").exists():
        time.sleep(0.05)
    os.kill(os.getpid(), signal.SIGINT)


RAF = "u*(r - b)/(r + beta*b)"
grid = dict(model="real", n=30, ratios=[10, 12], trials=20,
            methods=["raf", "mine", "lab.HeavyBall", projections, broken],
            rules={"mine": dict(coefficient=RAF, step=2, parameters={"beta": 10})})
found = phaseflow.sweep(**grid, max_seconds=60, spark=spark, out="kept")
successes = {name: found.trials["success"][found.trials["method"] == name].sum() for name in found.summary["method"]}
assert successes == {"raf": 40, "mine": 40, "lab.HeavyBall": 40, "projections": 40, "broken": 0}, found
assert list(found.summary["failed"]) == [20, 0, 0, 0, 0] * 2, found
assert len(list(MARKS.iterdir())) == 2 and not (MARKS / str(os.getpid())).exists()
assert "ran 0 trials" in phaseflow.sweep(**grid, max_seconds=60, spark=spark, out="kept").text

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    phaseflow.sweep(model="real", n=30, ratios=[10, 11], trials=1000, methods=stuck, spark=spark)
    raise AssertionError("the sweep was not interrupted")
except KeyboardInterrupt:
    pass

# The cores are free again. One instance is spread by rows, for a class on the driver and a rule on the executors.
by_rows = phaseflow.sweep(model="real", n=30, ratios=10, trials=1, methods=["raf", "mine", "lab.HeavyBall"],
                          rules=grid["rules"], parameters={"momentum": 0, "start-iterations": 3}, max_iterations=3,
                          task_megabytes=0.001, partitions=2, spark=spark).trials
np.testing.assert_allclose(by_rows["error"], by_rows["error"][0], rtol=1e-9)

A, x = np.random.default_rng(1).standard_normal((100, 4)), np.arange(1.0, 5)
table = spark.createDataFrame([(a.tolist(), float(abs(a @ x))) for a in A], ["a", "b"])
answer = phaseflow.spark.solve(table, "a", amplitudes="b", coefficient="u - b*sgn(u)", start_weight="min(y, top)",
                               step=0.9, parameter={"top": 3}, tolerance=1e-6).collect()
np.testing.assert_allclose([row.re for row in answer], x, rtol=1e-4)
spark.stop()
