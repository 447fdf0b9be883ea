"""The tables of a study: their columns, and the rows that one recording gives."""

from collections.abc import Iterator, Sequence
from typing import Any

from odograph._base.clock import clock_texts
from odograph._clinical.daily import AVERAGED_COLUMNS, DAILY_COLUMNS
from odograph._clinical.walking_bouts import OUTCOMES
from odograph._types.settings import SETTINGS_COLUMNS
from odograph._types.tables import Table
from odograph._types.walk import STEADY_COLUMNS, WALK_COLUMNS, Walk
from odograph._types.walk_test import TEST_COLUMNS

#: Every table begins with these, and the manifest's own columns follow.
KEY_COLUMNS = ("file", "entry")
_TIMES = ("start_time", "end_time", "start_s", "end_s")
#: The summary's name for the mean of each daily figure. mobgap's names stay as they are.
MEAN_COLUMNS = {name: name if name in OUTCOMES else f"daily_{name}" for name in AVERAGED_COLUMNS}
#: The summary's name for each figure of a recording's first test.
FIRST_TEST_COLUMNS = {name: f"test_{name}" for name in ("total_s", "distance_m", "speed_mps")}
COLUMNS = {
    "summary": (
        *("error", "warnings", *WALK_COLUMNS, *STEADY_COLUMNS),
        *("test", "test_count", *FIRST_TEST_COLUMNS.values()),
        *("valid_days", *MEAN_COLUMNS.values(), "page", *SETTINGS_COLUMNS),
    ),
    "bouts": (
        *("bout", *_TIMES, "distance_m", "step_count", "speed_mps", "cadence_per_min"),
        *("stride_length_m", "stride_length_sd_m", "stride_time_s", "stride_time_sd_s"),
        *("asymmetry", "test_number"),
    ),
    "strides": (
        *(*_TIMES, "length_m", "side", "bout", "steady", "speed_mps", "stance_s", "swing_s"),
        *("contact_angle_deg", "lift_off_angle_deg", "max_lift_m", "motion", "terrain"),
        *("step_time_s", "single_support_s", "double_support_s", "test_number"),
    ),
    "turns": (*_TIMES, "angle_deg", "peak_rate_degps", "step_count", "test_number"),
    "tests": ("test_number", "start_time", "end_time", *TEST_COLUMNS, "warnings"),
    "days": DAILY_COLUMNS,
}
#: The columns of the summary that hold text.
TEXT_COLUMNS = (
    *("error", "warnings", "placement", "start_time", "test", "page"),
    *("options", "version", "profile_digest"),
)
_PART_ROWS = 2000


def header(name: str, label_names: Sequence[str]) -> list[str]:
    """A column of the manifest gives way to one of ours that has its name."""
    ours = {*KEY_COLUMNS, *COLUMNS[name]}
    labels = []
    for label in label_names:
        renamed = label
        while renamed in ours or (renamed != label and renamed in label_names):
            renamed = f"manifest_{renamed}"
        labels.append(renamed)
    return [*KEY_COLUMNS, *labels, *COLUMNS[name]]


def rows_in_parts(
    name: str, table: Table, walk: Walk, test_number: int | None = None
) -> Iterator[Iterator[tuple[Any, ...]]]:
    """The table's rows under COLUMNS[name], with clock times by the start of `walk`."""
    for first in range(0, len(table), _PART_ROWS):
        part = table[first : first + _PART_ROWS]
        columns = {column: part[column].tolist() for column in part.dtype.names or ()}
        columns["test_number"] = [test_number] * len(part)
        if name == "bouts":
            columns["bout"] = range(first, first + len(part))
        if walk.start_time is not None and "start_s" in columns:
            for end in ("start", "end"):
                columns[f"{end}_time"] = clock_texts(walk.start_time, part[f"{end}_s"])
        empty = [None] * len(part)
        yield zip(*(columns.get(column, empty) for column in COLUMNS[name]), strict=True)
