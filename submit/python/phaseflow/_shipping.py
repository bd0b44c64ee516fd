"""Packs a user's function for the workers of a sweep.

Python's pickle names a function and does not send it, which fails for one from a notebook. Cloudpickle would send it,
but would have to be on every executor, and `_digest` needs the same walk over what a function refers to.
"""

from __future__ import annotations

import contextlib
import dis
import enum
import functools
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
CACHED: Any = type(functools.lru_cache(print))
_ATTRIBUTES = ("__defaults__", "__kwdefaults__", "__name__", "__qualname__", "__module__", "__dict__")


def _is_installed(module: str | None) -> bool:
    """Whether a worker can import it. Anything else is the user's own code, and is sent by value."""
    if module == "__main__" or module not in sys.modules:
        return False
    return not is_own_file(getattr(sys.modules[module], "__file__", None)) or module == _worker.NAME


def is_own_file(file: str | None) -> bool:
    return file is not None and file.endswith(".py") and not file.startswith(_LIBRARIES) and "-packages" not in file


def is_own(value: Any) -> bool:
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


def used_globals(function: types.FunctionType) -> dict[str, Any]:
    names = {step.argval for code in _codes(function.__code__) for step in dis.get_instructions(code)
             if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL")}
    return {name: function.__globals__[name] for name in sorted(names) if name in function.__globals__}


def cell_contents(cell: types.CellType) -> dict[str, Any]:
    with contextlib.suppress(ValueError):
        return {"cell_contents": cell.cell_contents}
    return {}


def class_members(kind: type) -> dict[str, Any]:
    """What a class defines, without what Python makes anew for it."""
    made = (types.MemberDescriptorType, types.GetSetDescriptorType)
    unneeded = ("_abc_impl", "__firstlineno__", "__slotnames__", "__annotate_func__", "__annotations_cache__")
    return {name: member for name, member in vars(kind).items()
            if not isinstance(member, made) and name not in unneeded}


def used_modules(function: types.FunctionType) -> list[types.ModuleType]:
    """The modules that it names, with their submodules: after ``import scipy.linalg``, its global is only ``scipy``."""
    names = sorted({name for code in _codes(function.__code__) for name in code.co_names})
    closed = [value for cell in function.__closure__ or () for value in cell_contents(cell).values()]
    modules = [value for value in [*used_globals(function).values(), *closed] if isinstance(value, types.ModuleType)]
    for module in modules:
        modules += filter(None, (sys.modules.get(f"{module.__name__}.{name}") for name in names))
    return modules


def module_settings(module: types.ModuleType) -> dict[str, Any]:
    """The numbers and texts in a module of the user's. A worker imports the file, but the caller may have set them."""
    own = module.__name__ != "__main__" and not _is_installed(module.__name__)
    return {name: value for name, value in vars(module).items()
            if own and not name.startswith("__") and isinstance(value, (int, float, complex, str, np.generic))}


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.namespaces: dict[int, dict[str, Any]] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.ModuleType):
            return (importlib.import_module, (value.__name__,), module_settings(value), None, None,
                    _worker.fill_attributes)
        if isinstance(value, types.CellType):
            return _worker.new_cell, (), cell_contents(value), None, None, _worker.fill_attributes
        if isinstance(value, (staticmethod, classmethod)):
            return type(value), (value.__func__,)
        if isinstance(value, property):
            return property, (value.fget, value.fset, value.fdel)
        if isinstance(value, types.MappingProxyType):
            return _worker.new_proxy, (dict(value),)
        if isinstance(value, CACHED) and is_own(value.__wrapped__):
            return _worker.new_cached, (value.__wrapped__, value.cache_parameters())
        if not is_own(value):
            return NotImplemented
        if isinstance(value, enum.EnumMeta):
            constants: dict[str, Any] = dict(value.__members__)
            methods = {name: member for name, member in vars(value).items() if is_own(member)}
            return (_worker.new_enum, (value.__name__, value.__bases__, {k: v.value for k, v in constants.items()}),
                    methods, None, None, _worker.fill_attributes)
        if isinstance(value, type):
            first = {name: vars(value)[name] for name in ("__module__", "__slots__") if name in vars(value)}
            return (type(value), (value.__name__, value.__bases__, first), class_members(value), None, None,
                    _worker.fill_attributes)
        return self._function(value)

    def _function(self, function: types.FunctionType) -> Any:
        # Functions of one module share their globals in the worker too.
        namespace = self.namespaces.setdefault(id(function.__globals__), {
            name: function.__globals__.get(name) for name in ("__name__", "__package__")})
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        return (_worker.new_function, (marshal.dumps(function.__code__), namespace, function.__closure__ or ()),
                (used_globals(function), attributes, used_modules(function)), None, None, _worker.fill_function)


def packed(function: Any) -> bytes:
    """The function, with what a worker checks and sets up before it loads it."""
    file = io.BytesIO()
    _Pickler(file).dump(function)
    folders = [str(Path(folder).resolve()) for folder in sys.path if not folder.startswith(_LIBRARIES)]
    return pickle.dumps((sys.version_info[:2], folders, file.getvalue()), protocol=4)
