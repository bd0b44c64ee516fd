"""The digest by which a sweep's folder knows a user's function, in any process."""

from __future__ import annotations

import ast
import contextlib
import dis
import hashlib
import importlib.util
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ._shipping import (CACHED, cell_contents, class_members, is_own, is_own_file, module_settings, used_globals,
                        used_modules)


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


def _own_file(module: str) -> Path | None:
    """The source of a module of the user's, found without running it. None for any other name."""
    first, *rest = module.split(".")
    with contextlib.suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(first) if first != "__main__" else None
        roots = [Path(folder) for folder in spec.submodule_search_locations or ()] if spec else []
        files = [Path(spec.origin)] if spec and spec.origin and not rest else [
            file for root in roots for path in [root.joinpath(*rest)]
            for file in (path / "__init__.py", path.with_suffix(".py"))]
        return next((file for file in files if is_own_file(str(file)) and file.is_file()), None)
    return None


def _sources(modules: list[str]) -> dict[str, str]:
    """The syntax trees of the user's own modules among these, and of those that they import in turn."""
    trees: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        file = None if module in trees else _own_file(module)
        if file is None:
            continue
        tree = ast.parse(file.read_bytes())
        trees[module] = ast.dump(tree)
        package = module.split(".")[:None if file.name == "__init__.py" else -1]
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                waiting += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = package[:len(package) + 1 - node.level] if node.level else []
                source = ".".join([*base, *filter(None, [node.module])])
                waiting += [source, *(f"{source}.{alias.name}" for alias in node.names)]
    return dict(sorted(trees.items()))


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
        imported = [step.argval for step in dis.get_instructions(value) if step.opname == "IMPORT_NAME"]
        within = [f"{module}.{name}" for module in imported for name in value.co_names]
        return "code", [value.co_code, value.co_consts, value.co_names, value.co_varnames, _sources(imported + within)]
    if isinstance(value, types.ModuleType):
        return value.__name__, [_sources([value.__name__]), module_settings(value)]
    if isinstance(value, CACHED):
        return "cached", [value.__wrapped__]
    if isinstance(value, (staticmethod, classmethod)):
        return type(value).__name__, [value.__func__]
    if isinstance(value, property):
        return "property", [value.fget, value.fset]
    if is_own(value):
        return ("class", [value.__bases__, class_members(value)]) if isinstance(value, type) else (
            "function", [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), used_globals(value),
                         [cell_contents(cell) for cell in value.__closure__ or ()],
                         [module for module in used_modules(value) if _own_file(module.__name__)]])
    if isinstance(value, (type, types.FunctionType, types.BuiltinFunctionType, np.ufunc)):
        # A library's inner modules change from release to release, and NumPy's functions of old have none.
        library = "numpy" if isinstance(value, np.ufunc) else str(value.__module__).partition(".")[0]
        return f"{library} {value.__name__}", []
    with contextlib.suppress(Exception):
        reduced = value.__reduce_ex__(4)
        return "object", [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return type(value).__name__, []
