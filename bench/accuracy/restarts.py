"""What a restart from a saved state costs, against a tracker that runs through.

python -m bench.accuracy.restarts [simulated] [real]
"""

import argparse
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import odograph as og
from bench import datasets
from odograph._core.pipeline import PLACEMENTS

#: What the stamps do at the restart. Samples are missed only in an outage, which the tracker
#: that runs through misses too.
CLOCKS = ("run on", "none", "from zero", "jump", "outage")
OUTAGE_S = 3.3
JUMP_S = 3600.0
LIVE_METHODS = (("foot", "openshoe"), ("waist", "logic"), ("waist", "hmm"), ("waist", "weinberg"))
REAL_SETS = (
    *("foot_clinic", "foot_gaitmap", "foot_llio", "shank_clinic", "shank_unsw", "waist_clinic"),
    *("waist_felius", "pocket_sle", "pocket_weallwalk", "thigh_sle", "hand_mall", "bag_sle"),
    "wrist_dsads",
)
CASES_EACH = 6
CUTS_EACH = 5


class Cost(NamedTuple):
    steps: int
    distance_share: float
    #: How far the last position moves, as a share of the distance.
    position_share: float


def run(
    rec: og.Recording, cut: int, clock: str, restart: bool = True, **options: Any
) -> tuple[og.Tracker, Any]:
    """The tracker and all its steps, with a restart before the row `cut`."""
    tracker = og.Tracker(rate_hz=rec.rate_hz, **options)

    def push(rows: slice, shift_s: float = 0.0) -> Any:
        t = None if clock == "none" else rec.t[rows] + shift_s
        return tracker.push(rec.acc[rows], None if rec.gyr is None else rec.gyr[rows], t=t)

    before, shift_s = push(slice(cut)), 0.0
    if restart:
        tracker = og.Tracker.from_state(tracker.save_state())
        shift_s = {"from zero": -rec.t[cut], "jump": JUMP_S}.get(clock, 0.0)
    missed = round(OUTAGE_S * rec.rate_hz) if clock == "outage" else 0
    return tracker, np.concatenate(
        [before, push(slice(cut + missed, None), shift_s), tracker.flush()]
    )


def costs(rec: og.Recording, clock: str, count: int, **options: Any) -> list[Cost]:
    """Of restarts at seeded moments in mid-walk."""
    _, steps = run(rec, 0, "run on", False, **options)
    if len(steps) < 12:
        return []
    rng = np.random.default_rng(len(rec))
    found = []
    for step in rng.choice(steps[4:-4], count):
        cut = int(np.searchsorted(rec.t, rng.uniform(step["start_s"], step["end_s"])))
        (whole, steps), (tracker, own) = (run(rec, cut, clock, way, **options) for way in (0, 1))
        if not (len(steps) and len(own)):
            continue
        moved_m = np.hypot(*(own[name][-1] - steps[name][-1] for name in ("x_m", "y_m")))
        found.append(
            Cost(
                tracker.step_count - whole.step_count,
                tracker.distance_m / whole.distance_m - 1,
                moved_m / whole.distance_m,
            )
        )
    return found


def _lines(title: str, walks: list[tuple[og.Recording, dict[str, Any]]]) -> Iterator[str]:
    for clock in CLOCKS:
        found = [c for rec, options in walks for c in costs(rec, clock, CUTS_EACH, **options)]
        steps, distance, position = np.array(found).T
        yield (
            f"{title:18}{clock:10} {len(found)} restarts: steps {steps.min():+.0f} to "
            f"{steps.max():+.0f}, the same in {np.mean(steps == 0):.0%}; distance mean "
            f"{abs(distance).mean():.2%}, worst {abs(distance).max():.2%}; "
            f"end moved by a median {np.median(position):.2%}"
        )


def simulated() -> Iterator[str]:
    for placement, method in [*((p, "auto") for p in PLACEMENTS), *LIVE_METHODS]:
        options = {"placement": placement, "method": method}
        walks = [(og.simulate(placement, seed=seed)[0], options) for seed in range(4)]
        yield from _lines(f"{placement} {method}", walks)


def real() -> Iterator[str]:
    for name in REAL_SETS:
        cases = datasets.load(name)
        chosen = cases[:: max(len(cases) // CASES_EACH, 1)][:CASES_EACH]
        yield from _lines(name, [(case.recording, case.options) for case in chosen])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="both by default")
    parts = {"simulated": simulated, "real": real}
    for part in parser.parse_args().parts or parts:
        for line in parts[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
