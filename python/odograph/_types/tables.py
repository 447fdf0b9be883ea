"""The core's columns as numpy structured arrays, and those as plain rows."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core import pipeline

Table: TypeAlias = NDArray[np.void]

_MOTIONS = np.array(pipeline.MOTIONS)
_WORDS = {
    "motion": _MOTIONS,
    "label": _MOTIONS,
    "side": np.array(pipeline.SIDES),
    "terrain": np.array(pipeline.TERRAINS),
}
_TYPES = {"step_count": np.int64, "stride_count": np.int64, "bout": np.int64, "steady": np.bool_}
#: The rows of a gait table.
GAIT_SIDES = ("both", "left", "right")


def make_table(columns: Mapping[str, NDArray[Any]]) -> Table:
    rows = len(next(iter(columns.values())))
    table = np.empty(rows, [(name, _typed(name, each[:0]).dtype) for name, each in columns.items()])
    for name, values in columns.items():
        table[name] = _typed(name, values)
    return table


def step_table(columns: Mapping[str, Floats]) -> Table:
    """The columns of the steps that are known live: `steady` depends on the steps to come."""
    return make_table({name: values for name, values in columns.items() if name != "steady"})


def gait_table(columns: Mapping[str, Floats]) -> Table:
    """From columns that have a value for each of GAIT_SIDES."""
    figures = {name: values for name, values in columns.items() if name != "side"}
    return make_table({"side": np.array(GAIT_SIDES), **figures})


def core_columns(table: Table) -> dict[str, Floats]:
    """The reverse of `make_table`."""
    return {
        name: (table[name][:, None] == _WORDS[name]).argmax(axis=1).astype(float)
        if name in _WORDS
        else table[name].astype(float)
        for name in table.dtype.names or ()
    }


def table_rows(table: Table) -> list[dict[str, Any]]:
    """Rows for strict JSON: None stands for NaN."""
    names = table.dtype.names or ()
    return [
        {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in zip(names, row, strict=True)
        }
        for row in table.tolist()
    ]


def plain_value(value: Any) -> Any:
    """A table as its rows, another array as a list, and anything else as it is."""
    if not isinstance(value, np.ndarray):
        return value
    return table_rows(value) if value.dtype.names else value.tolist()


def _typed(name: str, values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values
    if name in _WORDS:
        return _WORDS[name][values.astype(np.intp)]
    return values.astype(_TYPES[name]) if name in _TYPES else values
