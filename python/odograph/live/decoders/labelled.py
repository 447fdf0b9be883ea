"""Labelled values, as sketches print them for a serial plotter: `ax:0.1,ay:0.2,az:9.8`."""

import re
from functools import lru_cache

from odograph.formats._names import column_named
from odograph.live.decoders.records import Record

_MAX_LINE_BYTES = 4096
_MAX_LABELS = 64
_PAIR = re.compile(
    r"(?<![\w.])([A-Za-z_][\w.]{0,60}(?: [XYZxyz])?(?: ?[(\[][^)\]]{1,12}[)\]])?)"
    r" {0,8}[:=][ \t]{0,8}([^\s,;|]+)"
)


class LabelledLines:
    """Values on lines of their own are gathered until a label comes again, or a time comes."""

    def __init__(self) -> None:
        self._gathered: Record = {}

    def records(self, line: bytes) -> list[Record] | None:
        """None if the line holds no labelled value."""
        pairs = _PAIR.findall(line[:_MAX_LINE_BYTES].decode(errors="replace"))
        if len(pairs) > 1:
            labels, values = zip(*pairs, strict=True)
            names = _in_full(labels)
            record = dict(zip(names, values, strict=True))
            # A label stands twice where a line lost its end and the next one follows.
            return [record] if len(record) == len(pairs) else None
        if not pairs:
            return None
        label, value = pairs[0]
        done = []
        if label in self._gathered or _is_time(label) or len(self._gathered) >= _MAX_LABELS:
            done, self._gathered = [self._gathered] * bool(self._gathered), {}
        self._gathered[label] = value
        return done


@lru_cache(maxsize=64)
def _in_full(labels: tuple[str, ...]) -> list[str]:
    """In `Accel X: 1, Y: 2, Z: 3`, the word before the first axis holds for all three."""
    names, word = [], ""
    for label in labels:
        if label.lower() in ("y", "z"):
            names.append(word + label)
        else:
            word = label[:-1] if label.lower().endswith(" x") else ""
            names.append(label)
    return names


@lru_cache(maxsize=_MAX_LABELS)
def _is_time(label: str) -> bool:
    return column_named(0, label).quantity == "time"
