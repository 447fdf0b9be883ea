"""The parameters of the published methods."""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from odograph._core import InputError, pipeline
from odograph._types.keywords import Method, Placement
from odograph._types.tables import Table

_COLUMNS = ("name", "default", "unit", "meaning", "lowest", "highest", "whole")
_TYPES = (str, float, str, str, float, float, bool)


def parameters(placement: Placement | str, method: Method | str) -> Table:
    """What `params=` takes with a published method; `auto` has no parameters.

    A row has `name`, `default`, `unit` and `meaning`, then the range as `lowest` and `highest`,
    and whether only `whole` numbers are taken. A switch is 0 or 1.
    """
    rows = pipeline.parameters(str(placement), str(method))
    columns: list[Table] = [
        np.array([row[i] for row in rows], kind) for i, kind in enumerate(_TYPES)
    ]
    return np.array(rows, [(name, c.dtype) for name, c in zip(_COLUMNS, columns, strict=True)])


def as_params(params: object) -> dict[str, float] | None:
    """A copy in the order of the names, or None if empty. The core checks names and ranges."""
    if params is None:
        return None
    if not isinstance(params, Mapping) or not all(isinstance(name, str) for name in params):
        raise InputError('params must map names to numbers, such as {"shoe.threshold": 3e4}')
    values = {}
    for name, value in sorted(params.items()):
        if not isinstance(value, (Real, np.bool_)):
            raise InputError(f"parameter {name!r} must be a number, not {value!r}")
        plain = name.encode(errors="replace").decode()
        try:
            values[plain] = float(value)
        except OverflowError:
            values[plain] = np.inf
    return values or None
