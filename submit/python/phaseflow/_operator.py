"""Serves the products of a SciPy ``LinearOperator`` to the JVM, through two named pipes."""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from . import _worker
from ._jvm import PhaseflowError

# The residual that products in single precision can reach, with a margin. Below it a descent only wanders.
SINGLE_TOLERANCE = 1e-6


def is_operator(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("shape", "matvec", "rmatvec"))


def _write_stand_in(operator: Any, file: Path) -> bool:
    """Writes a sparse matrix of the operator's shape, whose first column is one of its products.

    Returns whether the operator is complex, as its type says or that product shows.
    """
    rows, columns = operator.shape
    try:
        product = np.ravel(operator.matvec(np.cos(np.arange(columns) ** 2)))
    except Exception as error:
        raise PhaseflowError(f"the operator's matvec raised {_worker.describe(error)}") from error
    if product.size != rows or not np.isfinite(product).all():
        raise PhaseflowError(f"the operator's matvec must return {rows} finite numbers")
    is_complex = np.iscomplexobj(product) or np.dtype(getattr(operator, "dtype", None)).kind == "c"
    with open(file, "wb") as out:
        np.savez(out, format="coo", shape=(rows, columns), row=np.arange(rows), col=np.zeros(rows, int),
                 data=product.astype(complex if is_complex else float))
    return is_complex


def _serve(operator: Any, is_complex: bool, requests: IO[bytes], replies: IO[bytes],
           raised: list[BaseException]) -> None:
    def product(kind: str, vector: NDArray[Any]) -> Any:
        method = getattr(operator, kind)
        if is_complex or not np.iscomplexobj(vector):
            return method(vector.astype(complex) if is_complex else vector)
        # A real operator need not know what to do with a complex signal.
        return method(vector.real.copy()) + 1j * method(vector.imag.copy())

    while kind := _worker.read_bytes(requests).decode():
        vector = _worker.read_vector(requests)
        raised.extend(filter(None, [_worker.reply(replies, lambda: product(kind, vector))]))


@contextlib.contextmanager
def served(operator: Any, file: Path) -> Iterator[None]:
    """Within this, the JVM can use the operator under the name of the file."""
    is_complex = _write_stand_in(operator, file)
    # A pipe that is open for both reading and writing lets the JVM come and go without either side waiting.
    pipes = []
    for ending in ("requests", "replies"):
        os.mkfifo(f"{file}.{ending}", 0o600)
        pipes.append(os.open(f"{file}.{ending}", os.O_RDWR))
    raised: list[BaseException] = []

    def run() -> None:
        with contextlib.suppress(EOFError, OSError), open(pipes[0], "rb") as requests, open(pipes[1], "wb") as replies:
            _serve(operator, is_complex, requests, replies, raised)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    except PhaseflowError as error:
        raise error from (raised[0] if raised else None)
    finally:
        # An empty request ends the thread.
        with contextlib.suppress(OSError), open(os.open(f"{file}.requests", os.O_WRONLY | os.O_NONBLOCK), "wb") as end:
            _worker.write_text(end, "")
        thread.join(1)
