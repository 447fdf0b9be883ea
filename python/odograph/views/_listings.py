"""The tables of the page. Each function gives a whole section, or nothing."""

import math
from pathlib import Path

import numpy as np

from odograph._base.text import clock_text
from odograph._types.walk import Walk
from odograph.views._markup import facts, section, table
from odograph.views._periods import is_timed_test, periods, turns_text
from odograph.views._pictures import bars

_MAX_BOUTS = 40
_MAX_TURNS = 120
_TURNS_PER_COLUMN = 4
_WHOLE_SHARE = 0.95
_BOUT_HEADINGS = (
    "Start",
    "Duration, s",
    "Distance, m",
    "Steps",
    "Speed, m/s",
    "Cadence, steps/min",
    "Stride, m ± SD",
    "Stride, s ± SD",
    "Asymmetry, %",
)


def timed_test(walk: Walk) -> str:
    if not is_timed_test(walk):
        return ""
    minutes = periods(walk, 60.0)
    numbers = [str(number + 1) for number in range(len(minutes))]
    rows = [
        (
            f"{clock_text(part.start_s)}–{clock_text(part.end_s)}",
            f"{part.distance_m:.1f}",
            str(part.step_count),
            f"{part.speed_mps:.2f}",
            str(part.turn_count),
        )
        for part in minutes
    ]
    whole = [part.end_s - part.start_s > _WHOLE_SHARE * 60 for part in minutes]
    picture = bars(
        "Distance in each minute, m", numbers, [part.distance_m for part in minutes], whole
    )
    listing = table(("Minute", "Distance, m", "Steps", "Speed, m/s", "Turns"), rows)
    note = "Times count from the start of the test. The speed of a minute includes its pauses."
    return section("Timed test", f'<div class="pair">{picture}{listing}</div>', note) + _turns(walk)


def _turns(walk: Walk) -> str:
    rows = [
        (
            clock_text(turn["start_s"]),
            f"{abs(turn['angle_deg']):.0f} {'left' if turn['angle_deg'] > 0 else 'right'}",
            f"{turn['end_s'] - turn['start_s']:.1f}",
        )
        for turn in walk.turns[:_MAX_TURNS]
    ]
    size = max(math.ceil(len(rows) / 3), _TURNS_PER_COLUMN)
    columns = (rows[first : first + size] for first in range(0, len(rows), size))
    html = "".join(table(("Start", "Angle, degrees", "Duration, s"), part) for part in columns)
    cut = f" The first {_MAX_TURNS} are listed." * (len(walk.turns) > _MAX_TURNS)
    return section(
        "Turns", f'<div class="trio">{html}</div>', f"{turns_text(walk).capitalize()}.{cut}"
    )


def bouts(walk: Walk) -> str:
    if len(walk.bouts) == 0:
        return ""
    longest = walk.bouts[np.sort(np.argsort(-walk.bouts["distance_m"])[:_MAX_BOUTS])]
    rows = [
        (
            clock_text(bout["start_s"]),
            _number(bout["end_s"] - bout["start_s"], 1),
            _number(bout["distance_m"], 1),
            str(bout["step_count"]),
            _number(bout["speed_mps"], 2),
            _number(bout["cadence_per_min"], 0),
            _number(bout["stride_length_m"], 2, bout["stride_length_sd_m"]),
            _number(bout["stride_time_s"], 2, bout["stride_time_sd_s"]),
            _number(100 * bout["asymmetry"], 1),
        )
        for bout in longest
    ]
    note = "A bout is walking without a pause."
    width = len(_BOUT_HEADINGS)
    if np.isfinite(longest["asymmetry"]).any():
        note += " Asymmetry is the difference of left and right step time, over their mean."
    else:
        width -= 1
    if len(longest) < len(walk.bouts):
        note += f" These are the {len(longest)} longest of {len(walk.bouts)}; --json has them all."
    return section(
        "Bouts", table(_BOUT_HEADINGS[:width], (row[:width] for row in rows), "wide"), note
    )


def _number(value: float, decimals: int, spread: float = math.nan) -> str:
    if not math.isfinite(value):
        return "–"
    return f"{value:.{decimals}f}" + (f" ± {spread:.{decimals}f}" if math.isfinite(spread) else "")


def computation(walk: Walk, title: str = "How it was computed") -> str:
    made = walk._provenance
    rows = {"Recording": made.name}
    if made.part_start_s is not None:
        rows["Part"] = f"{made.part_start_s:.1f} to {made.part_start_s + walk.duration_s:.1f} s"
    if made.rate_hz:
        sensors = "accelerometer and gyroscope" if made.has_gyroscope else "accelerometer alone"
        rows["Signal"] = f"{sensors}, {made.rate_hz:.4g} Hz"
    if made.fixes is not None:
        rows["GPS"] = Path(made.gps_path).name or "with the recording"
    rows["Placement"] = walk.placement + ", found from the signal" * made.placement_found
    rows["Method"] = walk.method + ("" if made.refined else ", as live (not refined)")
    rows |= {"Profile": "none (not calibrated to this walker)", **dict(made.settings)}
    if made.profile_path:
        rows["Profile"] = f"{Path(made.profile_path).name} ({rows['Profile']})"
    rows["Version"] = made.version and f"odograph {made.version}"
    return section(title, facts((k, text) for k, text in rows.items() if text))
