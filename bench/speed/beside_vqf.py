"""Times `analyze` and `Tracker.push` beside VQF, a C++ filter that finds the attitude alone.

    python -m bench.speed.beside_vqf [--repeats N] [walking] [rest] [push]

One thread, CPU time. The two take turns, and the best run of each counts.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from vqf import VQF

import odograph as og
from bench.speed import signals
from bench.speed.__main__ import RATE_HZ
from odograph._base.arrays import Floats
from odograph._core.pipeline import PLACEMENTS

REAL_SETS = {"foot": "foot_ipol", "waist": "waist_clinic"}


def best_ns(works: list[Callable[[], object]], samples: int, repeats: int) -> list[float]:
    """Each work's least time per sample."""
    times_s = np.empty((repeats, len(works)))
    for repeat, which in np.ndindex(times_s.shape):
        start_s = time.process_time()
        works[which]()
        times_s[repeat, which] = time.process_time() - start_s
    return list(times_s.min(axis=0) / samples * 1e9)


def race_whole(name: str, signal: Floats, placement: str, repeats: int) -> None:
    acc, gyr = signal[:, :3].copy(), signal[:, 3:].copy()
    rec = og.Recording(acc, gyr, rate_hz=RATE_HZ)
    works = [lambda: og.analyze(rec, placement), lambda: VQF(1 / RATE_HZ).updateBatch(gyr, acc)]
    ours, theirs = best_ns(works, len(rec), repeats)
    steps = og.analyze(rec, placement).step_count
    print(
        f"{name}: {ours:.0f} ns a sample, VQF {theirs:.0f}: {theirs / ours:.1f} times as fast "
        f"({steps} steps)",
        flush=True,
    )


def race_push(placement: str, repeats: int) -> None:
    signal = signals.lap(placement)
    samples = list(zip(signal[:, :3].copy(), signal[:, 3:].copy(), strict=True))

    def track() -> None:
        tracker = og.Tracker(placement, rate_hz=RATE_HZ)
        for acc, gyr in samples:
            tracker.push(acc, gyr)

    def update() -> None:
        vqf = VQF(1 / RATE_HZ)
        for acc, gyr in samples:
            vqf.update(gyr, acc)

    ours, theirs = best_ns([track, update], len(samples), repeats)
    print(
        f"push, {placement}: {ours:.0f} ns a call, VQF {theirs:.0f}: "
        f"{ours / theirs:.1f} times the cost",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["walking", "rest", "push"])
    parser.add_argument("--repeats", type=int, default=9)
    args = parser.parse_args()
    if "walking" in args.parts:
        for set_name in REAL_SETS.values():
            race_whole(set_name, signals.real_hour(set_name), "auto", args.repeats)
        for placement in PLACEMENTS:
            hour = signals.walking_hour(placement)
            race_whole(f"simulated walk, {placement}", hour, placement, args.repeats)
    for placement in REAL_SETS if "rest" in args.parts else ():
        hour = signals.rest_after(signals.lap(placement))
        race_whole(f"simulated rest, {placement}", hour, placement, args.repeats)
    if "rest" in args.parts:
        race_whole("simulated daily life, waist", signals.daily_hour(), "waist", args.repeats)
    for placement in REAL_SETS if "push" in args.parts else ():
        race_push(placement, args.repeats)


if __name__ == "__main__":
    main()
