"""A start and fixes in a local frame, as the core takes them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats, as_floats
from odograph._core import InputError

FIX_COLUMNS = ("t_s", "x_m", "y_m", "sigma_m")


def as_start(start: ArrayLike | None) -> tuple[float, float, float] | None:
    """x, y and the heading, which is NaN where it is left out."""
    if start is None:
        return None
    values = as_floats(start, "start")
    if values.shape not in ((2,), (3,)) or not np.isfinite(values[:2]).all():
        raise InputError("start must be (x_m, y_m, heading_deg), such as (0, 0, 90), or (x_m, y_m)")
    x_m, y_m, heading_deg = [*values.tolist(), math.nan][:3]
    return x_m, y_m, heading_deg


def as_fixes(fixes: ArrayLike | None) -> Floats | None:
    """An (n, 4) array, or None without any. A table's columns are taken by name if it has them."""
    if fixes is None:
        return None
    names = getattr(getattr(fixes, "dtype", None), "names", None) or getattr(fixes, "columns", ())
    if set(FIX_COLUMNS) <= set(names):
        columns = [as_floats(fixes[name], name) for name in FIX_COLUMNS]  # type: ignore[index]
        fixes = np.column_stack(columns)
    rows = as_floats(fixes, "fixes")
    if rows.size == 0:
        return None
    rows = np.atleast_2d(rows)
    if rows.ndim != 2 or rows.shape[1] != len(FIX_COLUMNS):
        raise InputError(
            f"fixes must be rows of {', '.join(FIX_COLUMNS)}, not of shape {rows.shape}"
        )
    return rows


def fixes_of_columns(*columns: ArrayLike) -> Floats:
    """From the four columns, of which each is one value for all fixes or has one for each."""
    arrays = [as_floats(values, name) for values, name in zip(columns, FIX_COLUMNS, strict=True)]
    if any(array.ndim > 1 for array in arrays) or len({len(a) for a in arrays} - {1}) > 1:
        raise InputError("t, x_m, y_m and sigma_m must be numbers, or series of one length")
    return np.column_stack(np.broadcast_arrays(*arrays))
