"""Where the track goes: the compass, the direction of travel, and changes of carrying.

python -m bench.accuracy.heading [compass] [corridors] [splices] [simulated]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import permutations
from typing import Any

import numpy as np

import odograph as og
from bench import datasets
from bench.accuracy._splice import TRANSFER_S, Walked, splice
from bench.datasets import Case
from odograph._simulate import PHONE, Carry, Leg, simulate_course

TRACKED_SETS = ("hand_mall", "hand_inria", "pocket_inria")
#: A phone's raw magnetometer may be off by several times the Earth's field.
OFFSET_UT = np.array([120.0, -60.0, 200.0])
SIDE_S = 25.0
_COMPASS_POINTS = ("E", "NE", "N", "NW", "W", "SW", "S", "SE")


@cache
def walked_of(case: Case) -> Walked:
    t, x, y = np.array([(p["t_s"], p["x_m"], p["y_m"]) for p in case.truth["track"]]).T
    return Walked(case.recording, t, x + 1j * y)


def tracked(set_name: str) -> list[Case]:
    """Those who are `viewing` stand and look around."""
    return [case for case in datasets.load(set_name) if case.meta["carry"] != "viewing"]


def places_at(walk: og.Walk, t: np.ndarray) -> np.ndarray:
    track = walk.track
    if len(track) == 0:
        return np.zeros(len(t), complex)
    return np.interp(t, track["t_s"], track["x_m"] + 1j * track["y_m"])


def errors_of(moves: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Each move's error of direction as an angle, and the true move's length as a size."""
    found = (abs(moves) > 0) & (abs(true) > 0.5)
    return moves[found] / abs(moves[found]) * np.conj(true[found])


def legs_of(walked: Walked) -> np.ndarray:
    """The times between which directions are compared: the waypoints, or every 2 s."""
    return walked.t if np.median(np.diff(walked.t)) > 2 else np.arange(4, walked.t[-1], 2.0)


def mean_deg(errors: np.ndarray) -> float:
    return float(np.average(abs(np.angle(errors, deg=True)), weights=abs(errors)))


def own_heading_errors(walked: Walked) -> np.ndarray:
    """For the tilt-compensated compass bearing of the phone's top edge, as a map shows it."""
    rec, t = walked.recording, legs_of(walked)
    up = np.column_stack([np.convolve(axis, np.hanning(101), "same") for axis in rec.acc.T])
    east = np.cross(rec.mag, up / np.linalg.norm(up, axis=1, keepdims=True))
    top = east[:, 1] + 1j * np.cross(up / np.linalg.norm(up, axis=1, keepdims=True), east)[:, 1]
    path = np.interp(t, rec.t, np.cumsum(top / abs(top)))
    return errors_of(np.diff(path), np.diff(walked.at(t)))


def compass_figures(
    cases: list[Case], *, gyr: bool = True, offset_ut: Any = 0.0, **options: Any
) -> dict[str, float]:
    """Medians over the recordings, north up and not aligned. A refused compass counts too."""
    rows = []
    for case in cases:
        walked, rec = walked_of(case), case.recording
        changed = og.Recording(rec.acc, rec.gyr if gyr else None, t=rec.t, mag=rec.mag + offset_ut)
        walk = og.analyze(changed, case.meta["placement"], **options)
        t = legs_of(walked)
        ours, true = places_at(walk, t), walked.at(t)
        errors = errors_of(np.diff(ours), np.diff(true))
        codes = {warning.code for warning in walk.warnings}
        rows.append(
            [
                mean_deg(errors) if len(errors) else 90.0,
                mean_deg(errors * np.conj(errors.sum())) if len(errors) else 90.0,
                100 * abs(ours[-1] - ours[0] - true[-1] + true[0]) / abs(np.diff(true)).sum(),
                "compass_disturbed" in codes,
                "compass_unchecked" in codes,
            ]
        )
    error, aligned, end, refused, unchecked = np.array(rows).T
    return {
        "error_deg": np.median(error),
        "worst_deg": max(error[refused == 0], default=np.nan),
        "aligned_deg": np.median(aligned),
        "end_%": np.median(end),
        "refused": refused.sum(),
        "unchecked": unchecked.sum(),
    }


def corridor_errors(case: Case, **options: Any) -> np.ndarray:
    """The error in each straight corridor, after the one rotation that fits the walk best."""
    walk = case.analyze(**options)
    bouts = [bout for bout in case.truth["bouts"] if bout["direction"] in _COMPASS_POINTS]
    moves = [np.diff(places_at(walk, np.array([b["start_s"], b["end_s"]])))[0] for b in bouts]
    true = [
        b["step_count"] * np.exp(1j * np.pi / 4 * _COMPASS_POINTS.index(b["direction"]))
        for b in bouts
    ]
    errors = errors_of(np.array(moves), np.array(true))
    return errors * np.conj(errors.sum()) / abs(errors.sum())


def astray_share(cases: list[Case], **options: Any) -> float:
    """The share of steps that are labelled backward or sideways, where all go forward."""
    motions = np.concatenate([case.analyze(**options).steps["motion"] for case in cases])
    return float(np.isin(motions, ("backward", "left", "right")).mean())


