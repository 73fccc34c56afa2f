"""From the tables that users hold to columns of numbers or text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._dataset import COMPONENTS

if TYPE_CHECKING:
    from ._core import Columns


def plain(values: Any) -> NDArray[Any]:
    """A NumPy array with NaN for what is masked or missing, and with time last if its axes have names."""
    if "time" in getattr(values, "dims", ()):
        values = values.transpose(..., "time")
    kind = getattr(values, "dtype", np.dtype(object))
    if not isinstance(kind, np.dtype) and getattr(kind, "kind", "O") in "biuf" and values.isna().any():
        return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
    if np.ma.is_masked(values) and kind.kind in "biuf":
        return np.asarray(values.astype(float).filled(np.nan))
    return np.asarray(values)


def _column(name: str, values: Any) -> NDArray[Any] | list[str]:
    array = plain(values)
    if array.dtype.kind == "c" or array.ndim != 1:
        raise TypeError(f"`{name}` is {array.dtype} of the shape {array.shape}; give one column of real numbers")
    # Names too large for a float would run together.
    if array.dtype.kind in "bf" or (array.dtype.kind in "iu" and np.all(np.abs(array) < 2**53)):
        return array.astype(np.float64, copy=False)
    return [str(value) for value in array]


def _from_xarray(table: Any) -> list[tuple[Any, Any]]:
    """A row for each combination of its axes, but for that of a vector's components."""
    for name in COMPONENTS.keys() & table.data_vars.keys():
        parts = {part: table[name].isel(axis=index, drop=True) for index, part in enumerate(COMPONENTS[name])}
        table = table.drop_vars(name).assign(parts)
    return list(table.drop_dims("axis", errors="ignore").to_dataframe().reset_index().items())


def _from_mapping(table: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """A matrix gives a column for each cell, along whichever axis the vectors leave."""
    arrays = {name: plain(values) for name, values in table.items()}
    rows = next((len(array) for array in arrays.values() if array.ndim == 1), None)
    pairs: list[tuple[Any, Any]] = []
    for name, array in arrays.items():
        members = array if array.shape[-1:] == (rows,) else array.T
        pairs += [(f"{name} {i}", member) for i, member in enumerate(members)] if array.ndim == 2 else [(name, array)]
    return pairs


def columns(table: Any, transpose: bool) -> Columns:
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        levels = [name for name in table.index.names if name is not None and name not in table.columns]
        pairs = list(table.items()) + [(name, table.index.get_level_values(name)) for name in levels]
    elif hasattr(table, "data_vars"):
        pairs = _from_xarray(table)
    elif isinstance(table, Mapping):
        pairs = _from_mapping(table)
    elif isinstance(table, np.ndarray) and table.dtype.names:
        pairs = [(name, table[name]) for name in table.dtype.names]
    elif np.ndim(table) == 2:
        pairs = list(enumerate(plain(table) if transpose else plain(table).T))
    else:
        raise TypeError(f"got {type(table).__name__}; give a path, a DataFrame, a dict of columns or a matrix")
    return [(str(name), _column(str(name), values)) for name, values in pairs]
