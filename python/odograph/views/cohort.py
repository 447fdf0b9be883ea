"""The index of a study: the cohort at a glance, with the recordings that need a look on top."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.text import counted, escaped
from odograph._types.walk_test import TEST_NAMES
from odograph._types.warnings import QualityWarning
from odograph.views._colours import INK, MOTIONS
from odograph.views._markup import figure, headings_html, number, section
from odograph.views._page import answer, document, header, tile
from odograph.views._svg import Chart

INDEX = "index.html"
_MARK = '<nav class="study">'
_MAX_LABELS = 3
#: A value stands out if it lies so many robust SDs from the median of at least so many.
_OUTLIER_SDS, _MIN_COHORT = 3.5, 8
_SD_PER_MAD = 1.4826
#: The robust SD is at least this share of the median, so that little stands out among equals.
_MIN_SD_SHARE = 0.1
#: A step by this share spreads any number of dots evenly.
_GOLDEN = 0.618034


@dataclass(frozen=True)
class Listed:
    """One row of the manifest. `row` has the summary's values, as far as there are any."""

    number: int
    file: str
    labels: Mapping[str, str]
    row: Mapping[str, Any]
    warnings: Sequence[QualityWarning]
    waiting: bool


class _Measure(NamedTuple):
    heading: str
    column: str
    decimals: int
    #: It is a figure of this kind of test alone.
    test: str | None = None

    def of(self, listed: Listed) -> float:
        value = listed.row.get(self.column) if self.test in (None, listed.row.get("test")) else None
        return math.nan if value is None else float(value)


_SPEED = _Measure("Steady speed, m/s", "steady_speed_mps", 2)
#: These can be compared between people.
_COMPARABLE = (
    _SPEED,
    _Measure("Cadence, steps/min", "steady_cadence_per_min", 0),
    _Measure("Steps a day, on valid days", "daily_step_count", 0),
    _Measure("6MWT, m", "test_distance_m", 0, "6mwt"),
    _Measure("2MWT, m", "test_distance_m", 0, "2mwt"),
    _Measure("10MWT, m/s", "test_speed_mps", 2, "10mwt"),
    _Measure("TUG, s", "test_total_s", 1, "tug"),
)
_LISTED = (
    _Measure("Distance, m", "distance_m", 0),
    _SPEED,
    _Measure("Valid days", "valid_days", 0),
    *_COMPARABLE[2:],
)


def concerns(cohort: Sequence[Listed]) -> dict[int, list[str]]:
    """The reasons, in HTML, for each recording that needs a look, by its number.

    Failures come first, then recordings without steps and those that stand out. Of the rest, those
    with the rarest warning come first, as one that all have says little about any.
    """
    found: dict[int, list[tuple[int, str]]] = {each.number: [] for each in cohort}
    counts = Counter(warning.code for each in cohort for warning in each.warnings)
    for each in cohort:
        reasons = found[each.number]
        if each.row.get("error") and not each.waiting:
            reasons.append((-2, f"<b>Failed:</b> {escaped(each.row['error'])}"))
        elif each.row.get("step_count") == 0:
            reasons.append((-1, "<b>No steps were found.</b>"))
        for warning in each.warnings:
            html = f"<code>{escaped(warning.code)}</code> {escaped(warning.message)}"
            reasons.append((counts[warning.code], html))
    for measure in _COMPARABLE:
        values = _values(measure, cohort)
        if np.isfinite(values).sum() < _MIN_COHORT:
            continue
        median = float(np.nanmedian(values))
        sd = max(_SD_PER_MAD * float(np.nanmedian(np.abs(values - median))), _MIN_SD_SHARE * median)
        for place in np.flatnonzero(np.abs(values - median) > _OUTLIER_SDS * sd).tolist():
            own, usual = (number(value, measure.decimals) for value in (values[place], median))
            name = measure.heading.partition(",")[0]
            text = f"<b>Stands out:</b> {name} is {own}, and the cohort's median {usual}."
            found[cohort[place].number].append((0, text))
    ranked = sorted((min(reasons)[0], key) for key, reasons in found.items() if reasons)
    return {key: [html for _, html in sorted(found[key])] for _, key in ranked}


def index_html(
    title: str, cohort: Sequence[Listed], notes: Sequence[str], tables: Sequence[str]
) -> str:
    reasons = concerns(cohort)
    by_number = {each.number: each for each in cohort}
    links = " · ".join(f'<a href="{name}">{name}</a>' for name in tables)
    others = [each for each in cohort if each.number not in reasons]
    measures = [measure for measure in _LISTED if np.nansum(_values(measure, cohort)) > 0]
    remarks = "".join(f"<li>{escaped(note)}</li>" for note in notes)
    parts = (
        header(title, _kinds_text(cohort)),
        f"{_MARK}{links}</nav>\n",
        _counts(cohort, len(reasons)),
        remarks and f'<section class="warnings"><ul>{remarks}</ul></section>\n',
        _distributions(cohort),
        _listing("Need a look", [by_number[key] for key in reasons], measures, reasons),
        _listing("The other recordings" if reasons else "Recordings", others, measures, {}),
    )
    return document(title, "".join(parts))


