"""The pictures of the page. Each function gives a whole section, or nothing."""

from collections.abc import Sequence

import numpy as np

from odograph._base.arrays import Floats
from odograph._base.text import clock_text, duration_text
from odograph._core.input import MAX_GAP_S
from odograph._types.excerpt import Excerpt
from odograph._types.walk import Walk
from odograph.views import _series
from odograph.views._colours import GPS, INK, MOTION_WORDS, MOTIONS, PALE, SIDES
from odograph.views._markup import figure, legend, section, swatch
from odograph.views._svg import Chart, round_step

START_MARK = f'<circle r="6.5" fill="#fff" stroke="{INK}" stroke-width="1.8"/>'
END_MARK = f'<rect x="-4" y="-4" width="8" height="8" fill="{INK}" stroke="#fff"/>'
_LIFT = f'<path d="M0-4.5 4.5 3.5h-9z" fill="#fff" stroke="{INK}" stroke-width="1.2"/>'
_LANDINGS = {
    "left": f'<circle r="4.5" fill="{SIDES["left"]}" stroke="#fff"/>',
    "right": f'<rect x="-4" y="-4" width="8" height="8" fill="{SIDES["right"]}" stroke="#fff"/>',
    "unknown": f'<path d="M0-6 6 0 0 6-6 0z" fill="{MOTIONS["run"]}" stroke="#fff"/>',
}
_MAP_ASPECT = 1.3


def track(walk: Walk) -> str:
    lines = _series.track_by_motion(walk)
    if not lines:
        return ""
    fixes = _series.gps_points(walk)
    # A few wild fixes must not shrink the walk to a dot.
    usual = [np.quantile(fixes, (0.02, 0.98), axis=0)] if len(fixes) else []
    points = np.vstack([*lines.values(), *usual])
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    width_m = 1.2 * max(high[0] - low[0], (high[1] - low[1]) * _MAP_ASPECT * 1.1, 2.0)
    size = np.array([width_m, width_m / _MAP_ASPECT])
    low, high = (low + high - size) / 2, (low + high + size) / 2
    chart = Chart((low[0], high[0]), (low[1], high[1]))
    square_m = round_step(width_m, 12)
    chart.squares(square_m)
    keys = [(START_MARK, "start"), (END_MARK, "end")]
    keys += [(swatch(MOTIONS[motion]), MOTION_WORDS[motion]) for motion in lines]
    if len(fixes):
        shown = fixes[((fixes > low) & (fixes < high)).all(axis=1)]
        chart.dots(shown[:, 0], shown[:, 1], GPS, 5, 0.7)
        keys.append((f'<circle r="3" fill="{GPS}"/>', "GPS fix"))
    for motion, line in lines.items():
        chart.line(line[:, 0], line[:, 1], MOTIONS[motion], 2 if walk.step_count < 500 else 1.4)
    chart.mark(walk.track["x_m"][0], walk.track["y_m"][0], START_MARK)
    chart.mark(walk.track["x_m"][-1], walk.track["y_m"][-1], END_MARK)
    caption = f"A square is {square_m:.9g} m" + ("; north is up" * _series.is_placed(walk))
    picture = chart.html("The track from above", "map", f"aspect-ratio:{_MAP_ASPECT}")
    return section("Track from above", figure(caption, picture) + legend(keys), _track_note(walk))


def _track_note(walk: Walk) -> str:
    if _series.is_placed(walk):
        return "The line is laid by the steps, and held in place by GPS."
    unused = " The GPS fixes did not guide it." * (walk._provenance.fixes is not None)
    if not walk._provenance.has_gyroscope:
        return "Without a gyroscope turns are not seen: only the length counts." + unused
    return "Drift of the heading can bend the track, but not lengthen it." + unused


def over_time(walk: Walk) -> str:
    unit, unit_s = _series.time_unit(walk.duration_s)
    limits = 0.0, walk.duration_s / unit_s
    paces = _series.pace_by_motion(walk)
    html = ""
    for caption, column in (("Speed, m/s", 1), ("Step length, m", 2)) if paces else ():
        values = np.concatenate([pace[column] for pace in paces.values()])
        chart = Chart(limits, (0.0, 1.2 * float(np.quantile(values, 0.99))))
        chart.x_axis(labels=False)
        chart.y_axis()
        for motion, pace in paces.items():
            size = 4.5 if len(values) < 200 else 3 if len(values) < 1000 else 2.2
            chart.dots(pace.t_s / unit_s, pace[column], MOTIONS[motion], size)
        html += figure(caption, chart.html(f"{caption}, over time", "pace"))
    strip = Chart(limits, (0.0, 1.0))
    strip.x_axis(unit)
    spans, keys = _series.motion_spans(walk), []
    for motion, colour in MOTIONS.items():
        own = walk.motion[walk.motion["label"] == motion]
        strip.boxes(((a / unit_s, 0, b / unit_s, 1) for a, b, m in spans if m == motion), colour)
        if len(own):
            time = duration_text(float((own["end_s"] - own["start_s"]).sum()))
            keys.append((swatch(colour), f"{MOTION_WORDS[motion]} {time}"))
    html += figure("Motion", strip.html("The kind of motion over time", "strip")) + legend(keys)
    many = walk.step_count > _series.MAX_DOTS
    return section("Over time", html, "A dot is the mean of the steps near that time." * many)


