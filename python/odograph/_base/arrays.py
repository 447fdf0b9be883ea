"""Turns whatever the user passed into the arrays and numbers that the core takes."""

import math
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from odograph._core import InputError

Floats: TypeAlias = NDArray[np.float64]


def as_floats(values: ArrayLike, name: str) -> Floats:
    """A contiguous float64 array. It may share memory with `values`: never write to it."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        if hasattr(values, "filled"):  # This is a masked array.
            values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
        elif hasattr(values, "to_numpy") and hasattr(values, "isna"):  # pandas has its own NA.
            values = values.to_numpy(dtype=np.float64, na_value=np.nan)
        return np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers in rows of one length ({error})") from None


def as_series(values: ArrayLike, name: str, rows: int | None = None) -> Floats:
    """An (n,) array."""
    array = as_floats(values, name)
    if array.ndim != 1:
        raise InputError(f"{name} must have shape (n,), not {array.shape}")
    return _with_rows(array, name, rows)


def as_vectors(values: ArrayLike, name: str, rows: int | None = None) -> Floats:
    """An (n, 3) array."""
    array = as_floats(values, name)
    if array.ndim != 2 or array.shape[1] != 3:
        hint = ": transpose it" if array.ndim == 2 and len(array) == 3 else ""
        raise InputError(f"{name} must have shape (n, 3), not {array.shape}{hint}")
    return _with_rows(array, name, rows)


def as_clock(values: ArrayLike, start_time: datetime | None) -> tuple[Floats, datetime | None]:
    """Stamps in seconds. Dates count from the first one, which is then the start time."""
    if start_time is not None and not isinstance(start_time, datetime):
        raise InputError(f"start_time must be a datetime, not {type(start_time).__name__}")
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if kind == "O" and isinstance(values, (list, tuple, np.ndarray)) and len(values) > 0:
        first = values[0]
        if isinstance(first, datetime) and all(isinstance(each, datetime) for each in values):
            moments: list[Any] = list(values)
            seconds = [(each - first) / timedelta(seconds=1) for each in moments]
            return np.array(seconds), start_time or first
    ticks, zone = as_ticks(values), zone_of(values)
    if ticks is None:
        return as_series(values, "t"), start_time
    known = ticks[~np.isnat(ticks)]
    if ticks.dtype.kind == "m" or len(known) == 0:
        return as_series(np.where(np.isnat(ticks), np.nan, ticks.view("i8") / 1e9), "t"), start_time
    start: datetime = known[0].astype("M8[us]").item()
    if zone is not None:
        start = start.replace(tzinfo=timezone.utc).astimezone(zone)
    return as_series((ticks - known[0]) / np.timedelta64(1, "s"), "t"), start_time or start


def as_ticks(values: Any) -> NDArray[Any] | None:
    """A column of dates or durations in nanoseconds, in UTC if it has a zone. Else None."""
    kind = getattr(getattr(values, "dtype", None), "kind", None)
    if kind is None and hasattr(values, "to_numpy"):  # polars and Arrow have types of their own.
        values = np.asarray(values)
        kind = values.dtype.kind
    if kind not in ("M", "m"):
        return None
    if hasattr(values, "isna"):  # pandas has its own NA.
        return np.asarray(
            values.to_numpy(dtype=f"{kind}8[ns]", na_value=np.dtype(kind).type("NaT", "ns"))
        )
    return np.asarray(values, dtype=f"{kind}8[ns]")


def zone_of(values: Any) -> tzinfo | None:
    """The zone of a column of dates from pandas, polars or Arrow."""
    dtype = getattr(values, "dtype", getattr(values, "type", None))
    dtype = getattr(dtype, "pyarrow_dtype", dtype)
    zone: tzinfo | str | None = getattr(dtype, "tz", None) or getattr(dtype, "time_zone", None)
    if not isinstance(zone, str):
        return zone
    import zoneinfo

    with suppress(ValueError):
        return datetime.strptime(zone, "%z").tzinfo
    with suppress(KeyError, ValueError, OSError):
        return zoneinfo.ZoneInfo(zone)
    return timezone.utc


def as_number(value: Any, name: str) -> float:
    """A finite number."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return number


def as_positive(value: Any, name: str) -> float:
    """A finite number above zero."""
    number = as_number(value, name)
    if number <= 0:
        raise InputError(f"{name} must be above zero, not {value!r}")
    return number


def as_measure(value: Any, name: str) -> float | None:
    """A number, or None where it is unknown. NaN is how tables say unknown."""
    if value is None or (isinstance(value, (float, np.floating)) and math.isnan(value)):
        return None
    return as_number(value, name)


def quantile(values: Floats, share: float) -> float:
    """One of the values, of which there must be some. numpy's own takes long to import."""
    rank = min(max(int(share * len(values)), 0), len(values) - 1)
    return float(np.partition(values, rank)[rank])


def _with_rows(array: Floats, name: str, rows: int | None) -> Floats:
    if rows is not None and len(array) != rows:
        raise InputError(f"{name} has {len(array)} rows, but needs {rows}: one for each sample")
    return array
