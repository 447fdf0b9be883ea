"""Recordings in which it is known when the wearer walked, when not, and when the feet landed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import signal
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

import odograph as og
from bench import datasets
from bench.accuracy import simulated_trunk
from bench.datasets import Case
from bench.fit import _schematic_motion as schematic
from bench.fit._steady_contacts import Spans, steady_contacts
from odograph._core.placement import traits

#: Their contacts come from the feet or from motion capture.
TIMED_SETS = (
    *("waist_felius", "waist_clinic", "waist_ipol", "waist_mobilised", "waist_stanford"),
    *("pocket_weallwalk", "thigh_marpino", "wrist_stanford", "chest_accad", "chest_cmu"),
)
#: Their contacts are model-labelled, wherever the gait is steady enough to leave no doubt.
STEADY_SETS = (
    *("waist_sisfall", "waist_rtk", "waist_sle", "chest_dsads", "thigh_dsads", "thigh_sle"),
    *("pocket_gps", "pocket_inria", "pocket_sle", "pocket_oxford", "phone_oxford", "arm_sle"),
    *("hand_sle", "hand_mall", "hand_inria", "bag_sle", "wrist_dsads", "wrist_bangle"),
)
#: It is known when they walked, but not when the feet landed.
TEST_SETS = ("pocket_tug", "wrist_tug")
#: These were recorded together with a chest sensor, whose contacts are plainer.
TWINS = {"wrist_dsads": "chest_dsads", "thigh_dsads": "chest_dsads"}
#: A phone goes from the pocket to the hand and back, whichever of them its placement names.
OTHER_CARRY = {"pocket": "hand", "hand": "pocket"}
_CARRIED = ("thigh", "hand", "wrist", "arm", "bag")
_MAX_VARIANT_S = 150
_UNLABELLED = ("stepper", "cross trainer", "housework")
ALWAYS = [(0.0, np.inf)]


def family_of(placement: str) -> str:
    """Whose classifiers judge this placement."""
    return "trunk" if traits(placement).on_trunk else "limb"


@dataclass(frozen=True, eq=False)
class Example:
    person: str
    source: str
    placement: str
    recording: og.Recording
    contacts_s: np.ndarray
    gait: Spans
    idle: Spans
    #: What the wearer did in the idle spans.
    activity: str = ""
    #: Whether the sensor is simulated or virtual.
    artificial: bool = True
    #: Whether it was recorded at another placement.
    borrowed: bool = False

    @property
    def family(self) -> str:
        return family_of(self.placement)

    @property
    def step_s(self) -> float:
        return float(np.median(np.diff(self.contacts_s))) if len(self.contacts_s) > 1 else np.nan


def _idle_spans(case: Case) -> Spans:
    truth = case.truth
    if truth.get("activity") in _UNLABELLED:
        return []
    if test := truth.get("test"):
        return [(0, test["phases"][0]["end_s"] - 0.3), (test["sit_down_start_s"] + 0.3, np.inf)]
    motions = truth.get("motion", [])
    return [(m["start_s"], m["end_s"]) for m in motions if m["label"] in ("still", "other")]


def _example_of(case: Case) -> Example:
    truth, rec = case.truth, case.recording
    contacts_s, gait = np.empty(0), []
    if case.set_name in TIMED_SETS:
        strides = truth.get("strides", [])
        ends_s = [stride[end] for stride in strides for end in ("start_s", "end_s")]
        contacts_s = np.unique(truth.get("initial_contacts_s") or ends_s)
        contacts_s = contacts_s[np.diff(contacts_s, prepend=-1) > 0.1]
        gait = [(bout["start_s"], bout["end_s"]) for bout in truth.get("bouts", [])]
    elif case.set_name in TEST_SETS:
        phases = truth["test"]["phases"]
        gait = [(p["start_s"], p["end_s"]) for p in phases if p["label"].startswith("walk")]
    elif "pointing" not in truth.get("activity", "") and truth.get("activity") not in _UNLABELLED:
        motions = truth.get("motion", [{"label": "walk", "start_s": 0, "end_s": rec.t[-1]}])
        moving = [m for m in motions if m["label"] not in ("still", "other")]
        twins = datasets.load(TWINS[case.set_name]) if case.set_name in TWINS else []
        plain = next((twin for twin in twins if twin.path.name == case.path.name), case)
        contacts_s, gait = steady_contacts(plain.recording, moving)
    placement = case.meta["placement"]
    activity = f"{truth.get('activity', case.set_name)} ({placement})"
    return Example(
        case.person,
        case.source,
        placement,
        rec,
        contacts_s,
        gait,
        _idle_spans(case),
        activity,
        bool(case.meta.get("virtual")),
    )


def _simulated() -> Iterator[Example]:
    """All the backward and sideways walking and the other motion that real data lacks."""
    for number, placement in enumerate(("waist", "pocket", "chest") * 6 + _CARRIED * 2):
        # The seeds differ from those of the tests and benchmarks.
        seed, motions = 1000 + number, simulated_trunk.MOTIONS
        rec, truth = og.simulate(placement, duration_s=240, seed=seed, motions=motions)
        contacts_s = np.array([step["end_s"] for step in truth["steps"]])
        name = f"simulated {placement} {number % 2}"
        yield Example(name, "simulated", placement, rec, contacts_s, ALWAYS, [])
        others = [("a ride", simulated_trunk.vehicle(k * seed, 0.4 * k)) for k in (1, 3)]
        others += [("noise", schematic.noise(seed)), ("a sliding seat", schematic.rowing(seed))]
        others += [("knocks", schematic.knocks(seed)), ("more noise", schematic.noise(2 * seed))]
        if placement in ("hand", "wrist", "arm"):
            others += [("gestures", schematic.gestures(k * seed)) for k in range(1, 7)]
        if placement in ("waist", "chest"):  # A limb hops otherwise than the trunk.
            others += [("hopping", schematic.hopping(k * seed)) for k in (1, 2, 3)]
        for activity, other in others:
            yield Example(name, "simulated", placement, other, np.empty(0), [], ALWAYS, activity)
        for k in range(1, 9):
            rec, contacts_s = schematic.gait(k * seed, runs=k > 6)
            yield Example(f"schematic {k % 2}", "simulated", placement, rec, contacts_s, ALWAYS, [])


@cache
def examples() -> list[Example]:
    cases = [case for name in TIMED_SETS + STEADY_SETS + TEST_SETS for case in datasets.load(name)]
    found = [_example_of(case) for case in cases if case.fittable]
    found = [example for example in (*found, *_simulated()) if example.gait or example.idle]
    # The trunk's classifiers have few sources of other motion, so they learn from the wrist's too.
    wrists = [example for example in found if example.placement == "wrist" and example.idle]
    # An arm that hardly swings moves as the trunk does, of which far more people's gait is known.
    trunks = [e for e in found if e.family == "trunk" and not e.artificial and e.step_s > 0.45]
    return [*found, *map(_on_waist, wrists), *map(_on_arm, trunks)]


def _gravity_and_vertical(acc: np.ndarray, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The slow part of the acceleration, and the part of the rest that lies along it."""
    gravity = uniform_filter1d(acc, round(4 * rate_hz), axis=0)
    up = gravity / np.linalg.norm(gravity, axis=1, keepdims=True)
    return gravity, up * np.sum((acc - gravity) * up, axis=1, keepdims=True)


