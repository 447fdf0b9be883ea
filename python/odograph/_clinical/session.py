"""A recording in which walk tests are looked for."""

import math
from dataclasses import dataclass
from typing import Any

from odograph._analysis.analyze import analyze
from odograph._analysis.part import part_of_walk
from odograph._base.text import counted, duration_text
from odograph._core import InputError
from odograph._types.recording import Recording
from odograph._types.walk import Walk
from odograph._types.walk_test import TEST_NAMES

#: A step that begins or ends so near the edge of the signal may be one of a walk beyond it.
_EDGE_S = 0.5


@dataclass(frozen=True)
class Session:
    """The samples and their walk, both on the clock of the whole recording."""

    rec: Recording
    walk: Walk
    #: Those of `analyze`, without the placement.
    options: dict[str, Any]
    #: What the user gave for the start, if anything.
    given_start_s: float | None
    #: The tests lie between these times, which the samples cover.
    first_s: float
    last_s: float

    def part(self, start_s: float, end_s: float) -> Walk:
        def alone() -> Walk:
            rec = self.rec.between(start_s, end_s)
            return analyze(rec, self.walk.placement, **self.options)

        return part_of_walk(self.walk, start_s, end_s, alone)

    def is_at_edge(self, time_s: float) -> bool:
        """Whether the signal is too short to show that the walker stood before or after."""
        return bool(min(time_s - self.rec.t[0], self.rec.t[-1] - time_s) < _EDGE_S)

    def no_test(self, kind: str, needs: str, seen: str = "") -> InputError:
        """An error that says what the test needs, and what is there instead."""
        walk = self.part(self.first_s, self.last_s)
        found = f"{duration_text(self.last_s - self.first_s)} of signal"
        if walk.step_count:
            longest_s = (walk.bouts["end_s"] - walk.bouts["start_s"]).max()
            found += (
                f", with {walk.distance_m:.0f} m of walking in {counted(len(walk.bouts), 'bout')} "
                f"of up to {math.ceil(longest_s)} s and {counted(len(walk.turns), 'turn')}"
            )
        else:
            found += " without steps"
        codes = ", ".join(warning.code for warning in walk.warnings)
        return InputError(
            f"no {TEST_NAMES[kind].lower()} was found. It needs {needs}. Seen: {found}"
            f"{'; ' * bool(seen)}{seen}{f' (warnings: {codes})' * bool(codes)}. Check the kind of "
            f"test and the placement ({walk.placement})"
        )
