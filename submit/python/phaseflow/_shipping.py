"""Packs a user's function for the workers of a sweep, and takes the digest by which a folder knows it.

Python's pickle names a function and does not send it, which fails for one from a notebook. Cloudpickle would send it,
but would have to be on every executor, and its bytes change with a cell's number, so they make no digest.
"""

from __future__ import annotations

import contextlib
import dis
import hashlib
import importlib
import io
import marshal
import pickle
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from . import _worker

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))
_ATTRIBUTES = ("__defaults__", "__kwdefaults__", "__name__", "__qualname__", "__module__", "__dict__")


def _is_installed(module: str | None) -> bool:
    """Whether a worker can import it. Anything else is the user's own code, and is sent by value."""
    if module == "__main__" or module not in sys.modules:
        return False
    file = getattr(sys.modules[module], "__file__", None) or ""
    return not file.endswith(".py") or file.startswith(_LIBRARIES) or "-packages" in file or module == _worker.NAME


def _is_own(value: Any) -> bool:
    """Whether it is a function or a class that has no name by which a worker could import it."""
    if not isinstance(value, (types.FunctionType, type)):
        return False
    if not _is_installed(value.__module__):
        return True
    # A function that a library has made on the fly is not what its name leads to.
    found: Any = sys.modules[value.__module__]
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return isinstance(value, types.FunctionType) and getattr(found, "__func__", found) is not value


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _globals(function: types.FunctionType) -> dict[str, Any]:
    names = {step.argval for code in _codes(function.__code__) for step in dis.get_instructions(code)
             if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL")}
    return {name: function.__globals__[name] for name in sorted(names) if name in function.__globals__}


def _contents(cell: types.CellType) -> dict[str, Any]:
    with contextlib.suppress(ValueError):
        return {"cell_contents": cell.cell_contents}
    return {}


def _members(kind: type) -> dict[str, Any]:
    """What a class defines, without what Python makes anew for it."""
    made = (types.MemberDescriptorType, types.GetSetDescriptorType)
    return {name: member for name, member in vars(kind).items()
            if not isinstance(member, made) and name not in ("_abc_impl", "__firstlineno__", "__slotnames__")}


def _submodules(module: types.ModuleType) -> list[str]:
    """After ``import scipy.linalg``, a function names only ``scipy``."""
    return [member.__name__ for name, member in list(vars(module).items())
            if isinstance(member, types.ModuleType) and member.__name__ == f"{module.__name__}.{name}"]


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.namespaces: dict[int, dict[str, Any]] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return importlib.import_module, (value.__name__,)
        if isinstance(value, types.CellType):
            return _worker.new_cell, (), _contents(value), None, None, _worker.fill_attributes
        if isinstance(value, (staticmethod, classmethod)):
            return type(value), (value.__func__,)
        if isinstance(value, property):
            return property, (value.fget, value.fset, value.fdel)
        if isinstance(value, types.MappingProxyType):
            return _worker.new_proxy, (dict(value),)
        if not _is_own(value):
            return NotImplemented
        if isinstance(value, type):
            first = {name: vars(value)[name] for name in ("__module__", "__slots__") if name in vars(value)}
            return (type(value), (value.__name__, value.__bases__, first), _members(value), None, None,
                    _worker.fill_attributes)
        return self._function(value)

    def _function(self, function: types.FunctionType) -> Any:
        # Functions of one module share their globals in the worker too.
        namespace = self.namespaces.setdefault(id(function.__globals__), {
            name: function.__globals__.get(name) for name in ("__name__", "__package__")})
        used = _globals(function)
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        named = {name for code in _codes(function.__code__) for name in code.co_names}
        reached = [value for value in used.values() if isinstance(value, types.ModuleType)]
        for module in reached:
            reached += [sys.modules[name] for name in _submodules(module)
                        if name.rpartition(".")[2] in named and name in sys.modules]
        return (_worker.new_function, (marshal.dumps(function.__code__), namespace, function.__closure__ or ()),
                (used, attributes, reached), None, None, _worker.fill_function)


def packed(function: Any) -> bytes:
    """The function, with what a worker checks and sets up before it loads it."""
    file = io.BytesIO()
    _Pickler(file).dump(function)
    folders = [str(Path(folder).resolve()) for folder in sys.path if not folder.startswith(_LIBRARIES)]
    return pickle.dumps((sys.version_info[:2], folders, file.getvalue()), protocol=4)


def digest(function: Any) -> str:
    """Covers its bytecode, and the user's own functions, classes, modules and values that it refers to.

    It leaves out comments, line numbers, file names and the insides of installed packages.
    """
    return _digest(function, {})[:24]


def _digest(value: Any, seen: dict[int, tuple[Any, str]]) -> str:
    if id(value) not in seen:
        # The value is kept so that its id is not used again, and a cycle finds the placeholder.
        seen[id(value)] = value, "cycle"
        kind, parts = _parts(value)
        texts = [part.hex() if isinstance(part, bytes) else _digest(part, seen) for part in parts]
        texts = sorted(texts) if isinstance(value, (set, frozenset)) else texts
        seen[id(value)] = value, hashlib.sha256(" ".join([kind, *texts]).encode(errors="replace")).hexdigest()
    return seen[id(value)][1]


def _parts(value: Any) -> tuple[str, list[Any]]:
    """A text for the value's kind, and what it consists of."""
    if value is None or value is Ellipsis or isinstance(value, (str, int, float, complex, bytes, np.generic)):
        return repr(value.item() if isinstance(value, np.generic) else value), []
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"{value.dtype} {value.shape}", [hashlib.sha256(value.tobytes()).digest()]
    if isinstance(value, (list, tuple, set, frozenset)):
        return type(value).__name__, list(value)
    if isinstance(value, (dict, types.MappingProxyType)):
        return "dict", list(value.items())
    if isinstance(value, types.CodeType):
        return "code", [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, types.ModuleType):
        own = not _is_installed(value.__name__) and value.__name__ != "__main__" and getattr(value, "__file__", None)
        return value.__name__, [hashlib.sha256(Path(own).read_bytes()).digest()] if own else []
    if isinstance(value, (staticmethod, classmethod)):
        return type(value).__name__, [value.__func__]
    if isinstance(value, property):
        return "property", [value.fget, value.fset]
    if _is_own(value):
        return ("class", [value.__bases__, _members(value)]) if isinstance(value, type) else (
            "function", [value.__code__, value.__defaults__, value.__kwdefaults__, _globals(value),
                         [_contents(cell) for cell in value.__closure__ or ()]])
    if isinstance(value, (type, types.FunctionType, types.BuiltinFunctionType, np.ufunc)):
        return value.__name__, []
    with contextlib.suppress(Exception):
        reduced = value.__reduce_ex__(4)
        return "object", [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return type(value).__name__, []