def _on_arm(example: Example) -> Example:
    """Its first minute. An arm absorbs the impacts, and at a brisk cadence it can resonate."""
    rec = example.recording
    rows, blur = rec.t < 60, 0.025 * rec.rate_hz
    gain = np.random.default_rng(len(rec)).uniform(1, 2.2) if example.step_s < 0.62 else 1
    acc = gaussian_filter1d(rec.acc[rows], blur, axis=0)
    _, vertical = _gravity_and_vertical(acc, rec.rate_hz)
    acc += (gain - 1) * vertical
    gyr = None if rec.gyr is None else gaussian_filter1d(rec.gyr[rows], blur, axis=0)
    held = og.Recording(acc, gyr, t=rec.t[rows])
    return replace(example, placement="arm", recording=held, borrowed=True)


def _on_waist(example: Example) -> Example:
    rec = example.recording
    if rec.rate_hz < 20:
        rec = og.Recording(signal.resample_poly(rec.acc, 2, 1), rate_hz=2 * rec.rate_hz)
    return replace(example, placement="waist", recording=rec, contacts_s=np.empty(0), gait=[])


def variants(example: Example) -> Iterator[Example]:
    """It as it is and without a gyroscope, and then as other people and sensors would give it."""
    rec = example.recording
    rng = np.random.default_rng(len(rec))
    yield example
    if rec.gyr is not None:
        yield replace(example, recording=og.Recording(rec.acc, t=rec.t))
    if example.placement in OTHER_CARRY and rec.duration_s < 2 * _MAX_VARIANT_S:
        yield replace(example, placement=OTHER_CARRY[example.placement])
    gravity, vertical = _gravity_and_vertical(rec.acc, rec.rate_hz)
    horizontal = rec.acc - gravity - vertical
    # Little is known of other motion, so it is varied more.
    count, spread = (2, 1.0) if example.gait else (6, 1.5)
    count = 0 if example.borrowed else count
    count *= 4 if rec.duration_s < 10 or example.step_s < 0.42 else 1
    for number in range(count + 2 * (example.step_s > 0.65 and not example.borrowed)):
        pace, size, sway = np.exp(spread * rng.uniform(-1, 1, 3) * (0.25, 0.4, 0.4))
        if number >= count:  # The slowest gait is the rarest.
            pace, size = 1.45 * np.sqrt(pace), 0.65 * size
        thinned = max(
            1, int(rec.rate_hz / pace / rng.uniform(12 if example.placement == "wrist" else 20, 70))
        )
        most = round(_MAX_VARIANT_S * rec.rate_hz)
        first = rng.integers(max(1, len(rec) - most, min(len(rec) // 4, round(8 * rec.rate_hz))))
        rows = slice(first, first + most, thinned)
        t = pace * rec.t[rows]
        if len(t) < 50:
            continue
        shifted = np.roll(horizontal, round(rng.uniform(-0.06, 0.06) * rec.rate_hz), axis=0)
        acc = (gravity + size * (vertical + sway * shifted))[rows]
        gyr = None if rec.gyr is None or number % 2 else rec.gyr[rows] * size / pace
        yield replace(
            example,
            recording=og.Recording(acc, gyr, t=t - t[0]),
            contacts_s=pace * example.contacts_s - t[0],
            gait=[(pace * a - t[0], pace * b - t[0]) for a, b in example.gait],
            idle=[(pace * a - t[0], pace * b - t[0]) for a, b in example.idle],
        )