def with_study_link(page: str, listed: Listed) -> str:
    """A recording's page, with the way back to the index and with its labels."""
    words = [listed.file, *(f"{name} {text}" for name, text in listed.labels.items() if text)]
    link = f'<a href="../{INDEX}">All recordings</a>'
    return page.replace("<main>", f"<main>{_MARK}{link} · {escaped(' · '.join(words))}</nav>", 1)


def is_study_page(html: str) -> bool:
    return _MARK in html


def _values(measure: _Measure, cohort: Sequence[Listed]) -> Floats:
    return np.array([measure.of(each) for each in cohort])


def _kinds_text(cohort: Sequence[Listed]) -> str:
    places = Counter(each.row["placement"] for each in cohort if each.row.get("placement"))
    tests = Counter(TEST_NAMES[each.row["test"]] for each in cohort if each.row.get("test"))
    kinds = [f"{name}: {count}" for name, count in (*places.most_common(), *tests.most_common())]
    return " · ".join([counted(len(cohort), "recording"), *kinds])


def _counts(cohort: Sequence[Listed], concern_count: int) -> str:
    waiting = sum(each.waiting for each in cohort)
    failed = sum(bool(each.row.get("error")) for each in cohort) - waiting
    speeds = _values(_SPEED, cohort)
    speed = float(np.nanmedian(speeds)) if np.isfinite(speeds).any() else None
    distance_m = sum(each.row.get("distance_m", 0.0) for each in cohort)
    tiles = (
        tile("Failed", failed, 0, "", "have no result"),
        tile("Need a look", concern_count, 0, "", "with those that failed"),
        tile("Steady speed", speed, 2, "m/s", "the median"),
        tile("Distance", distance_m / 1000, 1, "km", "in all"),
    )
    remark = f"{waiting} not done yet: --resume goes on" if waiting else "recordings"
    return answer(
        "Analysed", str(len(cohort) - waiting - failed), f"of {len(cohort)}", remark, tiles
    )


def _distributions(cohort: Sequence[Listed]) -> str:
    pictures = []
    for measure in _COMPARABLE:
        values = _values(measure, cohort)
        values = values[np.isfinite(values)]
        if len(values) < 2:
            continue
        median = float(np.median(values))
        margin = 0.05 * max(float(np.ptp(values)), median)
        chart = Chart((max(0.0, values.min() - margin), values.max() + margin), (-0.15, 1.15))
        chart.x_axis(most=5)
        heights = (0.5 + _GOLDEN * np.arange(len(values))) % 1
        chart.dots(values, heights, MOTIONS["walk"], 7 if len(values) < 200 else 3, 0.75)
        chart.line((median, median), (-0.15, 1.15), INK, 2)
        caption = f"{measure.heading}: median {number(median, measure.decimals)} of {len(values)}"
        pictures.append(figure(caption, chart.html(caption, "swarm")))
    html = f'<div class="swarms">{"".join(pictures)}</div>'
    note = "A dot is a recording, and the line is the median."
    return section("The cohort", html, note) if pictures else ""


def _listing(
    title: str,
    part: Sequence[Listed],
    measures: Sequence[_Measure],
    reasons: Mapping[int, Sequence[str]],
) -> str:
    if not part:
        return ""
    rows = []
    for each in part:
        name = escaped(each.file)
        if page := each.row.get("page"):
            name = f'<a href="{escaped(page)}">{name}</a>'
        labels = [text for text in each.labels.values() if text][:_MAX_LABELS]
        remark = " · ".join([*labels, each.row.get("placement", "not done yet" * each.waiting)])
        cells = "".join(f"<td>{number(m.of(each), m.decimals)}</td>" for m in measures)
        first = f"<td>{name} <small>{escaped(remark.rstrip(' ·'))}</small></td>"
        why = "".join(f"<p>{html}</p>" for html in reasons.get(each.number, ()))
        why = why and f'<tr class="why"><td colspan="{1 + len(measures)}">{why}</td></tr>'
        rows.append(f"<tbody><tr>{first}{cells}</tr>{why}</tbody>\n")
    head = headings_html(("Recording", *(measure.heading for measure in measures)))
    return section(title, f'<table class="cohort">{head}{"".join(rows)}</table>')
