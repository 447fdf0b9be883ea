"""One web page about a walk."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from odograph._base.files import PathLike, check_outputs, write_atomically
from odograph._base.text import counted, duration_text, escaped
from odograph._core import InputError
from odograph._core.placement import traits
from odograph._types.pair import NO_STEP_LENGTH, Pair, gait_rows, offset_text, part_text
from odograph._types.tables import table_rows
from odograph._types.walk import Walk, walk_row
from odograph.views import _days, _listings, _pictures
from odograph.views._markup import section, table
from odograph.views._style import STYLE

_NO_STEPS = (
    "No steps were found. If there was walking, check the placement, and see with odograph "
    "inspect that the columns, the units and the rate were understood."
)


def report(walk: Walk | Pair, path: PathLike) -> None:
    """Write one HTML page with the result, its pictures and how it was computed.

    The page has no script and needs no network. A file that the walk came from is not replaced.
    """
    if not isinstance(walk, (Walk, Pair)):
        raise InputError(
            f"report takes the Walk that analyze gives, or a Pair, not {type(walk).__name__}"
        )
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"report needs a path to write, such as walk.html, not {path!r}")
    walks = [walk] if isinstance(walk, Walk) else [walk.left, walk.right]
    check_outputs([path], [source for each in walks for source in each._provenance.input_paths])
    write_atomically(path, page_html(walk) if isinstance(walk, Walk) else pair_html(walk))


def page_html(walk: Walk) -> str:
    parts = (
        _answer(
            walk,
            walk_row(walk),
            f"{counted(len(walk.bouts), 'bout')}, {counted(len(walk.turns), 'turn')}",
        ),
        _warnings(walk),
        _listings.timed_test(walk),
        _days.days(walk),
        f'<div class="pair">{_pictures.track(walk)}{_pictures.over_time(walk)}</div>\n',
        _pictures.sides(walk),
        _pictures.excerpts(walk),
        _listings.bouts(walk),
        _listings.computation(walk),
    )
    return _page(walk._provenance.name or "A walk", _setting(walk), parts)


def pair_html(pair: Pair) -> str:
    names = dict.fromkeys(walk._provenance.name for walk in (pair.left, pair.right))
    headings, *rows = gait_rows(pair)
    parts = (
        _answer(pair, table_rows(pair.gait)[0], "of both feet"),
        _warnings(pair),
        section("Steady gait", table(("", *headings[1:]), rows, "gait"), NO_STEP_LENGTH),
        _listings.computation(pair.left, "How the left leg was computed"),
        _listings.computation(pair.right, "How the right leg was computed"),
    )
    setting = f"A sensor on each {pair.left.placement} · right offset {offset_text(pair)}"
    if part := part_text(pair):
        setting += f" · {part}"
    return _page(" and ".join(filter(None, names)) or "Both legs", setting, parts)


def _page(name: str, setting: str, parts: Iterable[str]) -> str:
    title = escaped(name)
    header = f"<header><h1>{title}</h1><p>{escaped(setting)}</p></header>\n"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        f"<title>{title} · odograph</title>\n<style>{STYLE}</style></head>\n"
        f"<body><main>\n{header}{''.join(parts)}</main></body></html>\n"
    )


def _setting(walk: Walk) -> str:
    words = [f"Sensor {traits(walk.placement).preposition} the {walk.placement}"]
    if walk.start_time is not None:
        words.append(f"{walk.start_time:%Y-%m-%d %H:%M %Z}".strip())
    return " · ".join([*words, duration_text(walk.duration_s)])


def _answer(walk: Walk | Pair, row: Mapping[str, Any], counts: str) -> str:
    """`row` has the speed, cadence and stride of all walking, or of the steady strides."""
    unit, unit_m = ("km", 1000) if walk.distance_m >= 10_000 else ("m", 1)
    decimals = 2 if walk.distance_m < 100 else 0 if 1000 <= walk.distance_m < 10_000 else 1
    distance, low, high = (
        f"{value / unit_m:.{decimals}f}" for value in (walk.distance_m, *walk.distance_interval_m)
    )
    timed = f"walking {duration_text(row['walking_s'])}" if "walking_s" in row else "steady strides"
    tiles = (
        _tile("Steps", walk.step_count, 0, "", counts),
        _tile("Speed", row["speed_mps"], 2, "m/s", timed),
        _tile("Cadence", row["cadence_per_min"], 0, "", "steps a minute"),
        _tile("Stride", row["stride_length_m"], 2, "m", "mean length"),
    )
    return (
        f'<section class="answer"><dl class="distance"><dt>Distance</dt>'
        f"<dd><b>{distance}</b> {unit}"
        f"<small>95 % interval: {low} to {high} {unit}</small></dd></dl>"
        f'<dl class="tiles">{"".join(tiles)}</dl></section>\n'
    )


def _tile(name: str, value: float | None, decimals: int, unit: str, remark: str) -> str:
    html = "<b>–</b>" if value is None else f"<b>{value:.{decimals}f}</b> {unit}"
    return f"<div><dt>{name}</dt><dd>{html}<small>{remark}</small></dd></div>"


def _with_flags(message: str) -> str:
    """A flag must not be broken at its hyphens."""
    return re.sub(r"\(?--[a-z][a-z-]*", r'<span class="flag">\g<0></span>', escaped(message))


def _warnings(walk: Walk | Pair) -> str:
    items = [f"{_with_flags(d.message)} <code>{escaped(d.code)}</code>" for d in walk.warnings]
    if walk.step_count == 0:
        items.insert(0, _NO_STEPS)
    if not items:
        return ""
    html = "".join(f"<li>{item}</li>" for item in items)
    return (
        f'<section class="warnings"><h2>Check before you use this</h2><ul>{html}</ul></section>\n'
    )
