"""One web page about a walk."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from odograph._base.files import PathLike, check_outputs, write_atomically
from odograph._base.text import counted, duration_text
from odograph._core import InputError
from odograph._core.placement import traits
from odograph._types.gait_text import has_steady_gait
from odograph._types.pair import NO_STEP_LENGTH, Pair, offset_text, part_text
from odograph._types.tables import table_rows
from odograph._types.walk import Walk, walk_row
from odograph._types.walk_test import WalkTest
from odograph.views import _days, _listings, _pictures
from odograph.views._markup import section
from odograph.views._page import answer, document, header, tile, warnings_section
from odograph.views.walk_test_page import walk_test_html

_NO_STEPS = (
    "No steps were found. If there was walking, check the placement, and see with odograph "
    "inspect that the columns, the units and the rate were understood."
)


def report(walk: Walk | Pair | WalkTest, path: PathLike, *, title: str = "") -> None:
    """Write one HTML page with the result, its pictures and how it was computed.

    The page has no script and needs no network. A file that the walk came from is not replaced.
    `title` heads the page, in place of the name of the file or the test.
    """
    if not isinstance(walk, (Walk, Pair, WalkTest)):
        raise InputError(
            f"report takes the Walk that analyze gives, a Pair or a WalkTest, "
            f"not {type(walk).__name__}"
        )
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"report needs a path to write, such as walk.html, not {path!r}")
    if isinstance(walk, WalkTest):
        walks, html = [walk.walk], walk_test_html(walk, str(title))
    elif isinstance(walk, Pair):
        walks, html = [walk.left, walk.right], pair_html(walk, str(title))
    else:
        walks, html = [walk], page_html(walk, str(title))
    check_outputs([path], [source for each in walks for source in each._provenance.input_paths])
    write_atomically(path, html)


def page_html(walk: Walk, title: str = "") -> str:
    parts = (
        _answer(
            walk,
            _figures(walk),
            f"{counted(len(walk.bouts), 'bout')}, {counted(len(walk.turns), 'turn')}",
        ),
        _warnings(walk),
        _listings.gait(walk),
        _listings.timed_test(walk),
        _days.days(walk),
        f'<div class="pair">{_pictures.track(walk)}{_pictures.over_time(walk)}</div>\n',
        _pictures.sides(walk),
        _pictures.excerpts(walk),
        _listings.bouts(walk),
        _listings.computation(walk),
    )
    return _page(title or walk._provenance.name or "A walk", _setting(walk), parts)


def pair_html(pair: Pair, title: str = "") -> str:
    names = dict.fromkeys(walk._provenance.name for walk in (pair.left, pair.right))
    parts = (
        _answer(pair, table_rows(pair.gait)[0], "of both feet"),
        _warnings(pair),
        section("Steady gait", _listings.gait_listing(pair.gait), NO_STEP_LENGTH),
        _listings.computation(pair.left, "How the left leg was computed"),
        _listings.computation(pair.right, "How the right leg was computed"),
    )
    setting = f"A sensor on each {pair.left.placement} · right offset {offset_text(pair)}"
    if part := part_text(pair):
        setting += f" · {part}"
    return _page(title or " and ".join(filter(None, names)) or "Both legs", setting, parts)


def _page(name: str, setting: str, parts: Iterable[str]) -> str:
    return document(name, header(name, setting) + "".join(parts))


def _setting(walk: Walk) -> str:
    words = [f"Sensor {traits(walk.placement).preposition} the {walk.placement}"]
    if walk.start_time is not None:
        words.append(f"{walk.start_time:%Y-%m-%d %H:%M %Z}".strip())
    return " · ".join([*words, duration_text(walk.duration_s)])


def _figures(walk: Walk) -> Mapping[str, Any]:
    """Those of the steady strides where they stand for the walk, and else those of all steps."""
    mostly_walks = 2 * (walk.steps["motion"] == "walk").sum() > walk.step_count
    return table_rows(walk.gait)[0] if has_steady_gait(walk) and mostly_walks else walk_row(walk)


def _answer(walk: Walk | Pair, row: Mapping[str, Any], counts: str) -> str:
    """`row` has the speed, cadence and stride of all walking, or of the steady strides."""
    unit, unit_m = ("km", 1000) if walk.distance_m >= 10_000 else ("m", 1)
    decimals = 2 if walk.distance_m < 100 else 0 if 1000 <= walk.distance_m < 10_000 else 1
    distance, low, high = (
        f"{value / unit_m:.{decimals}f}" for value in (walk.distance_m, *walk.distance_interval_m)
    )
    if "walking_s" in row:
        speed, basis = "Speed", f"walking {duration_text(row['walking_s'])}"
    else:
        speed, basis = "Steady speed", counted(row["stride_count"], "stride")
    tiles = (
        tile("Steps", walk.step_count, 0, "", counts),
        tile(speed, row["speed_mps"], 2, "m/s", basis),
        tile("Cadence", row["cadence_per_min"], 0, "", "steps a minute"),
        tile("Stride", row["stride_length_m"], 2, "m", "mean length"),
    )
    return answer("Distance", distance, unit, f"95 % interval: {low} to {high} {unit}", tiles)


def _warnings(walk: Walk | Pair) -> str:
    return warnings_section(walk.warnings, _NO_STEPS * (walk.step_count == 0))
