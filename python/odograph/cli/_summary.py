"""Rows for the terminal: one for a file, for a day, or for a minute of a timed test."""

from collections.abc import Mapping
from typing import Any

from odograph._base.text import clock_text, counted, duration_text
from odograph._clinical.daily import daily_summary
from odograph._types.tables import Table, table_rows

_DAY_HEADINGS = (
    *("date", "distance", "steps", "speed", "walking", "recorded"),
    *("worn", "waking", "valid", "bouts", "peak 30"),
)


def brief_cells(row: Mapping[str, Any]) -> tuple[str, ...]:
    """Distance, steps and speed of a walk's row or a day's."""
    return f"{row['distance_m']:.1f} m", f"{row['step_count']:.0f}", speed_text(row["speed_mps"])


def speed_text(speed_mps: float | None) -> str:
    return "-" if speed_mps is None else f"{speed_mps:.2f} m/s"


def day_rows(days: Table) -> list[tuple[str, ...]]:
    """With their headings, and the mean of the valid days if there are any."""
    rows = [
        _day_cells(day["date"], "yes" if day["valid_day"] else "no", day)
        for day in table_rows(days)
    ]
    mean = daily_summary(days)
    if mean["valid_days"]:
        rows.append(_day_cells("mean", counted(mean["valid_days"], "day"), mean))
    return [_DAY_HEADINGS, *rows]


def _day_cells(name: str, valid: str, row: Mapping[str, Any]) -> tuple[str, ...]:
    return (
        name,
        *brief_cells(row),
        *map(duration_text, (row["walking_s"], row["recorded_s"])),
        *(f"{row[column]:.1f} h" for column in ("wear_h", "waking_wear_h")),
        valid,
        f"{row['wb_all__count']:.0f}",
        f"{row['peak_30min_cadence_per_min']:.0f}/min",
    )


def minute_rows(minutes: Table) -> list[tuple[str, ...]]:
    """With their headings. Times count from the first minute's start."""
    rows = [
        (
            "-".join(clock_text(part[end] - minutes["start_s"][0]) for end in ("start_s", "end_s")),
            *brief_cells(part),
            str(part["turn_count"]),
        )
        for part in table_rows(minutes)
    ]
    return [("minute", "distance", "steps", "speed", "turns"), *rows]
