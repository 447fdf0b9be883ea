"""The pictures of a walk test's page. Each function gives a figure, or nothing."""

import numpy as np

from odograph._base.clock import MINUTE_S
from odograph._base.text import clock_text, counted
from odograph._types.walk_test import WalkTest, full_count
from odograph.views._colours import GPS, INK, MOTIONS, PALE
from odograph.views._markup import figure, legend, swatch
from odograph.views._pictures import END_MARK, START_MARK
from odograph.views._svg import Chart

PHASE_WORDS = {
    "sit_to_stand": "sit to stand",
    "walk_out": "walk out",
    "turn": "turn",
    "walk_back": "walk back",
    "turn_to_sit": "turn and sit",
}
_PHASE_COLOURS = ("#D55E00", "#0072B2", "#E69F00", "#56B4E9", "#CC79A7")
_WALK = MOTIONS["walk"]
_CONE = f'<path d="M0-7 6 5h-12z" fill="{GPS}" stroke="#fff"/>'
#: The white between two bars, as a share of the picture's width.
_SEAM = 0.002
_HEADROOM = 1.15


def lengths(test: WalkTest) -> str:
    """A bar for each length, as wide as its time, so that its area is its distance."""
    noun = "lap" if test.laps else "length"
    rows = test.lengths if len(test.lengths) > 1 else test.minutes
    whole = rows["full_count"] > 0 if rows is test.lengths else np.ones(len(rows), bool)
    top = _HEADROOM * float((rows["speed_mps"][whole] if whole.any() else rows["speed_mps"]).max())
    chart = Chart((test.start_s, test.end_s), (0.0, top))
    chart.y_axis()
    for t_s in np.arange(0.0, test.total_s + 1, MINUTE_S if test.total_s > 150 else MINUTE_S / 2):
        chart.x_label(test.start_s + t_s, clock_text(t_s))
    seam_s = _SEAM * test.total_s
    for chosen, colour in ((whole, _WALK), (~whole, PALE)):
        bars = rows[chosen][["start_s", "end_s", "speed_mps"]].tolist()
        chart.boxes(((a + seam_s, 0, max(b - seam_s, a + seam_s), y) for a, b, y in bars), colour)
    chart.boxes(((stop["start_s"], 0.93 * top, stop["end_s"], top) for stop in test.stops), GPS)
    keys = [(swatch(PALE), f"part of a {noun}")] * (not whole.all())
    keys += [(swatch(GPS), "stop")] * (len(test.stops) > 0)
    caption = f"Speed in each {noun if rows is test.lengths else 'minute'}, m/s"
    return figure(caption, chart.html(caption, "lengths") + legend(keys))


def course(test: WalkTest) -> str:
    """The stated course, and where on it the test ended. The measured track would drift."""
    if test.course_m is None:
        return ""
    count = full_count(test)
    first, last = test.lengths[0], test.lengths[-1]
    begun = 0.0 if first["full_count"] else max(1 - first["distance_m"] / test.course_m, 0.0)
    done = count + (not first["full_count"]) + last["distance_m"] / test.course_m
    chart = Chart((-0.06, 1.06), (-1.0, 1.0))
    if test.laps:
        angles = np.linspace(0, 2 * np.pi, 73)
        chart.line(0.5 - 0.5 * np.cos(angles), 0.8 * np.sin(angles), _WALK, 2.5)
        places = [(0.5 - 0.5 * np.cos(a), 0.8 * np.sin(a)) for a in (0.0, 2 * np.pi * done)]
        caption = f"The loop, schematic: {counted(count, 'full lap')} of {test.course_m:g} m"
    else:
        chart.line((0, 1, 1.04, 1, 0, -0.04, 0), (0.5, 0.5, 0, -0.5, -0.5, 0, 0.5), _WALK, 2.5)
        for x in (0.0, 1.0):
            chart.mark(x, 0.0, _CONE)
        places = [(x % 2, 0.5) if x % 2 < 1 else (2 - x % 2, -0.5) for x in (begun, done)]
        for share in (0.0, 0.5, 1.0):
            chart.x_label(share, f"{share * test.course_m:g} m")
        caption = f"The course: {counted(count, 'full length')} of {test.course_m:g} m"
    for place, shape in zip(places, (START_MARK, END_MARK), strict=True):
        chart.mark(*place, shape)
    keys = [(START_MARK, "start"), (END_MARK, f"end, {last['distance_m']:.1f} m further")]
    return figure(caption, chart.html(caption, "course") + legend(keys))


def passes(test: WalkTest) -> str:
    """The speed of each stride, with the timed parts behind it."""
    strides, rows = test.walk.strides, test.lengths
    top = _HEADROOM * float(np.r_[strides["speed_mps"], rows["speed_mps"]].max())
    chart = Chart((rows["pass_start_s"][0], rows["pass_end_s"][-1]), (0.0, top))
    chart.x_axis("s")
    chart.y_axis()
    chart.boxes(((row["start_s"], 0, row["end_s"], row["speed_mps"]) for row in rows), PALE)
    chart.dots((strides["start_s"] + strides["end_s"]) / 2, strides["speed_mps"], _WALK, 4)
    keys = [(swatch(PALE), "timed part"), (f'<circle r="3" fill="{_WALK}"/>', "stride, by the IMU")]
    return figure("Speed, m/s", chart.html("The speed in each pass", "lengths") + legend(keys))


def phases(test: WalkTest) -> str:
    chart = Chart((0.0, test.total_s), (0.0, 1.0))
    chart.x_axis("s")
    keys = []
    for phase, colour in zip(test.phases, _PHASE_COLOURS, strict=True):
        chart.boxes(
            [(phase["start_s"] - test.start_s, 0.25, phase["end_s"] - test.start_s, 1)], colour
        )
        keys.append((swatch(colour), PHASE_WORDS[phase["label"]]))
    walking_s = test.phases["start_s"][1], test.phases["start_s"][-1]
    contacts_s = test.walk.initial_contacts_s
    contacts_s = contacts_s[(contacts_s > walking_s[0]) & (contacts_s < walking_s[1])]
    chart.dots(contacts_s - test.start_s, np.full(len(contacts_s), 0.1), INK, 5)
    keys.append((f'<circle r="2.5" fill="{INK}"/>', "foot lands"))
    return figure("Time from the start", chart.html("The phases", "course") + legend(keys))
