"""The result of a clinical walk test, and its main figures as a row of values and in words."""

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from odograph._base.text import counted
from odograph._types.settings import assumed_height_text
from odograph._types.tables import Table, make_table, table_rows
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

TEST_NAMES = {
    "6mwt": "Six-minute walk test",
    "2mwt": "Two-minute walk test",
    "10mwt": "Ten-metre walk test",
    "tug": "Timed up-and-go",
}
TEST_KINDS = tuple(TEST_NAMES)
PHASES = ("sit_to_stand", "walk_out", "turn", "walk_back", "turn_to_sit")
TEST_COLUMNS = (
    *("kind", "start_s", "end_s", "total_s", "distance_m", "distance_low_m", "distance_high_m"),
    *("speed_mps", "course_m", "length_count", "stop_count", "stopped_s"),
    *("predicted_m", "predicted_pct", *(f"{phase}_s" for phase in PHASES)),
)


def _no_spans() -> Table:
    return make_table({"start_s": np.empty(0), "end_s": np.empty(0)})


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WalkTest:
    """One test. Times are seconds from the recording's first sample, also in `walk`.

    The tables are numpy structured arrays. One that this kind of test does not have is empty.
    """

    kind: str
    #: The steps of the test as the IMU measured them, with their gait table.
    walk: Walk
    start_s: float
    end_s: float
    #: Of a ten-metre test, the mean time over the timed part, which `distance_m` is.
    total_s: float
    distance_m: float
    distance_interval_m: tuple[float, float]
    speed_mps: float
    warnings: list[QualityWarning]
    #: The course that the distance rests on; None if it is the IMU's alone.
    course_m: float | None = None
    #: Whether each row of `lengths` is a lap of a loop.
    laps: bool = False
    lengths: Table = field(default_factory=_no_spans)
    minutes: Table = field(default_factory=_no_spans)
    stops: Table = field(default_factory=_no_spans)
    phases: Table = field(default_factory=_no_spans)
    predicted_m: float | None = None
    predicted_pct: float | None = None
    #: The lower limit of normal of the six-minute distance.
    lower_limit_m: float | None = None
    #: Those of the walk, with the test's own options under "test".
    settings: dict[str, Any] = field(default_factory=dict)
    _later: tuple["WalkTest", ...] = ()

    @property
    def tests(self) -> tuple["WalkTest", ...]:
        """This test and the later ones of its recording: on the first, all of them."""
        return self, *self._later

    def to_dict(self) -> dict[str, Any]:
        """Everything, in types that strict JSON takes. "tests" has each test without its walk."""
        return {
            "format": 1,
            **self._figures(),
            "tests": [test._figures() for test in self.tests],
            "settings": copy.deepcopy(self.settings),
            "walk": self.walk.to_dict(),
        }

    def _figures(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "start_s": self.start_s,
            "end_s": self.end_s,
            "total_s": self.total_s,
            "distance_m": self.distance_m,
            "distance_interval_m": list(self.distance_interval_m),
            "speed_mps": self.speed_mps,
            "course_m": self.course_m,
            "laps": self.laps,
            "predicted_m": self.predicted_m,
            "predicted_pct": self.predicted_pct,
            "lower_limit_m": self.lower_limit_m,
            "lengths": table_rows(self.lengths),
            "minutes": table_rows(self.minutes),
            "stops": table_rows(self.stops),
            "phases": table_rows(self.phases),
            "gait": table_rows(self.walk.gait),
            "warnings": [warning.to_dict() for warning in self.warnings],
        }

    def __repr__(self) -> str:
        return (
            f"<WalkTest {self.kind}: {result_text(self)}, from {self.start_s:.1f} s, "
            f"{len(self.warnings)} warning(s)>"
        )


def durations_s(spans: Table) -> Any:
    return spans["end_s"] - spans["start_s"]


def full_count(test: WalkTest) -> int:
    """The full lengths or laps, or the passes of a ten-metre test."""
    names = test.lengths.dtype.names or ()
    return int(test.lengths["full_count"].sum()) if "full_count" in names else len(test.lengths)


def walk_test_row(test: WalkTest) -> dict[str, Any]:
    """The values of TEST_COLUMNS; None for what this kind of test does not have."""
    timed = len(test.minutes) > 0
    values = (
        *(test.kind, test.start_s, test.end_s, test.total_s),
        *(test.distance_m, *test.distance_interval_m, test.speed_mps, test.course_m),
        full_count(test) if len(test.lengths) else None,
        len(test.stops) if timed else None,
        float(durations_s(test.stops).sum()) if timed else None,
        *(test.predicted_m, test.predicted_pct),
        *(durations_s(test.phases).tolist() or [None] * len(PHASES)),
    )
    return dict(zip(TEST_COLUMNS, values, strict=True))


