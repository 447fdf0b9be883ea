"""A manifest's rows, checked and ready for work."""

import difflib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from odograph._analysis.batch import shared_options
from odograph._base.files import PathLike
from odograph._clinical.walk_test import check_test_options
from odograph._core import InputError
from odograph._core.placement import traits
from odograph._types.options import as_profile
from odograph._types.profile import Profile
from odograph.formats._names import squashed
from odograph.formats._sheet import Row, Sheet, read_sheet

#: The columns that are options, in the order in which they are checked.
OPTION_COLUMNS = (
    *("placement", "profile", "height_m", "sensor_height_m", "start_s", "end_s", "timezone"),
    *("rate_hz", "acc_unit", "gyr_unit", "time_unit", "date_order", "columns", "device"),
    *("gps", "gps_offset_s", "test", "course_m", "timed_m", "pair", "pair_offset_s", "pair_device"),
)
#: These pass through, and together also give the predicted distance of a six-minute test.
_WALKER_COLUMNS = ("age_years", "sex", "weight_kg")
_PROTOCOL_OPTIONS = ("course_m", "timed_m", *_WALKER_COLUMNS)
#: Those that `analyze` does not take.
_OWN_OPTIONS = ("test", *_PROTOCOL_OPTIONS, "pair", "pair_offset_s", "pair_device")
#: These choose what is taken from a file.
_SAMPLE_OPTIONS = ("start_s", "end_s", "device", "columns", "test", "pair")
_BY_SPELLING = {squashed(name): name for name in ("file", *OPTION_COLUMNS)}
_UNITS = ("m", "s", "hz")
#: No body measure or course is so long, so that 1.750 m is not taken for a thousand and more.
_MAX_LENGTH_M = 1000.0
_NO_VALUE = ("", "-", "na", "n/a", "#n/a", "nan", "null")
#: These options hold for a whole study, although a column's name may suggest otherwise.
_FLAGS_ONLY = ("method", "treadmill", "forward")
#: By this much a name is like that of an option if it lacks only the unit, or has a slip in it.
_MIN_LIKENESS = 0.79
#: What people also call the options that change a result most.
_OTHER_NAMES = {
    "sensor_height_m": "sensorheight.*",
    "height_m": "(body|standing|subject|participant|patient)?(height|stature).{0,6}",
    "placement": "(sensor|device|wear|body)(location|position|placement|site)|position",
    "timezone": "tz|utcoffset",
    "course_m": "(course|corridor|walkway)(length)?m?",
}
_MAX_LISTED = 20


@dataclass(frozen=True)
class Entry:
    """One row. In `options`, paths are absolute and the profile is loaded."""

    #: Counts the recordings from one.
    number: int
    #: As the manifest spells it.
    file: str
    path: Path
    options: dict[str, Any]
    #: The cells that pass through.
    labels: tuple[str, ...]


@dataclass(frozen=True)
class Manifest:
    path: Path
    label_names: tuple[str, ...]
    entries: list[Entry]
    #: About cells that are valid, but may not do what was meant.
    notes: list[str]
    #: Every file that it names, and itself.
    inputs: list[Path]


class _CellError(InputError):
    def __init__(self, column: str, cause: object) -> None:
        super().__init__(f"column {column}: {cause}")


def read_manifest(path: PathLike, defaults: Mapping[str, Any]) -> Manifest:
    """`defaults` stand in for empty cells. The error lists all rows that are wrong."""
    sheet = read_sheet(path, _likeness)
    if sheet is None:
        raise InputError(
            f"{path} has no column named file: a manifest has a header such as "
            "file,placement,height_m, and a row for each recording"
        )
    reader = _Reader(Path(path), sheet, defaults)
    entries: list[Entry] = []
    faults = []
    for row in sheet.rows[1:]:
        try:
            entries.append(reader.entry(row, len(entries) + 1))
        except _CellError as error:
            faults.append(f"row {row.number}, {error}")
    if faults:
        more = len(faults) - _MAX_LISTED
        listed = [*faults[:_MAX_LISTED], *[f"and {more} more rows"] * (more > 0)]
        raise InputError("\n".join(f"{path}, {fault}" for fault in listed))
    if not entries:
        raise InputError(f"{path} has no rows under its header: add one for each recording")
    names = tuple(reader.labels)
    notes = [note for name in names if (note := _note_on(name))]
    notes += reader.notes[:_MAX_LISTED]
    return Manifest(Path(path).absolute(), names, entries, notes, [Path(path), *reader.inputs])


