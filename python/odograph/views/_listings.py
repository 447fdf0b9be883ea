"""The tables of the page. Each function gives a whole section, or nothing."""

import math
from pathlib import Path

import numpy as np

from odograph._base.clock import MINUTE_S
from odograph._base.text import clock_text
from odograph._types.gait_text import gait_note, gait_rows, has_steady_gait, turns_text
from odograph._types.settings import assumed_height_text
from odograph._types.tables import Table
from odograph._types.walk import Walk, is_timed_part, walk_periods
from odograph.views._markup import facts, section, table
from odograph.views._pictures import bars

_MAX_BOUTS = 40
_MAX_TURNS = 120
_TURNS_PER_COLUMN = 4
_WHOLE_SHARE = 0.95
_TURN_HEADINGS = ("Start", "Angle, degrees", "Time, s", "Peak, deg/s", "Steps")
_BOUT_HEADINGS = (
    "Start",
    "Duration, s",
    "Distance, m",
    "Steps",
    "Speed, m/s",
    "Cadence, steps/min",
    "Stride, m ± SD",
    "Stride, s ± SD",
)


def gait(walk: Walk, remark: str = "") -> str:
    if not has_steady_gait(walk):
        return ""
    return section("Steady gait", gait_listing(walk.gait), f"{gait_note(walk)} {remark}".strip())


def gait_listing(figures: Table) -> str:
    headings, *rows = gait_rows(figures)
    return table(("", *headings[1:]), rows, "gait")


def minute_listing(minutes: Table) -> str:
    """Times count from the first minute's start."""
    rows = [
        (
            "–".join(clock_text(part[end] - minutes["start_s"][0]) for end in ("start_s", "end_s")),
            f"{part['distance_m']:.1f}",
            str(part["step_count"]),
            f"{part['speed_mps']:.2f}",
            str(part["turn_count"]),
        )
        for part in minutes
    ]
    return table(("Minute", "Distance, m", "Steps", "Speed, m/s", "Turns"), rows)


def timed_test(walk: Walk) -> str:
    if not is_timed_part(walk):
        return ""
    minutes = walk_periods(walk)
    numbers = [str(number + 1) for number in range(len(minutes))]
    whole = (minutes["end_s"] - minutes["start_s"] > _WHOLE_SHARE * MINUTE_S).tolist()
    picture = bars("Distance in each minute, m", numbers, minutes["distance_m"].tolist(), whole)
    html = f'<div class="pair">{picture}{minute_listing(minutes)}</div>'
    note = "Times count from the start of the test. The speed of a minute includes its pauses."
    return section("Timed test", html, note) + _turns(walk)


def _turns(walk: Walk) -> str:
    rows = [
        (
            clock_text(turn["start_s"]),
            f"{abs(turn['angle_deg']):.0f} {'left' if turn['angle_deg'] > 0 else 'right'}",
            f"{turn['end_s'] - turn['start_s']:.1f}",
            # The walks that version 0.1.0 pickled have no more.
            *(f"{value:.0f}" for value in turn.tolist()[3:5]),
        )
        for turn in walk.turns[:_MAX_TURNS]
    ]
    size = max(math.ceil(len(rows) / 2), _TURNS_PER_COLUMN)
    columns = (rows[first : first + size] for first in range(0, len(rows), size))
    html = "".join(table(_TURN_HEADINGS[: len(part[0])], part) for part in columns)
    cut = f" The first {_MAX_TURNS} are listed." * (len(walk.turns) > _MAX_TURNS)
    return section(
        "Turns", f'<div class="halves">{html}</div>', f"{turns_text(walk).capitalize()}.{cut}"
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
        )
        for bout in longest
    ]
    note = "A bout is walking without a pause. Its figures include its start, turns and stop."
    if len(longest) < len(walk.bouts):
        note += f" These are the {len(longest)} longest of {len(walk.bouts)}; --json has them all."
    return section("Bouts", table(_BOUT_HEADINGS, rows, "wide"), note)


def _number(value: float, decimals: int, spread: float = math.nan) -> str:
    if not math.isfinite(value):
        return "–"
    return f"{value:.{decimals}f}" + (f" ± {spread:.{decimals}f}" if math.isfinite(spread) else "")


def computation(walk: Walk, title: str = "How it was computed") -> str:
    return section(title, facts(computation_rows(walk)))


def computation_rows(walk: Walk) -> list[tuple[str, str]]:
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
    if digest := walk.settings.get("profile_digest"):
        rows["Profile"] += f", {digest}"
    rows.setdefault("Height", assumed_height_text(walk.settings))
    rows["Version"] = made.version and f"odograph {made.version}"
    return [(name, text) for name, text in rows.items() if text]
