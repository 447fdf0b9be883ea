"""The numbers behind the pictures, bounded in count however long the walk is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats
from odograph._core.placement import traits
from odograph._types.excerpt import Excerpt
from odograph._types.tables import Table
from odograph._types.walk import Walk
from odograph.views._colours import MOTIONS

MAX_DOTS = 3000
_TIME_BINS = 700
_MAX_TRACK_POINTS = 20_000
_METRES_PER_DEGREE = 6378137.0 * np.pi / 180
_ECCENTRICITY2 = 6.69437999014e-3
_SWING_BEFORE_CONTACT_S = 0.18


class Pace(NamedTuple):
    t_s: Floats
    speed_mps: Floats
    length_m: Floats


class Signal(NamedTuple):
    label: str
    values: Floats


def on_leg(walk: Walk) -> bool:
    return traits(walk.placement).on_leg


def detected_lifts_s(walk: Walk) -> Floats:
    """The final contacts, unless the method only placed them by proportion."""
    placed = not on_leg(walk) and not walk.method.startswith("drorsen")
    return np.empty(0) if placed else walk.final_contacts_s


def is_placed(walk: Walk) -> bool:
    """Whether GPS has put the track on the map."""
    return "lat" in (walk.track.dtype.names or ())


def time_unit(duration_s: float) -> tuple[str, float]:
    """Its name, and its seconds."""
    units = (("d", 86400.0, 3), ("h", 3600.0, 3), ("min", 60.0, 4))
    return next(((name, s) for name, s, least in units if duration_s > least * s), ("s", 1.0))


def pace_by_motion(walk: Walk) -> dict[str, Pace]:
    """A point for each step; beyond MAX_DOTS steps, for each short span of time."""
    paces = {}
    for motion in MOTIONS:
        own = (walk.steps["motion"] == motion) & (walk.steps["end_s"] > walk.steps["start_s"])
        if not own.any():
            continue
        start_s, end_s, length_m = (
            walk.steps[key][own] for key in ("start_s", "end_s", "length_m")
        )
        bins = np.arange(len(end_s))
        if walk.step_count > MAX_DOTS:
            bins = (end_s / walk.duration_s * _TIME_BINS).clip(0, _TIME_BINS).astype(np.intp)
        counts = np.bincount(bins)
        t_s, span_s, sum_m = (
            np.bincount(bins, each)[counts > 0] for each in (end_s, end_s - start_s, length_m)
        )
        paces[motion] = Pace(t_s / counts[counts > 0], sum_m / span_s, sum_m / counts[counts > 0])
    return paces


def motion_spans(walk: Walk) -> list[tuple[float, float, str]]:
    """Start, end and label. Where there are too many, a short span has its commonest label."""
    motion = walk.motion
    if len(motion) <= _TIME_BINS:
        return list(motion[["start_s", "end_s", "label"]].tolist())
    edges_s = np.linspace(0, walk.duration_s, _TIME_BINS + 1)
    knots_s = np.column_stack([motion["start_s"], motion["end_s"]]).ravel()
    shares = []
    for label in MOTIONS:
        own_s = (motion["end_s"] - motion["start_s"]) * (motion["label"] == label)
        sums_s = np.column_stack([own_s.cumsum() - own_s, own_s.cumsum()]).ravel()
        shares.append(np.diff(np.interp(edges_s, knots_s, sums_s)))
    labels = np.array(list(MOTIONS))[np.argmax(shares, axis=0)]
    return [(edges_s[i], edges_s[i + 1], labels[i]) for i in np.flatnonzero(np.any(shares, axis=0))]


def track_by_motion(walk: Walk) -> dict[str, Floats]:
    """Rows of x and y, with a row of NaN wherever the line breaks."""
    track, steps = walk.track, walk.steps
    if len(track) < 2 or len(steps) == 0:
        return {}
    track = track[
        np.linspace(0, len(track) - 1, min(len(track), _MAX_TRACK_POINTS)).round().astype(int)
    ]
    points = np.column_stack([track["x_m"], track["y_m"]])
    motions = steps["motion"][np.searchsorted(steps["end_s"][:-1], track["t_s"][1:])]
    cuts = np.flatnonzero(motions[1:] != motions[:-1]) + 1
    lines: dict[str, list[Floats]] = {}
    for first, last in zip([0, *cuts], [*cuts, len(motions)], strict=True):
        parts = lines.setdefault(str(motions[first]), [])
        parts += [points[first : last + 1], np.full((1, 2), np.nan)]
    return {motion: np.vstack(lines[motion]) for motion in MOTIONS if motion in lines}


def gps_points(walk: Walk) -> Floats:
    """Rows of metres east and north of the track's start."""
    fixes, track = walk._provenance.fixes, walk.track
    if fixes is None or len(track) == 0:
        return np.empty((0, 2))
    _, lat, lon = fixes[np.abs(fixes[:, 0] - track["t_s"][0]).argmin()]
    if is_placed(walk):
        lat, lon = track["lat"][0], track["lon"][0]
    w2 = 1 - _ECCENTRICITY2 * np.sin(np.radians(lat)) ** 2  # WGS 84.
    east = ((fixes[:, 2] - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    north = (fixes[:, 1] - lat) * (1 - _ECCENTRICITY2) / w2
    points: Floats = np.column_stack([east, north]) * _METRES_PER_DEGREE / np.sqrt(w2)
    return points


def contact_sides(walk: Walk, contacts_s: Floats) -> NDArray[np.str_]:
    """The foot that lands at each initial contact, where a step says so."""
    rows = walk.strides if on_leg(walk) else walk.steps
    sides = np.full(len(contacts_s), "unknown")
    for number, t_s in enumerate(contacts_s if len(rows) else ()):
        nearest = rows[np.abs(rows["end_s"] - t_s).argmin()]
        if on_leg(walk) or abs(nearest["end_s"] - t_s) < 0.1:
            sides[number] = nearest["side"]
    return sides


def within(times_s: Floats, excerpt: Excerpt) -> Floats:
    inside_s: Floats = times_s[(times_s >= excerpt.t[0]) & (times_s <= excerpt.t[-1])]
    return inside_s


def signal_of(walk: Walk, excerpt: Excerpt) -> Signal:
    """The one signal in which the contacts are best seen. A missing sample is NaN."""
    turning = on_leg(walk) and excerpt.gyr is not None
    rows = excerpt.gyr if turning and excerpt.gyr is not None else excerpt.acc
    good = (np.abs(rows) < 1e6).all(axis=1)
    rows = np.where(np.reshape(good, (-1, 1)), rows, 0.0)
    if turning:
        values = np.degrees(rows @ np.linalg.eigh(rows.T @ rows)[1][:, -1])
        swings_s = within(walk.initial_contacts_s - _SWING_BEFORE_CONTACT_S, excerpt)
        values *= -1 if np.interp(swings_s, excerpt.t, values).sum() < 0 else 1
        label = "Rotation about the main axis, deg/s"
    elif traits(walk.placement).on_trunk:
        up = rows.sum(axis=0)
        values, label = rows @ up / (np.linalg.norm(up) or 1.0), "Vertical acceleration, m/s²"
    else:
        values, label = np.linalg.norm(rows, axis=1), "Size of the acceleration, m/s²"
    return Signal(label, np.where(good, values, np.nan))


def measures_by_side(walk: Walk) -> dict[str, dict[str, Floats]]:
    """Lengths and times of the strides or steps that the gait table is of, or else of all.

    Only the trunk times the steps of both sides alike. No placement measures their lengths apart.
    """
    strides, steps = (_level_and_steady(rows) for rows in (walk.strides, walk.steps))
    if len(strides) == 0:
        return {}
    measures = {"Stride length, m": {"unknown": strides["length_m"]}}
    times_s = steps["end_s"] - steps["start_s"]
    sides = {side: times_s[steps["side"] == side] for side in ("left", "right")}
    if traits(walk.placement).on_trunk and all(map(len, sides.values())):
        return measures | {"Step time, s": sides}
    return measures | {"Stride time, s": {"unknown": strides["end_s"] - strides["start_s"]}}


def _level_and_steady(rows: Table) -> Table:
    if "steady" not in (rows.dtype.names or ()):
        return rows
    chosen = rows["steady"] & (rows["motion"] == "walk") & ~np.isin(rows["terrain"], ("up", "down"))
    return rows[chosen] if chosen.any() else rows
