"""The result of analysing both legs, and its main figures in words."""

import copy
from dataclasses import dataclass
from typing import Any

from odograph._types.tables import Table, table_rows
from odograph._types.walk import Walk
from odograph._types.warnings import QualityWarning

NO_STEP_LENGTH = (
    "Two IMUs do not measure step length: neither knows where the other foot is. "
    "Asymmetry is 100 * (left - right) / mean."
)
_OFFSET_SOURCES = {
    "given": "as given",
    "stamps": "from the stamps",
    "first_samples": "assuming a common start",
    "movement": "from starts, stops and turns",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pair:
    """What the sensors on both legs show together. Step length is not among it.

    `left` and `right` are each leg's whole `Walk`, on its own clock. `strides` has both legs' on
    the clock of the left, and `gait` sums up the steady ones.
    """

    left: Walk
    right: Walk
    #: The seconds to add to the right leg's times; None if that cannot be known.
    offset_s: float | None
    #: "given", "stamps", "first_samples" or "movement"; None without an offset.
    offset_source: str | None
    #: The ends of the chosen part, where they were given.
    start_s: float | None
    end_s: float | None
    distance_m: float
    distance_interval_m: tuple[float, float]
    step_count: int
    strides: Table
    gait: Table
    warnings: list[QualityWarning]

    def to_dict(self) -> dict[str, Any]:
        """Everything, in types that strict JSON takes."""
        return {
            "format": 1,
            "offset_s": self.offset_s,
            "offset_source": self.offset_source,
            "start_s": self.start_s,
            "end_s": self.end_s,
            "distance_m": self.distance_m,
            "distance_interval_m": list(self.distance_interval_m),
            "step_count": self.step_count,
            "gait": table_rows(self.gait),
            "strides": table_rows(self.strides),
            "warnings": [warning.to_dict() for warning in self.warnings],
            "settings": pair_settings(self),
            "left": self.left.to_dict(),
            "right": self.right.to_dict(),
        }

    def __repr__(self) -> str:
        return (
            f"<Pair {self.distance_m:.2f} m, {self.step_count} steps, {self.left.placement}, "
            f"{len(self.warnings)} warning(s)>"
        )


def pair_settings(pair: Pair) -> dict[str, Any]:
    """The left leg's, with the pair's own options. Empty if that leg's are unknown."""
    settings = copy.deepcopy(pair.left.settings)
    if settings:
        offset_s = pair.offset_s if pair.offset_source == "given" else None
        settings["options"] |= {"offset_s": offset_s, "start_s": pair.start_s, "end_s": pair.end_s}
    return settings


def offset_text(pair: Pair) -> str:
    if pair.offset_source is None:
        return "unknown"
    return f"{pair.offset_s:+.3f} s, {_OFFSET_SOURCES[pair.offset_source]}"


def part_text(pair: Pair) -> str:
    """Empty for the whole walk."""
    ends = (("from", pair.start_s), ("to", pair.end_s))
    return " ".join(f"{word} {t_s:g} s" for word, t_s in ends if t_s is not None)


def pair_rows(pair: Pair) -> list[tuple[str, str]]:
    low, high = pair.distance_interval_m
    rows = [
        ("distance", f"{pair.distance_m:.2f} m (95 %: {low:.2f} to {high:.2f})"),
        ("steps", str(pair.step_count)),
        ("part", part_text(pair)),
        ("placement", pair.left.placement),
        ("right offset", offset_text(pair)),
    ]
    return [(name, text) for name, text in rows if text]