def sides(walk: Walk) -> str:
    measures = _series.measures_by_side(walk)
    if not measures:
        return ""
    html = "".join(_histogram(caption, by_side) for caption, by_side in measures.items())
    if "Step time, s" in measures:
        note = "Left is above the line and right below; a step belongs to the foot that lands."
    elif _series.on_leg(walk):
        note = f"A sensor on the {walk.placement} sees one leg. To compare, record the other too."
    else:
        note = "Left and right cannot be compared in this signal, so all strides are together."
    html = f'<div class="pair">{html}</div>'
    return section("Left and right", html, note + " Figures are mean ± standard deviation.")


def _histogram(caption: str, by_side: dict[str, Floats]) -> str:
    low, high = np.quantile(np.concatenate(list(by_side.values())), (0.005, 0.995))
    margin = max(0.1 * (high - low), 0.05)
    width = max(round_step(high - low + 2 * margin, 45), 0.01)
    # Times come in whole samples, which must not fall on the edges.
    first, last = np.floor(max(low - margin, 0) / width), np.ceil((high + margin) / width)
    edges = (np.arange(first, last + 2) - 0.45) * width
    counts = {
        side: np.histogram(values.clip(edges[0], edges[-1]), edges)[0]
        for side, values in by_side.items()
    }
    top = 1.05 * max(each.max() for each in counts.values())
    chart = Chart((edges[0], edges[-1]), (-top if "right" in counts else 0.0, top))
    chart.x_axis()
    keys = []
    for side, values in by_side.items():
        colour = SIDES[side] if len(by_side) > 1 else MOTIONS["walk"]
        heights = -counts[side] if side == "right" else counts[side]
        bars = zip(edges, heights, strict=False)
        chart.boxes(((x + 0.07 * width, 0, x + 0.93 * width, y) for x, y in bars if y), colour)
        spread = f" ± {values.std(ddof=1):.2f}" if len(values) > 1 else ""
        name = "" if side == "unknown" else side
        keys.append((swatch(colour), f"{name} {values.mean():.2f}{spread} (n = {len(values)})"))
    chart.line(edges[[0, -1]], (0, 0), INK, 1)
    return figure(caption, chart.html(f"Histogram: {caption}", "spread") + legend(keys))


def excerpts(walk: Walk) -> str:
    keys: dict[str, str] = {}
    html = "".join(_excerpt(walk, each, keys) for each in walk._provenance.excerpts)
    if not html:
        return ""
    note = "The samples as analysed, unfiltered. Marks should fall alike in every cycle."
    return section(
        "Signal and contacts",
        legend(sorted(keys.items(), key=lambda key: key[0] == _LIFT)) + html,
        note,
    )


def _excerpt(walk: Walk, excerpt: Excerpt, keys: dict[str, str]) -> str:
    label, values = _series.signal_of(walk, excerpt)
    good = np.isfinite(values)
    if good.sum() < 2:
        return ""
    t = excerpt.t - excerpt.t[0]
    low, high = values[good].min(), values[good].max()
    limits = low - 0.08 * (high - low), high + 0.08 * (high - low)
    chart = Chart((0.0, t[-1]), limits)
    chart.x_axis("s")
    chart.y_axis()
    gaps = np.flatnonzero(np.diff(t) > MAX_GAP_S) + 1
    chart.line(np.insert(t, gaps, np.nan), np.insert(values, gaps, np.nan), "#44525f", 1.2)
    landings_s = _series.within(walk.initial_contacts_s, excerpt)
    marks = [
        (t_s, _LANDINGS[side], "foot lands" if side == "unknown" else f"{side} foot lands")
        for t_s, side in zip(landings_s, _series.contact_sides(walk, landings_s), strict=True)
    ]
    marks += [
        (t_s, _LIFT, "foot lifts")
        for t_s in _series.within(_series.detected_lifts_s(walk), excerpt)
    ]
    for t_s, shape, meaning in marks:
        chart.mark(t_s - excerpt.t[0], np.interp(t_s, excerpt.t[good], values[good]), shape)
        keys[shape] = meaning
    start = f"{excerpt.t[0]:.1f} s" if excerpt.t[0] < 600 else clock_text(excerpt.t[0])
    return figure(f"{label}, from {start}", chart.html(f"{label}, with contacts", "signal"))


def bars(
    caption: str, labels: Sequence[str], values: Sequence[float], whole: Sequence[bool]
) -> str:
    """A period that is not whole is pale, so that it does not pass for a slow one."""
    chart = Chart((0.0, len(values)), (0.0, 1.1 * max(*values, 1.0)))
    chart.y_axis()
    for wanted, colour in ((True, MOTIONS["walk"]), (False, PALE)):
        places = (i for i in range(len(values)) if whole[i] == wanted)
        chart.boxes(((i + 0.15, 0, i + 0.85, values[i]) for i in places), colour)
    for place in range(0, len(labels), 1 + len(labels) * (len(labels[-1]) + 1) // 50):
        chart.x_label(place + 0.5, labels[place])
    key = "" if all(whole) else legend([(swatch(PALE), "recorded only in part")])
    return figure(caption, chart.html(caption, "bars") + key)
