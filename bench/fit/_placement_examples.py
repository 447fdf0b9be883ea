"""Labelled windows for the placement classifier, varied so that they do not betray their source."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

import odograph as og
from bench import datasets
from odograph._core import pipeline
from odograph._core import placement as core
from odograph._simulate import Carry, simulate_course
from odograph._simulate.course import random_course

SIMULATED = "simulated"
#: The most windows from one version of a recording, and the number of varied versions.
WINDOWS, VERSIONS = 10, 4
GRAVITY_MPS2 = 9.81
Signal = tuple[np.ndarray, np.ndarray, np.ndarray | None]


@dataclass(frozen=True)
class Examples:
    """The windows of one recording. A row without a gyroscope ends in NaN."""

    set_name: str
    person: str
    source: str
    placement: str
    features: np.ndarray
    #: It is 1 for gait, 0 for other movement, and NaN where the truth does not say.
    walking: np.ndarray


def _share_inside(spans_s: np.ndarray, parts: list[dict]) -> np.ndarray:
    start_s, end_s = spans_s.T
    inside_s = sum(
        np.clip(np.minimum(end_s, part["end_s"]) - np.maximum(start_s, part["start_s"]), 0, None)
        for part in parts
    )
    return inside_s / (end_s - start_s)


def _is_walking(truth: dict, spans_s: np.ndarray) -> np.ndarray:
    """Where the truth has no times, the recording is of a walk."""
    if "test" in truth:
        phases = truth["test"].get("phases", [])
        share = _share_inside(spans_s, [p for p in phases if "sit" not in p["label"]])
        return np.select([share > 0.8, (share < 0.55) & bool(phases)], [1.0, 0.0], np.nan)
    idle = [span for span in truth.get("motion", []) if span["label"] in ("still", "other")]
    in_bouts = _share_inside(spans_s, truth["bouts"]) > 0.5 if truth.get("bouts") else True
    return np.where(_share_inside(spans_s, idle) > 0.7, 0.0, np.where(in_bouts, 1.0, np.nan))


def _with_constant_gravity(signal: Signal, rng: np.random.Generator) -> Signal:
    """Linear acceleration plus a constant, which is all that some sources have."""
    t, acc, gyr = signal
    turns = Rotation.from_rotvec(gyr * np.gradient(t)[:, None])
    quaternions = turns.as_quat()
    for power in range(int(np.ceil(np.log2(len(t))))):  # A cumulative product, by doubling.
        a, b = quaternions[: -(2**power)], quaternions[2**power :]
        vector = a[:, 3:] * b[:, :3] + b[:, 3:] * a[:, :3] + np.cross(a[:, :3], b[:, :3])
        b[:] = np.column_stack([vector, a[:, 3] * b[:, 3] - np.sum(a[:, :3] * b[:, :3], axis=1)])
    attitude = Rotation.from_quat(quaternions)
    up = uniform_filter1d(attitude.apply(acc), round(2.5 / np.median(np.diff(t))), axis=0)
    gravity = attitude.apply(up, inverse=True)
    constant = gravity.mean(axis=0) + rng.normal(0.0, 1.5, 3)
    return t, acc - gravity + GRAVITY_MPS2 * constant / np.linalg.norm(constant), None


def _varied(signal: Signal, rng: np.random.Generator) -> tuple[Signal, float]:
    """At another pace, strength, rate and calibration, and turned; and the factor on its times."""
    t, acc, gyr = signal
    stretch, strength, swing = np.exp(rng.normal(0.0, [0.1, 0.15, 0.1]))
    rate_hz = 1 / np.median(np.diff(t))
    new_hz = min(
        rate_hz, rng.choice([12.5, 20.0, 25.0, 50.0, 100.0], p=[0.1, 0.15, 0.25, 0.3, 0.2])
    )
    new_t = np.arange(t[0], t[-1], stretch**-1 / new_hz)
    span = max(1, round(rng.random() * rate_hz / new_hz))
    turn = Rotation.random(random_state=rng)

    def resampled(values: np.ndarray, noise: float, bias: float) -> np.ndarray:
        smooth = uniform_filter1d(values, span, axis=0)
        values = np.column_stack([np.interp(new_t, t, column) for column in smooth.T])
        values += rng.normal(0.0, noise * rng.random(), values.shape) + rng.normal(0.0, bias, 3)
        return turn.apply(values)

    slow = uniform_filter1d(acc, max(1, round(4 * rate_hz)), axis=0)
    acc = resampled(slow + strength * (acc - slow), 0.08, 0.2)
    gyr = None if gyr is None else resampled(gyr * swing / stretch, 0.02, 0.02)
    return (new_t * stretch, acc, gyr), stretch


def _examples(rec: og.Recording, truth: dict, seed: int, *labels: str) -> Iterator[Examples]:
    rng = np.random.default_rng(seed)
    plain: Signal = (rec.t, rec.acc, rec.gyr)
    versions = [(plain, 1.0), *(_varied(plain, rng) for _ in range(VERSIONS))]
    if rec.gyr is not None and rec.t[-1] > 3:
        versions.append(_varied(_with_constant_gravity(plain, rng), rng))
    rows, spans = [], []
    for (t, acc, gyr), stretch in versions:
        features, spans_s = core.placement_windows(acc, gyr, t, WINDOWS)
        missing = core.FEATURE_COUNTS[1] - features.shape[1]
        rows.append(np.pad(features, ((0, 0), (0, missing)), constant_values=np.nan))
        spans.append(spans_s / stretch)
    if sum(map(len, rows)):
        yield Examples(*labels, np.vstack(rows), _is_walking(truth, np.vstack(spans)))


def recorded() -> Iterator[Examples]:
    for case in (case for name in datasets.set_names() for case in datasets.load(name)):
        if case.fittable:
            yield from _examples(
                case.recording,
                case.truth,
                zlib.crc32(case.name.encode()),
                *(case.set_name, case.person, case.source, case.meta["placement"]),
            )


def simulated() -> Iterator[Examples]:
    """They add the gaits that few were recorded in, and a gyroscope on the arm and in a bag."""
    gaits = [*[["walk"]] * 5, ["run"], ["walk", "backward", "left"], ["right", "walk", "run"]]
    ways = [(name, name) for name in pipeline.PLACEMENTS] + [("hand", "ear"), ("hand", "swinging")]
    for number, (placement, way) in enumerate(ways):
        for seed, motions in enumerate(gaits, 1000 + number * len(gaits)):
            rng = np.random.default_rng(seed)
            made = simulate_course(
                placement,
                random_course(36.0, motions, rng),
                seed=seed,
                height_m=rng.uniform(1.55, 1.95),
                carries=[Carry(way)],
            )
            labels = (SIMULATED, SIMULATED, SIMULATED, placement)
            yield from _examples(made.recording, made.truth, seed, *labels)
