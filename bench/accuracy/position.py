"""The steps' position columns: closed loops, the honesty of sigma, and fixes in a local frame.

python -m bench.accuracy.position [closure] [loops] [tracked] [fixes]
"""

import argparse
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

import odograph as og
from bench import datasets
from bench.accuracy.heading import TRACKED_SETS, places_at, tracked, walked_of
from bench.datasets import Case
from odograph._core.pipeline import PLACEMENTS
from odograph._simulate import PHONE, Leg, Sensor, Simulation, simulate_course

LOOPS_EACH = 12
HOLE_S = 3.0
#: A waypoint is a tap on a floor plan.
WAYPOINT_SIGMA_M = 1.0


def live_steps(rec: og.Recording, placement: str, **options: Any) -> Any:
    tracker = og.Tracker(placement, rate_hz=rec.rate_hz, **options)
    return np.concatenate([tracker.push(rec.acc, rec.gyr, t=rec.t), tracker.flush()])


def closure_share(case: Case) -> float:
    steps = live_steps(case.recording, "foot")
    return float(np.hypot(steps["x_m"][-1], steps["y_m"][-1]) / steps["length_m"].sum())


@cache
def simulated_loop(placement: str, seed: int) -> Simulation:
    """A rectangle of 30 to 160 m, either way round, by a walker whom the step model misjudges."""
    rng = np.random.default_rng([seed, PLACEMENTS.index(placement)])
    sides_m, turn_deg = rng.uniform(7, 40, 2), rng.choice([-90.0, 90.0])
    speed_mps = rng.uniform(0.9, 1.6)
    course = [Leg("still", rng.uniform(1, 6))]
    for side_m in [*sides_m, *sides_m]:
        course.append(Leg("walk", distance_m=side_m, speed_mps=speed_mps))
        course.append(Leg("walk", step_count=4, speed_mps=0.85 * speed_mps, turn_deg=turn_deg))
    return simulate_course(
        placement,
        [*course, Leg("still", 2)],
        PHONE if seed % 2 else Sensor(),
        seed=seed,
        length_scale=rng.normal(1.0, 0.06),
    )


def loop_misses(placement: str, seed: int, hole_s: float = 0.0) -> np.ndarray:
    """At each step: the miss, its sigma and the distance so far. A hole may lie anywhere."""
    loop = simulated_loop(placement, seed)
    rec, true = loop.recording, loop.truth["track"]
    hole_at_s = np.random.default_rng(seed).uniform(8, rec.t[-1] - 8 - hole_s)
    kept = (rec.t < hole_at_s) | (rec.t >= hole_at_s + hole_s)
    steps = live_steps(og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept]), placement)
    t, x, y = np.array([(p["t_s"], p["x_m"], p["y_m"]) for p in true]).T
    true_m = np.interp(np.append(steps["end_s"][:-1], t[-1]), t, x + 1j * y)
    misses_m = abs(steps["x_m"] + 1j * steps["y_m"] - true_m)
    return np.column_stack([misses_m, steps["position_sigma_m"], np.cumsum(steps["length_m"])])


def _honesty(walks: list[np.ndarray]) -> str:
    miss_m, sigma_m, path_m = np.array([walk[-1] for walk in walks]).T
    along = np.vstack(walks)
    return (
        f"ends within 2 sigma {np.sum(miss_m <= 2 * sigma_m)}/{len(walks)}, "
        f"median miss {np.median(miss_m / path_m):.1%} and sigma {np.median(sigma_m / path_m):.1%} "
        f"of the path; all points within 2 sigma {np.mean(along[:, 0] <= 2 * along[:, 1]):.0%}"
    )


def tracked_misses(case: Case) -> np.ndarray:
    """As `loop_misses`, live, from a start that faces along the first 5 m of the true path."""
    true = walked_of(case)
    steps = live_steps(case.recording, case.meta["placement"])
    path_m, ours = np.cumsum(steps["length_m"]), steps["x_m"] + 1j * steps["y_m"]
    true_m = true.at(steps["end_s"]) - true.at(steps["start_s"][:1])
    early = np.searchsorted(path_m, 5.0)
    turned = ours * np.exp(1j * np.angle(true_m[early] / ours[early]))
    return np.column_stack([abs(turned - true_m), steps["position_sigma_m"], path_m])


def waypoint_misses(case: Case, refine: bool = True, mag: bool = True) -> np.ndarray:
    """With every third waypoint as a fix, the miss and the sigma at each of the others."""
    true, rec = walked_of(case), case.recording
    places = true.at(true.t)
    fixes = np.column_stack([true.t, places.real, places.imag, [WAYPOINT_SIGMA_M] * len(places)])
    rec = rec if mag else og.Recording(rec.acc, rec.gyr, t=rec.t)
    walk = og.analyze(rec, "hand", fixes=fixes[::3], refine=refine)
    # Live, the heading is unknown until the second fix.
    others = [i for i in range(0 if refine else 3, len(places)) if i % 3]
    sigmas_m = np.interp(true.t[others], walk.steps["end_s"], walk.steps["position_sigma_m"])
    return np.column_stack([abs(places_at(walk, true.t[others]) - places[others]), sigmas_m])


def closure() -> Iterator[str]:
    shares = [closure_share(case) for case in datasets.load("foot_openshoe")]
    each = ", ".join(f"{share:.2%}" for share in shares)
    yield f"foot_openshoe, live closure: mean {np.mean(shares):.2%} ({each})"


def loops() -> Iterator[str]:
    for hole_s in (0.0, HOLE_S):
        walks = {
            p: [loop_misses(p, seed, hole_s) for seed in range(LOOPS_EACH)] for p in PLACEMENTS
        }
        walks["all"] = [walk for own in walks.values() for walk in own]
        for name, own in walks.items():
            yield f"simulated, hole of {hole_s:g} s, {name:7}{_honesty(own)}"


def real_tracks() -> Iterator[str]:
    for name in TRACKED_SETS:
        yield f"{name}, live, {_honesty([tracked_misses(case) for case in tracked(name)])}"


def fixes() -> Iterator[str]:
    ways = {"batch": {}, "batch, no magnetometer": {"mag": False}, "live": {"refine": False}}
    for title, way in ways.items():
        rows = np.vstack([waypoint_misses(case, **way) for case in datasets.load("hand_mall")])
        miss_m, sigma_m = rows.T
        yield (
            f"hand_mall, {title}: {len(rows)} waypoints, mean miss {miss_m.mean():.2f} m, "
            f"worst {miss_m.max():.1f} m; {np.mean(miss_m <= 2 * sigma_m):.0%} within 2 sigma"
        )


PARTS = {"closure": closure, "loops": loops, "tracked": real_tracks, "fixes": fixes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="all of them by default")
    for part in parser.parse_args().parts or PARTS:
        for line in PARTS[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
