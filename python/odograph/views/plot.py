"""A walk as a matplotlib figure."""

from typing import TYPE_CHECKING

import numpy as np

from odograph._core import InputError
from odograph._types.walk import Walk
from odograph.views import _series
from odograph.views._colours import GPS, INK, MOTION_WORDS, MOTIONS, SIDES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(walk: Walk) -> "Figure":
    """Draw the track, speed and step length, and an excerpt of the signal with its contacts.

    Returns the figure, which `matplotlib.pyplot.show()` shows. Needs `odograph[plot]`.
    """
    if not isinstance(walk, Walk):
        raise InputError(f"plot takes the Walk that analyze gives, not {type(walk).__name__}")
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            "plot needs matplotlib: pip install 'odograph[plot]'. "
            "report(walk, 'walk.html') draws the same without it"
        ) from error
    figure = pyplot.figure(figsize=(11, 6), layout="constrained")
    grid = figure.add_gridspec(3, 2, width_ratios=(4, 5))
    _track(figure.add_subplot(grid[:, 0]), walk)
    speed = figure.add_subplot(grid[0, 1])
    _pace(speed, figure.add_subplot(grid[1, 1], sharex=speed), walk)
    _signal(figure.add_subplot(grid[2, 1]), walk)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color=MOTIONS["still"], linewidth=0.6)
        axes.set_axisbelow(True)
    low, high = walk.distance_interval_m
    figure.suptitle(
        f"{walk.distance_m:.2f} m (95 %: {low:.2f} to {high:.2f}), {walk.step_count} steps, "
        f"{walk.placement}"
    )
    return figure


def _track(axes: "Axes", walk: Walk) -> None:
    if len(fixes := _series.gps_points(walk)):
        axes.plot(*fixes.T, ".", color=GPS, markersize=4, label="GPS fix")
    for motion, line in _series.track_by_motion(walk).items():
        axes.plot(*line.T, color=MOTIONS[motion], label=MOTION_WORDS[motion])
    if len(track := walk.track):
        axes.plot(track["x_m"][0], track["y_m"][0], "o", color=INK, mfc="white", label="start")
        axes.plot(track["x_m"][-1], track["y_m"][-1], "s", color=INK, label="end")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
    x, y = ("east", "north") if _series.is_placed(walk) else ("x", "y")
    axes.set(xlabel=f"{x}, m", ylabel=f"{y}, m")
    axes.set_aspect("equal", adjustable="datalim")


def _pace(speed: "Axes", length: "Axes", walk: Walk) -> None:
    unit, unit_s = _series.time_unit(walk.duration_s)
    for motion, pace in _series.pace_by_motion(walk).items():
        speed.plot(pace.t_s / unit_s, pace.speed_mps, ".", color=MOTIONS[motion], markersize=4)
        length.plot(pace.t_s / unit_s, pace.length_m, ".", color=MOTIONS[motion], markersize=4)
    for axes, label in ((speed, "speed, m/s"), (length, "step length, m")):
        axes.set(ylabel=label, ylim=(0, 1.1 * axes.get_ylim()[1]))
    length.set(xlabel=f"time, {unit}", xlim=(0, walk.duration_s / unit_s or 1))


def _signal(axes: "Axes", walk: Walk) -> None:
    axes.set_xlabel("time, s")
    for excerpt in walk._provenance.excerpts[:1]:
        label, values = _series.signal_of(walk, excerpt)
        axes.plot(excerpt.t, values, color=INK, linewidth=0.8)
        for name, times_s, marker, colour in (
            ("foot lands", walk.initial_contacts_s, "o", SIDES["left"]),
            ("foot lifts", _series.detected_lifts_s(walk), "^", SIDES["right"]),
        ):
            if len(t := _series.within(times_s, excerpt)):
                axes.plot(t, np.interp(t, excerpt.t, values), marker, color=colour, label=name)
        axes.set_title(label, loc="left", fontsize="medium")
        if len(axes.lines) > 1:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
