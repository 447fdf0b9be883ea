"""How a workbook shows its numbers, where that changes what they say: dates and leading zeros."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta

from odograph._base.clock import DAY_S
from odograph.formats._member import Member
from odograph.formats._xml import visit_all

#: The formats that a workbook names by number alone, as far as they are dates or times.
_BUILT_IN = {
    str(number): code
    for code, numbers in (
        ("ymd", (14, 15, 16, 17, 22, *range(27, 37), *range(50, 59))),
        ("hms", (18, 19, 20, 21, 45, 46, 47)),
    )
    for number in numbers
}
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|general', re.IGNORECASE)
_MAX_STYLES = 100_000


class Styles:
    def __init__(self, parts: Mapping[str, Member]) -> None:
        self._codes = dict(_BUILT_IN)
        self._formats: list[str] = []
        self._epoch = datetime(1899, 12, 30)
        for name in ("xl/styles.xml", "xl/workbook.xml"):
            if name in parts:
                visit_all(parts[name].chunks(None), self._visit)

    def shown(self, value: str, attributes: Mapping[str, str]) -> str:
        """A cell's text, from its value and its attributes. Dates are in ISO 8601."""
        kind = attributes.get("t", "n")
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        with suppress(ValueError, OverflowError):
            if kind == "n":
                return self._number(float(value), int(attributes.get("s", "0")))
        return value

    def _number(self, value: float, style: int) -> str:
        code = self._codes.get(self._formats[style], "") if 0 <= style < len(self._formats) else ""
        if re.fullmatch("00{1,30}", code) and value.is_integer():
            return f"{value:0{len(code)}.0f}"
        if not re.search("[ymdhs]", code):
            return f"{value:.15g}"
        moment = self._epoch + timedelta(seconds=round(value * DAY_S))
        return str(moment.time() if value < 1 else moment.date() if value.is_integer() else moment)

    def _visit(self, path: list[str], attributes: dict[str, str], _: str) -> None:
        number = attributes.get("numFmtId", "")
        if max(len(self._codes), len(self._formats)) > _MAX_STYLES:
            return
        if path[-2:] == ["numFmts", "numFmt"]:
            self._codes[number] = _LITERALS.sub("", attributes.get("formatCode", "")[:255]).lower()
        elif path[-2:] == ["cellXfs", "xf"]:
            self._formats.append(number)
        elif path[-1] == "workbookPr" and attributes.get("date1904") in ("1", "true"):
            self._epoch = datetime(1904, 1, 1)
