"""The process that runs a user's function in a task of a sweep, and the Python side of the JVM's class ``Wire``.

This file is sent to the executors as text and run there by ``python -c``, so it imports nothing of the package.
"""

from __future__ import annotations

import functools
import io
import json
import marshal
import os
import pickle
import signal
import struct
import sys
import threading
import time
import traceback
import types
from collections.abc import Callable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

NAME = "phaseflow._worker"


def _read_into(stream: IO[bytes], room: Any) -> None:
    view = memoryview(room).cast("B")
    while view:
        count = stream.readinto(view)  # type: ignore[attr-defined]
        if not count:
            raise EOFError
        view = view[count:]


def _read_length(stream: IO[bytes]) -> int:
    room = bytearray(4)
    _read_into(stream, room)
    return int.from_bytes(room, "little")


def read_bytes(stream: IO[bytes]) -> bytes:
    room = bytearray(_read_length(stream))
    _read_into(stream, room)
    return bytes(room)


def read_vector(stream: IO[bytes]) -> NDArray[Any]:
    """A new array, from the real parts and the imaginary parts or none."""
    parts = []
    for _ in range(2):
        parts.append(np.empty(_read_length(stream), "<f8"))
        _read_into(stream, parts[-1])
    if not parts[1].size:
        return parts[0]
    vector = parts[0].astype(complex)
    vector.imag = parts[1]
    return vector


def write_text(stream: IO[bytes], text: str) -> None:
    data = text.encode(errors="replace")
    stream.write(struct.pack("<i", len(data)) + data)
    stream.flush()


def describe(error: BaseException) -> str:
    """One line, with the innermost place that is in the user's own code."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__)[1:]
              if "-packages" not in frame.filename and not frame.filename.startswith(os.path.dirname(os.__file__))
              and os.path.basename(os.path.dirname(frame.filename)) != "phaseflow"]
    place = f" at {os.path.basename(frames[-1].filename)}:{frames[-1].lineno}" if frames else ""
    return f"{type(error).__name__}: {error}".splitlines()[0].rstrip(": ") + place


def reply(stream: IO[bytes], compute: Callable[[], Any]) -> BaseException | None:
    """Sends the vector that is computed, or what is wrong with it. Returns what was raised, if anything."""
    try:
        result = compute()
    except BaseException as error:
        write_text(stream, f"raised {describe(error)}")
        return error
    try:
        vector = np.asarray(result)
    except Exception:
        vector = np.asarray(None)
    if vector.dtype.kind not in "biufc":
        write_text(stream, f"returned {'None' if result is None else 'a ' + type(result).__name__}"
                           " where one array of numbers is needed")
    elif np.squeeze(vector).ndim > 1:
        write_text(stream, f"returned an array of shape {' x '.join(map(str, vector.shape))} where a vector is needed")
    elif not np.isfinite(vector).all():
        write_text(stream, "returned a vector that has NaN or is infinite")
    else:
        stream.write(struct.pack("<i", 0))
        for part in (vector.real, vector.imag if vector.dtype.kind == "c" else np.empty(0)):
            stream.write(struct.pack("<i", part.size) + part.astype("<f8").tobytes())
        stream.flush()
    return None


def new_function(code: bytes, names: dict[str, Any], cells: tuple[types.CellType, ...]) -> types.FunctionType:
    """The shell of a function that was sent by value. What it refers to follows, since that may refer to it."""
    names.setdefault("__builtins__", __builtins__)
    return types.FunctionType(marshal.loads(code), names, None, None, cells)


def fill_function(function: types.FunctionType, state: tuple[Any, ...]) -> None:
    """The state is its globals, its attributes, and modules that only had to be imported."""
    function.__globals__.update(state[0])
    fill_attributes(function, state[1])


def fill_attributes(target: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(target, name, value)


def new_cell() -> types.CellType:
    return types.CellType()


def new_cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


def new_enum(name: str, bases: tuple[type, ...], constants: dict[str, Any]) -> type:
    def define(namespace: dict[str, Any]) -> None:
        for constant, value in constants.items():
            namespace[constant] = value

    return types.new_class(name, bases, exec_body=define)


def new_proxy(entries: dict[Any, Any]) -> types.MappingProxyType[Any, Any]:
    return types.MappingProxyType(entries)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return globals()[name] if module == NAME else super().find_class(module, name)


def _load(data: bytes) -> Any:
    version, path, function = pickle.loads(data)
    if version != sys.version_info[:2]:
        raise ImportError(f"it is Python {sys.version.split()[0]}, and the caller has {version[0]}.{version[1]}")
    sys.path.extend(folder for folder in path if folder not in sys.path)
    return _Unpickler(io.BytesIO(function)).load()


def _end_with_parent(parent: int) -> None:
    """A function that never returns would not notice that the JVM has gone."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # The function's own input and output must stay out of the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    replies.write(b"\0")
    replies.flush()
    data = read_bytes(requests)
    try:
        function = _load(data)
    except Exception as error:
        write_text(replies, f"{type(error).__name__}: {error}")
        return
    write_text(replies, "")
    while requests.peek(1):
        request = json.loads(read_bytes(requests))
        a = read_vector(requests).reshape(request["map"])
        b = read_vector(requests).reshape(request["measurements"])
        generator = np.random.default_rng(request["seed"])
        write_text(replies, "")
        reply(replies, lambda: function(a, b, generator, **request["keywords"]))


if __name__ == "__main__":
    try:
        _serve()
    except (EOFError, BrokenPipeError):
        os._exit(1)