def result(test: WalkTest) -> tuple[str, str, str, str]:
    """The figure that the test is done for: its name, value and unit, and a remark."""
    low_m, high_m = test.distance_interval_m
    if test.kind == "tug":
        return "time", f"{test.total_s:.1f}", "s", "from first movement to sitting"
    if test.kind == "10mwt":
        interval = f"95 %: {low_m / test.total_s:.2f} to {high_m / test.total_s:.2f}"
        return "speed", f"{test.speed_mps:.2f}", "m/s", interval
    return "distance", f"{test.distance_m:.1f}", "m", f"95 %: {low_m:.1f} to {high_m:.1f}"


def result_text(test: WalkTest) -> str:
    return "{1} {2} ({3})".format(*result(test))


def lengths_text(test: WalkTest) -> str:
    """How the distance of a six- or two-minute test is made up."""
    count = full_count(test)
    full = counted(count, "full lap" if test.laps else "full length")
    if test.course_m is None:
        return f"{full}; the distance is the IMU's" if count else "the distance is the IMU's"
    rest_m = test.distance_m - count * test.course_m
    return f"{full} of {test.course_m:g} m, and {rest_m:.1f} m"


def unscaled_text(test: WalkTest) -> str:
    """The note on the gait table; empty unless the result rests on a course."""
    note = "Lengths and speeds of steady gait are the IMU's, not scaled to the course."
    return note * (test.course_m is not None)


def stops_text(test: WalkTest) -> str:
    count = len(test.stops)
    return f"{count}, {durations_s(test.stops).sum():.0f} s in all" if count else "none"


def prediction_text(test: WalkTest) -> str:
    """Empty without a prediction."""
    if test.predicted_m is None:
        return ""
    share = "" if test.predicted_pct is None else f"{test.predicted_pct:.0f} % of "
    return f"{share}{test.predicted_m:.0f} m; lower limit of normal {test.lower_limit_m:.0f} m"


def walk_test_rows(test: WalkTest) -> list[tuple[str, str]]:
    rows = [
        ("test", f"{TEST_NAMES[test.kind]}, {test.start_s:.1f} to {test.end_s:.1f} s"),
        (result(test)[0], result_text(test)),
    ]
    if test.kind == "10mwt":
        passes = "1 pass" if len(test.lengths) == 1 else f"mean of {len(test.lengths)} passes"
        rows.append(("timed", f"{test.distance_m:g} m in {test.total_s:.2f} s, {passes}"))
    elif test.kind != "tug":
        rows.append(("predicted", prediction_text(test)))
        rows.append(("lengths", lengths_text(test)))
        rows.append(("stops", stops_text(test)))
        rows.append(("speed", f"{test.speed_mps:.2f} m/s, with turns and stops"))
    rows.append(("placement", test.walk.placement))
    rows.append(("height", assumed_height_text(test.settings)))
    return [(name, text) for name, text in rows if text]


def span_tables(test: WalkTest) -> dict[str, list[tuple[str, ...]]]:
    """The lengths, passes, stops and phases that there are, each after a row of headings."""
    tables: dict[str, list[tuple[str, ...]]] = {}
    noun = "pass" if test.kind == "10mwt" else "lap" if test.laps else "length"
    if test.kind == "10mwt" or len(test.lengths) > 1:
        tables[noun] = [(noun, "start, s", "time, s", "distance, m", "speed, m/s", "by IMU, m")]
        tables[noun] += [
            (
                str(number),
                f"{row['start_s']:.1f}",
                f"{durations_s(row):.{2 if test.kind == '10mwt' else 1}f}",
                f"{row['distance_m']:.1f}",
                f"{row['speed_mps']:.2f}",
                f"{row['measured_m']:.1f}",
            )
            for number, row in enumerate(test.lengths, 1)
        ]
    for noun, spans, decimals in (("stop", test.stops, 1), ("phase", test.phases, 2)):
        if len(spans):
            names = spans["label"] if noun == "phase" else range(1, len(spans) + 1)
            tables[noun] = [(noun, "start, s", "time, s")]
            tables[noun] += [
                (str(name), f"{row['start_s']:.{decimals}f}", f"{durations_s(row):.{decimals}f}")
                for name, row in zip(names, spans, strict=True)
            ]
    return tables
