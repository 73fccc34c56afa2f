"""From Python's values to a command's arguments and inputs."""

from __future__ import annotations

import json
import operator
import os
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from . import _core
from ._result import Result, ResultWarning

if TYPE_CHECKING:
    from ._core import Columns

Path: TypeAlias = str | os.PathLike[str]
Scenario: TypeAlias = Path | Mapping[str, Any]
R = TypeVar("R", bound=Result)


def _toml(value: Any, key: str) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Real):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value))
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(name), key)} = {_toml(part, key)}" for name, part in value.items()) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_toml(part, key) for part in value) + "]"
    if hasattr(value, "__array__") and np.asarray(value).dtype != object:
        return _toml(np.asarray(value).tolist(), key)
    raise TypeError(f"`{key}` is {value!r}; give a number, a word, a list or a dict")


def _column(name: str, values: Any) -> Any:
    array = values if isinstance(values, np.ndarray) else np.asarray(values)
    if array.dtype.kind == "c" or array.ndim != 1:
        raise TypeError(f"`{name}` is {array.dtype} of the shape {array.shape}; give one column of real numbers")
    # Names too large for a float would run together.
    if array.dtype.kind in "bf" or (array.dtype.kind in "iu" and np.all(np.abs(array) < 2**53)):
        return np.ma.filled(array.astype(np.float64, copy=False), np.nan)
    return [str(value) for value in array]


def _columns(table: Any) -> Columns:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        levels = [name for name in table.index.names if name is not None and name not in table.columns]
        pairs = [(name, table.index.get_level_values(name)) for name in levels] + list(table.items())
    elif isinstance(table, Mapping):
        arrays = {name: np.asanyarray(values) for name, values in table.items()}
        rows = next((len(array) for array in arrays.values() if array.ndim == 1), None)
        pairs = []
        for name, array in arrays.items():
            members = array if array.ndim == 2 and array.shape[1] == rows else array.T
            pairs += (
                [(f"{name} {i}", member) for i, member in enumerate(members)] if array.ndim == 2 else [(name, array)]
            )
    elif np.ndim(table) == 2:
        pairs = list(enumerate(np.asanyarray(table).T))
    else:
        raise TypeError(f"got {type(table).__name__}; give a path, a DataFrame, a dict of columns or a matrix")
    return [(str(name), _column(str(name), values)) for name, values in pairs]


class _Progress:
    """One line on standard error, once a call has taken a while."""

    def __init__(self, wanted: bool | None) -> None:
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.wanted, self.start, self.line = watched if wanted is None else wanted, time.monotonic(), ""

    def __call__(self, action: str, share: float | None) -> None:
        seconds = time.monotonic() - self.start
        line = f"{action}{'' if share is None else f' {share:.0%}'}, {seconds:.0f} s"
        if self.wanted and seconds > 0.5 and line != self.line:
            self.line = line
            print(f"\r{line:40}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.line:
            print(f"\r{'':40}\r", end="", file=sys.stderr, flush=True)


class Call:
    """A command line in the making."""

    def __init__(self, command: str, **flags: Any) -> None:
        self.words, self.operands = command.split(), list[str]()
        self.inputs: dict[str, str | Columns] = {}
        self.estimators: list[tuple[str, Callable[[Any, Any], tuple[float, float | None]]]] = []
        self.flags(**flags)

    def flags(self, **flags: Any) -> None:
        """None and False leave a flag out, a list repeats it, and a dict gives `KEY=VALUE` each time."""
        for name, value in flags.items():
            flag = "--" + name.replace("_", "-")
            if isinstance(value, bool | np.bool_):
                self.words += [flag] * bool(value)
            elif isinstance(value, Mapping):
                self.words += [f"{flag}={key}={part}" for key, part in value.items()]
            elif isinstance(value, str | os.PathLike):
                self.words.append(f"{flag}={os.fspath(value)}")
            elif value is not None:
                self.words += [f"{flag}={part}" for part in np.ravel(value).tolist()]

    def scenario(self, scenario: Scenario, overrides: Mapping[str, Any] | None) -> None:
        whole = isinstance(scenario, Mapping)
        if not (whole or isinstance(scenario, str | os.PathLike)) or not isinstance(overrides or {}, Mapping):
            raise TypeError("a scenario is a name, a path or a dict, and overrides are a dict")
        self.operands.append(_core.EMPTY_SCENARIO if isinstance(scenario, Mapping) else os.fspath(scenario))
        for key, value in [*(scenario.items() if isinstance(scenario, Mapping) else []), *(overrides or {}).items()]:
            # A table's other keys stay as they are.
            merged = isinstance(value, Mapping) and value and "." not in str(key)
            for path, part in [(f"{key}.{name}", part) for name, part in value.items()] if merged else [(key, value)]:
                self.words.append(f"--set={path}={_toml(part, path)}")

    def name(self, source: Any, label: str) -> str:
        """The path of a file, or a name that stands for a table or a result in memory."""
        if isinstance(source, str | os.PathLike):
            return str(os.fspath(source))
        self.inputs[f"<{label}>"] = source.to_json() if isinstance(source, Result) else _columns(source)
        return f"<{label}>"

    def perform(self, kind: type[R], threads: int | None, progress: bool | None) -> R:
        count = 0 if threads is None else operator.index(threads)
        # The command refuses a count out of range, in its own words.
        arguments = [*self.words, *([] if threads is None else [f"--threads={count}"]), "--", *self.operands]
        line = _Progress(progress)
        try:
            result = kind(
                _core.perform(arguments, self.inputs, self.estimators, count if 0 < count <= 1024 else 0, line)
            )
        finally:
            line.clear()
        for warning in result["warnings"]:
            warnings.warn(warning, ResultWarning, stacklevel=3)
        return result
