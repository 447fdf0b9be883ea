"""The days of a long recording: their wear, and their walking by the hour."""

from datetime import date

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.clock import HOUR_S, MINUTE_S
from odograph._base.text import counted, escaped
from odograph._clinical.daily import (
    VALID_WEAR_H,
    WAKING_FROM_H,
    WAKING_UNTIL_H,
    Minutes,
    by_minute,
    daily,
    daily_summary,
)
from odograph._types.tables import table_rows
from odograph._types.walk import Walk
from odograph.views._colours import MOTIONS, NOT_WORN, WORN
from odograph.views._markup import legend, number, section, swatch, table
from odograph.views._svg import Chart, round_step

_MIN_DURATION_S = 3 * HOUR_S
_MAX_DRAWN_DAYS = 100
_HOURS = 24
_LABEL_EVERY_H = 6
#: The band of wear lies under the bars, and has this share of their greatest height.
_BAND = 0.25
#: The heading, column, unit and decimals of each figure in the table of days.
_FIGURES = (
    ("Wear, h", "wear_h", 1, 1),
    ("Waking wear, h", "waking_wear_h", 1, 1),
    ("Steps", "step_count", 1, 0),
    ("Distance, km", "distance_m", 1000, 2),
    ("Walking bouts", "wb_all__count", 1, 0),
    ("Speed, m/s", "wb_30__walking_speed_mps__avg", 1, 2),
    ("Peak 30 min, steps/min", "peak_30min_cadence_per_min", 1, 0),
)


def days(walk: Walk) -> str:
    if walk.duration_s < _MIN_DURATION_S:
        return ""
    return _by_hour(walk) + ("" if walk.start_time is None else _outcomes(walk))


def _by_hour(walk: Walk) -> str:
    every_day = by_minute(walk).by_day()
    drawn = every_day[:_MAX_DRAWN_DAYS]
    most_min = max(_walking_min(day).max() for day in drawn)
    step_min = round_step(max(most_min, 1.0), 6)
    top_min = step_min * np.ceil(max(most_min, 1.0) / step_min)
    rows = "".join(_day_row(day, top_min, walk.start_time is not None) for day in drawn)
    key = legend(
        [
            (swatch(MOTIONS["walk"]), f"walking in each hour, 0 to {top_min:g} min"),
            (swatch(WORN), "worn"),
            (swatch(NOT_WORN), "not worn"),
        ]
    )
    note = "Where there is no band, there is no signal."
    if walk.start_time is None:
        note += " The recording has no date, so days and hours count from its start."
    if len(drawn) < len(every_day):
        note += f" These are the first {len(drawn)} of {len(every_day)} days."
    return section("Day by day", f'<div class="days">{rows}</div>{key}', note)


def _walking_min(day: Minutes) -> Floats:
    """The hour that comes twice when summer time ends has the walking of both."""
    return np.bincount(day.hour, day.walking_s, _HOURS) / MINUTE_S


def _day_row(day: Minutes, top_min: float, dated: bool) -> str:
    chart = Chart((0.0, _HOURS), (-_BAND * top_min, top_min))
    for hour in range(0, _HOURS + 1, _LABEL_EVERY_H):
        chart.upright(hour)
        chart.x_label(hour, f"{hour}:00" if dated else f"{hour} h")
    bars = enumerate(_walking_min(day).tolist())
    chart.boxes(((h + 0.1, 0, h + 0.9, top) for h, top in bars if top > 0), MOTIONS["walk"])
    half_s = day.recorded_s / 2
    for colour, shown in ((NOT_WORN, day.worn_s < half_s), (WORN, day.worn_s > half_s)):
        cells = np.zeros(_HOURS * 60 + 2, int)
        cells[1 + day.hour[shown] * 60 + day.minute[shown]] = 1
        spans_h = np.flatnonzero(np.diff(cells)).reshape(-1, 2) / 60
        chart.boxes(((a, -_BAND * top_min, b, -_BAND * top_min / 5) for a, b in spans_h), colour)
    name = f"Day {day.day[0] + 1}"
    if dated:
        name = f"{date.fromisoformat(str(np.datetime64(int(day.day[0]), 'D'))):%a %Y-%m-%d}"
    facts = f"{day.distance_m.sum() / 1000:.1f} km · {number(day.worn_s.sum() / HOUR_S, 1)} h worn"
    picture = chart.html(f"{name}: wear, and walking in each hour", "day")
    return f"<div><p><b>{escaped(name)}</b> <small>{facts}</small></p>{picture}</div>"


def _outcomes(walk: Walk) -> str:
    found = daily(walk)
    summary = daily_summary(found)
    named = [(day["date"], "yes" if day["valid_day"] else "no", day) for day in table_rows(found)]
    if summary["valid_days"]:
        named.append(("Mean", counted(summary["valid_days"], "day"), summary))
    rows = [
        (
            name,
            valid,
            *(number(row[key] and row[key] / unit, places) for _, key, unit, places in _FIGURES),
        )
        for name, valid, row in named
    ]
    note = (
        f"A day is valid with over {VALID_WEAR_H} hours of waking wear, from {WAKING_FROM_H}:00 to "
        f"{WAKING_UNTIL_H}:00, and only valid days are averaged. Walking bouts follow the rules of "
        "Mobilise-D, and the speed is that of bouts over 30 s. --daily gives all outcomes."
    )
    listing = table(("Day", "Valid", *(heading for heading, *_ in _FIGURES)), rows, "outcomes")
    return section("Daily outcomes", listing, note)
