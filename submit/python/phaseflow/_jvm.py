"""Starts the JVM, and keeps one alive between calls. They talk through its standard input and output."""

from __future__ import annotations

import atexit
import base64
import contextlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path


class PhaseflowError(Exception):
    """Bad input (``code`` 2) or a failure (1). An answer that cannot be trusted is a ``Result`` instead."""

    def __init__(self, message: str, code: int = 2) -> None:
        super().__init__(message)
        self.code = code


def launcher() -> tuple[list[str], dict[str, str]]:
    """The command and its environment: by PHASEFLOW_HOME, within the installed package, or beside its source."""
    here, environment = Path(__file__).resolve().parent, dict(os.environ)
    home = environment.get("PHASEFLOW_HOME")
    installed = not home and (here / "home").is_dir()
    script = (Path(home) if home else here / "home" if installed else here.parents[2]) / "submit/phaseflow"
    if installed:
        cache = Path(environment.get("XDG_CACHE_HOME") or Path.home() / ".cache", "phaseflow")
        with contextlib.suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
        environment.setdefault("PHASEFLOW_CACHE", str(cache))
        spark = importlib.util.find_spec("pyspark")
        if spark and spark.origin:
            environment.setdefault("PHASEFLOW_SPARK_JARS", str(Path(spark.origin).with_name("jars")))
    found = str(script) if script.is_file() else None if home else shutil.which("phaseflow")
    if found is None:
        raise PhaseflowError("the launcher is missing; set PHASEFLOW_HOME to the folder that has submit/phaseflow", 1)
    return ["bash", found] if script.is_file() else [found], environment


def main() -> None:
    """The ``phaseflow`` command."""
    command, environment = launcher()
    os.execvpe(command[0], command + sys.argv[1:], environment)


def jar() -> str:
    """The path of phaseflow-job.jar. In a checkout, the launcher first builds it if it must."""
    command, environment = launcher()
    home = Path(command[-1]).resolve().parents[1]
    if (home / "lib").is_dir():
        return str(home / "lib/phaseflow-job.jar")
    if subprocess.run([*command, "--version"], env=environment, stdout=subprocess.DEVNULL).returncode:
        raise PhaseflowError("phaseflow's jar could not be built", 1)
    return str(home / "spark-jobs/target/phaseflow-job.jar")


def encoded(words: Sequence[str]) -> str:
    """A command as the line that the JVM's class ``Server`` reads."""
    return " ".join(base64.b64encode(os.fsencode(word)).decode() for word in words)


def outcome(lines: Iterable[str], told: Callable[[str], None]) -> tuple[int | None, str]:
    """The exit code and the summary, from that class's answer. The code is None if the answer breaks off."""
    summary = ""
    for line in lines:
        if line.startswith("\1end"):
            return int(line[4:]), summary
        if line.startswith("\1out"):
            summary += line[4:]
        else:
            told(line.removeprefix("\1err"))
    return None, summary


class _Process:
    """One JVM, in a session of its own so that an interrupt reaches only Python."""

    def __init__(self, words: Sequence[str], *, serves: bool) -> None:
        command, environment = launcher()
        environment["PHASEFLOW_CALLER"] = str(os.getpid())
        self.setting = _setting()
        try:
            self.job = subprocess.Popen([*command, *words], env=environment, start_new_session=True,
                                        stdin=subprocess.PIPE if serves else subprocess.DEVNULL,
                                        stdout=subprocess.PIPE, stderr=subprocess.STDOUT if serves else subprocess.PIPE,
                                        encoding="utf-8", errors="replace")
        except (OSError, ValueError) as error:
            raise PhaseflowError(f"cannot start {command[-1]}: {error}", 1) from None

    def ask(self, words: Sequence[str], told: Callable[[str], None]) -> tuple[int, str]:
        assert self.job.stdin and self.job.stdout
        with contextlib.suppress(BrokenPipeError):
            print(encoded(words), file=self.job.stdin, flush=True)
        code, summary = outcome(self.job.stdout, told)
        return (self.job.wait() or 1) if code is None else code, summary

    def finish(self, told: Callable[[str], None]) -> tuple[int, str]:
        summary: list[str] = []
        reader = threading.Thread(target=summary.extend, args=(self.job.stdout,), daemon=True)
        reader.start()
        for line in self.job.stderr or ():
            told(line)
        reader.join()
        return self.job.wait(), "".join(summary)

    def stop(self) -> None:
        for way in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                if self.job.poll() is None:
                    os.killpg(self.job.pid, way)
                self.job.wait(10)
        with contextlib.suppress(BrokenPipeError), self.job:
            pass


def _setting() -> list[str]:
    """What a JVM cannot change once it runs."""
    names = sorted(name for name in os.environ if name.startswith(("PHASEFLOW_", "JAVA_")))
    return [os.getcwd(), *(f"{name}={os.environ[name]}" for name in names)]


_idle: list[_Process] = []


def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def _forget() -> None:
    """A forked child must not talk to its parent's JVM, nor keep it alive."""
    while _idle:
        job = _idle.pop().job
        for stream in filter(None, (job.stdin, job.stdout)):
            stream.close()
        job.returncode = 0


atexit.register(_stop_idle)
os.register_at_fork(after_in_child=_forget)


def _server() -> _Process:
    """Threads that call at once each get their own."""
    with contextlib.suppress(IndexError):
        server = _idle.pop()
        if server.setting == _setting() and server.job.poll() is None:
            return server
        server.stop()
    return _Process(["--serve-python"], serves=True)


def run(words: Sequence[str], told: Callable[[str], None], *, on_spark: bool) -> tuple[int, str]:
    """The exit code and the summary. Spark gets a JVM of its own. An interrupt ends the JVM and all that it started."""
    process = _Process(words, serves=False) if on_spark else _server()
    reusable = False
    try:
        code, summary = process.finish(told) if on_spark else process.ask(words, told)
        reusable = not on_spark and code != 1
        return code, summary
    finally:
        if reusable:
            _idle.append(process)
        else:
            process.stop()
