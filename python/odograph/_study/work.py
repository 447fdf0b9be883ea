"""One row's analysis, packed into a zip that a worker sends back and the study keeps."""

import io
import json
import math
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from odograph._analysis.analyze import analyze
from odograph._analysis.part import part_of_walk
from odograph._base.clock import HOUR_S
from odograph._base.csv_text import csv_text
from odograph._clinical.daily import VALID_WEAR_H, daily, daily_summary, with_day_warnings
from odograph._clinical.pair import analyze_pair, leg_walk
from odograph._clinical.walk_test import walk_test
from odograph._study.manifest import Entry, analysis_options, protocol_options
from odograph._study.stamps import content_stamp, quick_stamp
from odograph._study.tables import FIRST_TEST_COLUMNS, MEAN_COLUMNS, rows_in_parts
from odograph._types.pair import pair_settings
from odograph._types.settings import settings_row
from odograph._types.tables import Table, make_table
from odograph._types.walk import Walk, steady_row, walk_row
from odograph._types.walk_test import walk_test_row
from odograph._types.warnings import QualityWarning, first_of_each
from odograph.views.report import page_html, pair_html
from odograph.views.walk_test_page import walk_test_html

RESULT, PAGE = "result.json", "page.html"
_SPAN_TABLES = ("bouts", "strides", "turns")


@dataclass
class _Found:
    summary: dict[str, Any]
    warnings: list[QualityWarning]
    page: str = ""
    #: For each of the study's tables, rows in parts.
    tables: dict[str, list[Iterator[Iterable[tuple[Any, ...]]]]] = field(default_factory=dict)

    def add(self, name: str, table: Table, walk: Walk, test_number: int | None = None) -> None:
        self.tables.setdefault(name, []).append(rows_in_parts(name, table, walk, test_number))

    def add_days(self, walk: Walk, zone_given: bool) -> None:
        if walk.start_time is None:
            return
        days = daily(walk)
        if walk.duration_s > VALID_WEAR_H * HOUR_S:  # Nobody records less for the sake of days.
            self.warnings = with_day_warnings(walk, days, zone_given).warnings
        self.summary |= {MEAN_COLUMNS.get(k, k): mean for k, mean in daily_summary(days).items()}
        self.add("days", days, walk)


def work(entry: Entry, progress: Callable[[float], object] | None = None) -> bytes:
    # The stamps come first, so that a file that changes meanwhile is done again.
    stamps = {}
    with suppress(OSError):  # The reader has the better words for a file that cannot be read.
        stamps["quick"] = quick_stamp(entry)
        stamps["content"] = content_stamp(entry, lambda: progress and progress(0.0))
    options = analysis_options(entry.options) | {"progress": progress}
    run = _tests if "test" in entry.options else _pair if "pair" in entry.options else _walk
    found = run(entry, options)
    warnings = [warning.to_dict() for warning in found.warnings]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        result = {"stamps": stamps, "summary": found.summary, "warnings": warnings}
        archive.writestr(RESULT, json.dumps(result))
        archive.writestr(PAGE, found.page.encode(errors="replace"))
        for name, tables in found.tables.items():
            with archive.open(f"{name}.csv", "w") as file:
                file.writelines(csv_text(part).encode() for table in tables for part in table)
    return packed.getvalue()


def _figures(walk: Walk, settings: dict[str, Any]) -> dict[str, Any]:
    return walk_row(walk) | steady_row(walk) | settings_row(settings)


def _walk(entry: Entry, options: dict[str, Any]) -> _Found:
    walk = analyze(entry.path, **options)
    found = _Found(_figures(walk, walk.settings), walk.warnings)
    found.add_days(walk, "timezone" in options)
    found.page = page_html(replace(walk, warnings=found.warnings))
    for name in _SPAN_TABLES:
        found.add(name, getattr(walk, name), walk)
    return found


def _tests(entry: Entry, options: dict[str, Any]) -> _Found:
    first = walk_test(
        entry.path, entry.options["test"], **protocol_options(entry.options), **options
    )
    row = walk_test_row(first)
    summary = _figures(first.walk, first.settings)
    summary |= {"test": first.kind, "test_count": len(first.tests)}
    summary |= {column: row[name] for name, column in FIRST_TEST_COLUMNS.items()}
    if len(first.minutes):  # Of a six- or two-minute walk, the course tells the distance best.
        summary |= {name: row[name] for name in ("distance_m", "distance_low_m", "distance_high_m")}
    warnings = first_of_each(warning for test in first.tests for warning in test.warnings)
    found = _Found(summary, warnings, walk_test_html(first))
    for number, test in enumerate(first.tests, 1):
        row = walk_test_row(test) | {"warnings": " ".join(each.code for each in test.warnings)}
        one = make_table({name: np.array([v]) for name, v in row.items() if v is not None})
        found.add("tests", one, test.walk, number)
        for name in _SPAN_TABLES:
            found.add(name, getattr(test.walk, name), test.walk, number)
    return found


def _pair(entry: Entry, options: dict[str, Any]) -> _Found:
    """Strides are those of both legs, and bouts, turns and days those of the left."""
    part = {name: options.pop(name, None) for name in ("start_s", "end_s")}
    left = leg_walk(entry.path, "left", options.pop("placement", "auto"), options)
    if "pair_device" in entry.options:
        options["device"] = entry.options["pair_device"]
    right = leg_walk(entry.options["pair"], "right", left.placement, options)
    pair = analyze_pair(left, right, offset_s=entry.options.get("pair_offset_s"), **part)
    found = _Found({}, pair.warnings, pair_html(pair))
    if pair.start_s is not None or pair.end_s is not None:
        start_s, end_s = pair.start_s or 0.0, min(pair.end_s or math.inf, left.duration_s)
        left = replace(
            part_of_walk(left, start_s, end_s, lambda: pair.left), duration_s=end_s - start_s
        )
    else:
        found.add_days(replace(left, warnings=pair.warnings), "timezone" in options)
    both = replace(
        left,
        distance_m=pair.distance_m,
        distance_interval_m=pair.distance_interval_m,
        gait=pair.gait,
    )
    found.summary |= _figures(both, pair_settings(pair)) | {"step_count": pair.step_count}
    for name, table in zip(_SPAN_TABLES, (left.bouts, pair.strides, left.turns), strict=True):
        found.add(name, table, left)
    return found
