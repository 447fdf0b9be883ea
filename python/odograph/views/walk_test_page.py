"""The page of a recording's walk tests, with one printed sheet for each."""

from odograph._base.text import counted
from odograph._core.placement import traits
from odograph._types.recording import later
from odograph._types.settings import settings_row
from odograph._types.walk import steady_row
from odograph._types.walk_test import (
    TEST_NAMES,
    WalkTest,
    durations_s,
    full_count,
    lengths_text,
    prediction_text,
    result,
    span_tables,
    unscaled_text,
)
from odograph.views import _listings, _test_pictures
from odograph.views._markup import paragraph, section, table
from odograph.views._page import answer, document, header, tile, warnings_section

#: More passes than this would not fit the sheet.
_MAX_PASSES = 10


def walk_test_html(first: WalkTest, title: str = "") -> str:
    tests = first.tests
    numbers = [f", {n + 1} of {len(tests)}" * (len(tests) > 1) for n in range(len(tests))]
    sheets = (
        _sheet(test, TEST_NAMES[test.kind] + number, title, _overview(tests))
        for test, number in zip(tests, numbers, strict=True)
    )
    return document(title or TEST_NAMES[first.kind], "".join(sheets))


def _sheet(test: WalkTest, name: str, title: str, overview: str) -> str:
    walk = test.walk
    setting = [name * bool(title), walk._provenance.name]
    setting.append(f"sensor {traits(walk.placement).preposition} the {walk.placement}")
    if (begun := later(walk.start_time, test.start_s)) is not None:
        setting.append(f"{begun:%Y-%m-%d %H:%M %Z}".strip())
    figure, value, unit, remark = result(test)
    parts = (
        header(title or name, " · ".join(filter(None, setting))),
        answer(figure.capitalize(), value, unit, remark, _tiles(test)),
        warnings_section(w for w in test.warnings if w.code != "several_tests"),
        {"tug": _phases, "10mwt": _passes}.get(test.kind, _lengths)(test),
        _listings.gait(walk, unscaled_text(test))
        or section("Steady gait", paragraph("No straight was long enough for steady strides.")),
        f"<footer>{paragraph(overview)}{paragraph(_computation(test))}</footer>",
    )
    return f'<article class="sheet">{"".join(parts)}</article>\n'


def _tiles(test: WalkTest) -> list[str]:
    steady = steady_row(test.walk)
    strides = counted(steady["steady_stride_count"], "stride")
    speed = tile("Steady speed", steady["steady_speed_mps"], 2, "m/s", strides)
    if test.kind == "tug":
        rise_s, out_s, turn_s, back_s, sit_s = durations_s(test.phases).tolist()
        return [
            tile("Sit to stand", rise_s, 1, "s", "until upright"),
            tile("Walking", out_s + back_s, 1, "s", "out and back"),
            tile("Turn", turn_s, 1, "s", "at the mark"),
            tile("Turn and sit", sit_s, 1, "s", "until seated"),
        ]
    if test.kind == "10mwt":
        return [
            tile("Time", test.total_s, 2, "s", f"over {test.distance_m:g} m"),
            tile("Passes", len(test.lengths), 0, "", "in the mean"),
            tile("Cadence", steady["steady_cadence_per_min"], 0, "", "steps a minute"),
            speed,
        ]
    first = tile("Mean speed", test.speed_mps, 2, "m/s", "with turns and stops")
    if test.predicted_m is not None:
        first = tile("Of predicted", test.predicted_pct, 0, "%", f"{test.predicted_m:.0f} m")
    each = "course not used" if test.course_m is None else f"of {test.course_m:g} m"
    return [
        first,
        tile("Full laps" if test.laps else "Full lengths", full_count(test), 0, "", each),
        tile("Stops", len(test.stops), 0, "", f"{durations_s(test.stops).sum():.0f} s in all"),
        speed,
    ]


def _lengths(test: WalkTest) -> str:
    note = f"Distance: {lengths_text(test)}."
    if prediction := prediction_text(test):
        note += f" Predicted by Enright & Sherrill (1998): {prediction}."
    minutes = _listings.minute_listing(test.minutes)
    pair = f'<div class="pair">{_test_pictures.course(test)}{minutes}</div>'
    return section("Laps" if test.laps else "Lengths", _test_pictures.lengths(test) + pair, note)


def _passes(test: WalkTest) -> str:
    headings, *rows = span_tables(test)["pass"]
    timed_m = test.settings["test"]["timed_m"]
    part = "from {:g} to {:g} m".format(*timed_m) if isinstance(timed_m, list) else "in the middle"
    basis = "as the IMU measures it"
    if test.course_m is not None:
        basis = f"which is taken as {test.course_m:g} m"
    note = f"The timed part lies {part} of each pass, {basis}."
    if len(rows) > _MAX_PASSES:
        note += f" These are the first {_MAX_PASSES} of {len(rows)}; --json has them all."
    listing = table([_capital(heading) for heading in headings], rows[:_MAX_PASSES], "gait")
    return section("Passes", _test_pictures.passes(test) + listing, note)


def _phases(test: WalkTest) -> str:
    rows = [
        (
            _test_pictures.PHASE_WORDS[phase["label"]],
            f"{phase['start_s'] - test.start_s:.1f}",
            f"{phase['duration_s']:.1f}",
        )
        for phase in test.phases
    ]
    listing = table(("Phase", "Start, s", "Time, s"), rows)
    return section("Phases", _test_pictures.phases(test) + listing)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _overview(tests: tuple[WalkTest, ...]) -> str:
    results = ", ".join("{1} {2}".format(*result(test)) for test in tests)
    return f"All tests of this recording: {results}." * (len(tests) > 1)


def _computation(test: WalkTest) -> str:
    rows = [("Test", f"{test.start_s:.1f} to {test.end_s:.1f} s of the recording")]
    rows += [row for row in _listings.computation_rows(test.walk) if row[0] != "Recording"]
    rows.append(("Options", settings_row(test.settings)["options"]))
    return " ".join(f"{name}: {text}." for name, text in rows)
