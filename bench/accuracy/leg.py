"""The leg's default method with a spoilt gyroscope, on floors and stairs, and on closed loops.

python -m bench.accuracy.leg [--live]
"""

import argparse
from collections.abc import Callable, Iterable

import numpy as np

import odograph as og
from bench import datasets
from bench.datasets import Case
from bench.metrics import Result, format_figures, score

Spoil = Callable[[og.Recording], og.Recording]
#: Recorded on level floors or belts throughout. One walk of foot_llio climbs.
LEVEL_SETS = (
    *("foot_gaitmap", "foot_clinic", "foot_ipol", "foot_openshoe", "foot_pennstate", "foot_xio"),
    *("shank_clinic", "shank_tenmetre", "shank_unsw", "shank_vermont"),
)
TERRAINS = {"walk": "level", "stairs_up": "up", "stairs_down": "down"}


def delayed(delay_s: float) -> Spoil:
    def spoil(rec: og.Recording) -> og.Recording:
        gyr = np.column_stack([np.interp(rec.t - delay_s, rec.t, axis) for axis in rec.gyr.T])
        return og.Recording(rec.acc, gyr, t=rec.t)

    return spoil


def scaled(factor: float) -> Spoil:
    return lambda rec: og.Recording(rec.acc, factor * rec.gyr, t=rec.t)


def clipped(range_dps: float = np.inf, range_g: float = np.inf) -> Spoil:
    gyr, acc = np.radians(range_dps), 9.80665 * range_g
    return lambda rec: og.Recording(rec.acc.clip(-acc, acc), rec.gyr.clip(-gyr, gyr), t=rec.t)


def results(cases: Iterable[Case], refine: bool, spoil: Spoil = lambda rec: rec) -> list[Result]:
    return [(c, og.analyze(spoil(c.recording), c.meta["placement"], refine=refine)) for c in cases]


def against_unspoilt(cases: list[Case], refine: bool, spoil: Spoil) -> dict[str, float]:
    """A stride is found if the middle of a spoilt recording's stride lies within it."""
    found, ratios, covered, warned = [], [], [], []
    pairs = zip(results(cases, refine), results(cases, refine, spoil), strict=True)
    for (_, clean), (_, walk) in pairs:
        middles = (walk.strides["start_s"] + walk.strides["end_s"]) / 2
        found += [((middles >= s["start_s"]) & (middles < s["end_s"])).any() for s in clean.strides]
        ratios.append(walk.distance_m / clean.distance_m - 1)
        covered.append(
            walk.distance_interval_m[0] <= clean.distance_m <= walk.distance_interval_m[1]
        )
        warned.append(bool({w.code for w in walk.warnings} - {w.code for w in clean.warnings}))
    return {
        "strides_found_%": 100 * np.mean(found),
        "change_%": 100 * np.mean(np.abs(ratios)),
        "worst_%": 100 * max(ratios, key=abs),
        "covered_%": 100 * np.mean(covered),
        "warned_%": 100 * np.mean(warned),
    }


def height_drift(walks: list[Result]) -> dict[str, float]:
    shares = [abs(walk.track["z_m"][-1]) / walk.distance_m for _, walk in walks]
    level = np.concatenate([walk.steps["terrain"] == "level" for _, walk in walks])
    return {
        "height_%": 100 * np.mean(shares),
        "worst_%": 100 * max(shares),
        "level_%": 100 * level.mean(),
    }


def right_terrain(walks: list[Result]) -> float:
    """Per cent of the strides whose swing has its middle in a labelled span."""
    right = []
    for case, walk in walks:
        landings = walk.steps[1::2]
        middles = (walk.final_contacts_s + walk.initial_contacts_s) / 2
        for span in case.truth["motion"]:
            inside = (middles >= span["start_s"]) & (middles < span["end_s"])
            right += list(landings["terrain"][inside] == TERRAINS[span["label"]])
    return 100 * float(np.mean(right))


def staircase_heights_m(refine: bool) -> np.ndarray:
    walks = results(datasets.load("foot_stairs"), refine)
    return np.abs([walk.track["z_m"][-1] for _, walk in walks])


def pennstate_controls() -> list[Case]:
    return [case for case in datasets.load("foot_pennstate") if case.path.stem.startswith("c")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--live", action="store_true", help="with refine=False")
    refine = not parser.parse_args().live

    def show(title: str, figures: dict[str, float]) -> None:
        print(f"{title:38} {format_figures(figures)}", flush=True)

    for name in ("foot_llio", "foot_gaitmap", "shank_unsw", "shank_vermont"):
        for delay_ms in (0, -5, 5, -20, 20, -50, 50):
            walks = results(datasets.load(name), refine, delayed(delay_ms / 1000))
            show(f"{name}, {delay_ms:+} ms", score(walks))
    show("foot_pennstate/c*", score(results(pennstate_controls(), refine)))
    for name in ("foot_openshoe", "foot_xio"):
        for result in results(datasets.load(name), refine):
            show(result[0].name, score([result]))
    for name in LEVEL_SETS:
        show(name, height_drift(results(datasets.load(name), refine)))
    stairs = results(datasets.load("foot_stairs") + datasets.load("foot_ximu"), refine)
    show("foot_stairs, foot_ximu", {"right_terrain_%": right_terrain(stairs)})
    print("heights of the one staircase, m:", *staircase_heights_m(refine).round(2))
    faults = {
        "250 deg/s": clipped(range_dps=250),
        "4 g": clipped(range_g=4),
        "2 g": clipped(range_g=2),
        "13 % low": scaled(0.87),
        "40 ms late": delayed(0.04),
    }
    for title, spoil in faults.items():
        for name in (
            "foot_ipol",
            "foot_llio",
            "foot_gaitmap",
            "foot_clinic",
            "shank_clinic",
            "shank_tenmetre",
            "shank_vermont",
        ):
            show(f"{name}, {title}", against_unspoilt(datasets.load(name), refine, spoil))


if __name__ == "__main__":
    main()