def analysis_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in _OWN_OPTIONS}


def protocol_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in _PROTOCOL_OPTIONS}


def _likeness(cells: Sequence[str]) -> int:
    known = {_BY_SPELLING.get(squashed(cell)) for cell in cells} - {None}
    return len(known) if "file" in known else 0


def _note_on(label: str) -> str:
    """A height that is passed over in silence would give wrong lengths."""
    spelling = squashed(label)
    if spelling in _FLAGS_ONLY:
        return f"The column {label} only passes through. --{spelling} sets that for all rows."
    close = difflib.get_close_matches(spelling, list(_BY_SPELLING)[1:], 1, _MIN_LIKENESS)
    meant = [name for name, others in _OTHER_NAMES.items() if re.fullmatch(others, spelling)]
    meant += map(_BY_SPELLING.__getitem__, close)
    return (
        f"The column {label} only passes through. The option is named {meant[0]}." if meant else ""
    )


class _Reader:
    def __init__(self, path: Path, sheet: Sheet, defaults: Mapping[str, Any]) -> None:
        self._folder = path.absolute().parent
        self._sheet = sheet
        self._defaults = _checked_defaults(defaults)
        self._load: Callable[[Path], Profile] = cache(Profile.load)
        self._names_in: Callable[[Path], dict[str, list[str]]] = cache(_names_by_lower_case)
        self._columns: dict[str, int] = {}
        self.labels: dict[str, int] = {}
        self.inputs: list[Path] = []
        self.notes: list[str] = []
        self._first_rows: dict[tuple[str, ...], int] = {}
        header, *rows = sheet.rows
        for place, text in enumerate(header.cells):
            if not text and not any(row.cell(place) for row in rows):
                continue
            option = _BY_SPELLING.get(squashed(text))
            name = option or " ".join(text.split()) or f"column_{place + 1}"
            places = self._columns if option else self.labels
            if places.setdefault(name, place) != place:
                raise InputError(
                    f"{path}, row {header.number}, column {name}: two columns have this name: "
                    "rename or remove one"
                )

    def entry(self, row: Row, number: int) -> Entry:
        width = len(self._sheet.rows[0].cells)
        if any(row.cells[width:]):
            raise _CellError(
                str(width + 1),
                "the row has more cells than the header: name the column, or put quotes around a "
                f"cell with {self._sheet.separator!r} in it",
            )
        file = row.cell(self._columns["file"])
        if not file:
            raise _CellError("file", "it is empty: name a recording, or remove the row")
        stated = {}
        for name in filter(self._columns.__contains__, OPTION_COLUMNS):
            text = row.cell(self._columns[name])
            if text.lower() in _NO_VALUE or (text.lower() == "none" and name != "time_unit"):
                continue
            try:
                stated[name] = self._value(name, text)
            except (InputError, OSError) as error:
                raise _CellError(name, error) from None
        self._check(stated)
        labels = tuple(map(row.cell, self.labels.values()))
        options = self._defaults | stated
        if options.get("test") == "6mwt":
            options |= self._walker(row)
        path = self._located(file)
        self._note_slips(row, path, options)
        return Entry(number, file, path, options, labels)

    def _note_slips(self, row: Row, path: Path, options: Mapping[str, Any]) -> None:
        """Each of these would give a plausible result for the wrong person."""
        samples = tuple(map(str, (path, *map(options.get, _SAMPLE_OPTIONS))))
        if (first := self._first_rows.setdefault(samples, row.number)) != row.number:
            self.notes.append(f"Row {row.number} names the same recording as row {first}.")
        if self._sheet.separator == "," and (place := self._columns.get("height_m")) is not None:
            typed = f"{row.cell(place)},{row.cell(place + 1)}"
            if re.fullmatch(r"1,\d{1,3}", typed):
                self.notes.append(
                    f"Row {row.number} has a height of 1 m. If {typed} is one number, write it "
                    "with a decimal point."
                )

    def _walker(self, row: Row) -> dict[str, Any]:
        cells = {squashed(name): row.cell(place) for name, place in self.labels.items()}
        age, sex, weight = texts = [cells.get(squashed(name), "") for name in _WALKER_COLUMNS]
        if any(text.lower() in _NO_VALUE for text in texts):
            return {}
        try:
            values = self._sheet.number(age), sex.lower(), self._sheet.number(weight, "kg")
            walker: dict[str, Any] = dict(zip(_WALKER_COLUMNS, values, strict=True))
            check_test_options("6mwt", **walker)
        except InputError as error:
            self.notes.append(f"Row {row.number} gets no predicted distance: {error}.")
            return {}
        return walker

    def _value(self, name: str, text: str) -> Any:
        unit = name.rpartition("_")[2]
        if unit in _UNITS:
            return self._sheet.number(text, unit, _MAX_LENGTH_M if unit == "m" else float("inf"))
        if name in ("gps", "pair"):
            return self._located(text)
        if name == "profile":
            return self._load(self._located(text))
        if unit == "unit" and text[0] in "0123456789.,":
            return self._sheet.number(text, below=0.0)
        if name == "timezone":
            return _zone_name(text)
        return text if name in ("columns", "device", "pair_device") else text.lower()

    def _check(self, stated: Mapping[str, Any]) -> None:
        """The column at fault is the first with which the options no longer hold."""
        try:
            _check_options(self._defaults | dict(stated))
        except InputError as error:
            names = list(stated)
            for count, name in enumerate(names, 1):
                try:
                    _check_options(self._defaults | {each: stated[each] for each in names[:count]})
                except InputError as first:
                    if str(first) == str(error):
                        raise _CellError(name, error) from None
            raise _CellError("file", error) from None

    def _located(self, text: str) -> Path:
        """A manifest from Windows may have backslashes, and names in another letter case."""
        path = self._folder / os.path.expanduser(text.replace("\0", " "))  # noqa: PTH111
        if not os.path.exists(path):  # noqa: PTH110
            found = self._folder
            for part in Path(text.replace("\\", "/")).parts:
                names = self._names_in(found).get(part.lower(), [])
                found /= names[0] if len(names) == 1 else part
            path = found if os.path.exists(found) else path  # noqa: PTH110
        self.inputs.append(path)
        return path