def jump_deg(walked: Walked, placement: str, **options: Any) -> float:
    """How much the track's error of direction changes from before the transfer to after it."""
    walk = og.analyze(walked.recording, placement, **options)
    sides = [np.arange(5, SIDE_S, 2), SIDE_S + TRANSFER_S + np.arange(1, SIDE_S - 2, 2)]
    before, after = (
        errors_of(np.diff(places_at(walk, t)), np.diff(walked.at(t))).sum() for t in sides
    )
    return abs(float(np.angle(after * np.conj(before), deg=True))) if before * after else np.nan


@cache
def spliced_walks() -> dict[str, list[Walked]]:
    """Every pair of one person's ways of carrying, and phones that are turned in the hand."""
    walks = defaultdict(list)
    cases = [
        case
        for case in tracked("hand_inria") + tracked("pocket_inria")
        if not case.meta["magnetic_disturbance"] and case.meta["carry"] != "running"
    ]
    for person in sorted({case.person for case in cases}):
        ways = {case.meta["carry"]: walked_of(case) for case in cases if case.person == person}
        for first, second in permutations(ways.values(), 2):
            walks["winding, to another way"].append(
                splice(first, _straightest_s(first), second, _straightest_s(second), SIDE_S)
            )
    pockets = [walked_of(case) for case in cases if case.meta["placement"] == "pocket"]
    for i, case in enumerate(tracked("hand_mall")[::3]):
        hand, pocket = walked_of(case), pockets[i % len(pockets)]
        ends = [(hand, 30.0), (pocket, _straightest_s(pocket))][:: 1 if i % 2 else -1]
        walks["mall, to or from a pocket"].append(splice(*ends[0], *ends[1], SIDE_S))
        turned = hand.turned((90, -90, 170, 50)[i % 4])
        walks["mall, turned in the hand"].append(splice(hand, 30.0, turned, 30.0, SIDE_S))
    return walks


def _straightest_s(walked: Walked) -> float:
    """A time for a transfer, in mid-walk: the one from which the walker gets furthest in 3 s."""
    t = np.arange(SIDE_S + 5, walked.t[-1] - SIDE_S - 10, 0.5)
    return float(t[abs(walked.at(t + 2.25) - walked.at(t - 0.75)).argmax()])


def simulated_transfer(first: str, second: str, turn_deg: float = 0.0, seed: int = 0) -> Walked:
    """A straight walk with a change of carrying, during which the walker turns by `turn_deg`."""
    course = [Leg("still", 3), Leg("walk", SIDE_S - 3), Leg("walk", 2, turn_deg=turn_deg)]
    course += [Leg("walk", SIDE_S), Leg("still", 2)]
    carries = [Carry(first), Carry(second, SIDE_S, TRANSFER_S)]
    walked = simulate_course("hand", course, PHONE, seed=seed, carries=carries)
    rec = walked.recording
    return Walked(rec, rec.t, walked.position[:, 0] + 1j * walked.position[:, 1])


@cache
def simulated_walks() -> dict[str, list[Walked]]:
    pairs = list(permutations(("pocket", "reading", "ear", "swinging", "bag"), 2))
    return {
        f"simulated, turning {turn_deg}°": [
            simulated_transfer(*pair, turn_deg, seed) for seed, pair in enumerate(pairs)
        ]
        for turn_deg in (0, 90)
    }


def _text(figures: dict[str, float]) -> str:
    return "  ".join(f"{name} {value:.1f}" for name, value in figures.items())


def compass() -> Iterator[str]:
    for name in TRACKED_SETS:
        cases = tracked(name)
        for title, changes in {
            "as recorded": {},
            "live": {"refine": False},
            "large offset": {"offset_ut": OFFSET_UT},
            "no gyroscope": {"gyr": False},
            "both": {"gyr": False, "offset_ut": OFFSET_UT},
        }.items():
            yield f"{name} ({len(cases)}), {title:13} {_text(compass_figures(cases, **changes))}"
        for carry in sorted({case.meta["carry"] for case in cases}):
            own = [case for case in cases if case.meta["carry"] == carry]
            phone = np.median([mean_deg(own_heading_errors(walked_of(case))) for case in own])
            yield f"  {carry:9} ({len(own)}) {_text(compass_figures(own) | {'phone_deg': phone})}"


def corridors() -> Iterator[str]:
    errors = [mean_deg(corridor_errors(case)) for case in datasets.load("pocket_weallwalk")]
    yield f"pocket_weallwalk, aligned: median {np.median(errors):.1f}°, worst {max(errors):.1f}°"
    for name in ("pocket_weallwalk", "pocket_gps", "pocket_inria", "thigh_marpino"):
        batch, live = (astray_share(datasets.load(name), refine=way) for way in (True, False))
        yield f"{name}, steps labelled backward or sideways: {batch:.1%}, live {live:.1%}"


def _jumps(groups: dict[str, list[Walked]]) -> Iterator[str]:
    for title, walks in groups.items():
        for placement in ("hand", "pocket"):
            text = f"{title} ({len(walks)}), as {placement}:"
            for refine in (True, False):
                jumps = np.array([jump_deg(walked, placement, refine=refine) for walked in walks])
                text += f"  {'batch' if refine else 'live'} median {np.nanmedian(jumps):.0f}°,"
                text += f" {np.sum(jumps > 45)} over 45°"
            yield f"{text}; {np.isnan(jumps).sum()} without steps on one side"


PARTS = {
    "compass": compass,
    "corridors": corridors,
    "splices": lambda: _jumps(spliced_walks()),
    "simulated": lambda: _jumps(simulated_walks()),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="all of them by default")
    for part in parser.parse_args().parts or PARTS:
        for line in PARTS[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
