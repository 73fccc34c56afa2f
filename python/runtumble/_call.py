"""From Python's values to a command's arguments and inputs."""

from __future__ import annotations

import json
import operator
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from . import _core
from ._columns import columns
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
    if hasattr(value, "__array__") and np.ndim(value) > 0:
        return _toml(np.asarray(value).tolist(), key)
    raise TypeError(f"`{key}` is {value!r}; give a number, a word, a list or a dict")


def _assignments(path: str, value: Any) -> Iterator[str]:
    """Goes down into tables, so that their other keys stay. A parameter's own table, and an axis, are set whole."""
    is_table = isinstance(value, Mapping) and value and path.count(".") < 2
    if is_table and (path == "sweep.axes" or not any("." in str(key) for key in value)):
        for key, part in value.items():
            yield from _assignments(f"{path}.{key}", part)
    else:
        yield f"--set={path}={_toml(value, path)}"


def _word(flag: str, value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0")
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise TypeError(f"{flag} is {value!r}; give a number, a word or a path")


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
                self.words += [f"{flag}={key}={_word(flag, part)}" for key, part in value.items()]
            elif flag == "--out" and not isinstance(value, str | os.PathLike | None):
                raise TypeError(f"`out` is {value!r}; give a path")
            elif value is not None and np.size(value) == 0:
                raise ValueError(f"`{name}` is empty; give at least one, or leave it out")
            elif value is not None:
                self.words += [f"{flag}={_word(flag, part)}" for part in np.ravel(np.array(value, dtype=object))]

    def scenario(self, scenario: Scenario, overrides: Mapping[str, Any] | None) -> None:
        whole = isinstance(scenario, Mapping)
        if not (whole or isinstance(scenario, str | os.PathLike)) or not isinstance(overrides or {}, Mapping):
            raise TypeError("a scenario is a name, a path or a dict, and overrides are a dict")
        self.operands.append(_core.EMPTY_SCENARIO if isinstance(scenario, Mapping) else os.fspath(scenario))
        for key, value in [*(scenario.items() if isinstance(scenario, Mapping) else []), *(overrides or {}).items()]:
            self.words += _assignments(str(key), value)

    def replace(self, key: str, value: Any) -> None:
        """Sets a key of the scenario whole."""
        self.words.append(f"--set={key}={_toml(value, key)}")

    def name(self, source: Any, label: str) -> str:
        """The path of a file, or a name that stands for a table or a result in memory."""
        if isinstance(source, str | os.PathLike):
            return os.fsdecode(source)
        if isinstance(source, Result):
            self.inputs[f"<{label}>"] = source.to_json()
            return f"<{label}>"
        table = self.inputs[f"<{label}>"] = columns(source, "--transpose" in self.words)
        # To the command a number is a column's place; here one that is its name comes first.
        places = {name: place for place, (name, _) in enumerate(table)}
        for index, word in enumerate(self.words):
            if found := re.fullmatch(r"(--source=|--target=|--trial=|--column=\w+=)(\d+)", word):
                self.words[index] = f"{found[1]}{places.get(found[2], found[2])}"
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