def _names_by_lower_case(folder: Path) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    try:
        for path in folder.iterdir():
            names.setdefault(path.name.lower(), []).append(path.name)
    except (OSError, ValueError):
        return {}
    return names


def _zone_name(text: str) -> str:
    """An offset may have become a number in a spreadsheet, and a name may be in any letter case."""
    if re.fullmatch(r"\d{1,2}(:\d\d)?", text):
        return f"+{text}"
    return _zones().get(text.lower(), text)


@cache
def _zones() -> dict[str, str]:
    import zoneinfo

    return {name.lower(): name for name in zoneinfo.available_timezones()}


def _checked_defaults(defaults: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in defaults.items() if value is not None}
    for name in ("gps", "pair"):
        if name in given:
            raise InputError(f"{name} belongs to one recording: give it in the manifest")
    shared_options(analysis_options(given))
    return given | {"profile": as_profile(given.get("profile"))}


def _check_options(options: Mapping[str, Any]) -> None:
    shared_options(analysis_options(options))
    placement = options.get("placement", "auto")
    if "test" in options:
        check_test_options(options["test"], **protocol_options(options))
    elif protocol_options(options):
        raise InputError("a course needs a test, such as 6mwt, in the column test")
    if "pair" not in options:
        if options.keys() & {"pair_offset_s", "pair_device"}:
            raise InputError("it needs the right leg's file in the column pair")
    elif options.keys() & {"test", "gps", "forward"}:
        raise InputError("a pair takes no test, gps or forward: give one leg a row of its own")
    elif placement != "auto" and not traits(placement).on_leg:
        raise InputError(f"a pair is of two feet or two shanks, but the placement is {placement}")
