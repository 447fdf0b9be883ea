"""The page, the figure, the notebook's table and the timed test."""

import dataclasses
import pickle
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import odograph as og
from browser import measured, needs_chromium, printed_sheets
from exports import clean, write
from exports import walk as samples
from odograph._analysis.excerpts import ExcerptPicker
from odograph._core import pipeline
from odograph._core.input import Correction
from odograph._types.recording import BLOCK_ROWS, blocks_of
from odograph._types.walk import walk_periods
from odograph._types.warnings import QualityWarning
from odograph.cli import main
from odograph.views._colours import MOTIONS, SIDES
from odograph.views._series import gps_points, signal_of
from outdoors import simulated, with_gps

MARKUP = "<img src=x onerror=alert(1)>&amp;\"'</title>"
#: Shows the page in frames of several widths, and measures it there.
MEASURING = """<script>
const found = {};
function measure(frame) {
  const page = frame.contentDocument, width = page.documentElement.clientWidth;
  const boxes = query => [...page.querySelectorAll(query)].map(e => e.getBoundingClientRect());
  const map = boxes(".map > svg")[0];
  found[frame.width] = {
    beyond: Math.max(...boxes("main, text, td, th, dd, h1, li").map(box => box.right)) - width,
    spilt: [...page.querySelectorAll("td, th")].filter(e => e.scrollWidth > e.clientWidth).length,
    leastText: Math.min(...boxes("text").map(box => box.height)),
    mapAspect: map.width / map.height,
    trackWidth: boxes(".map .pen").at(-1).width / map.width,
  };
  document.title = JSON.stringify(found);
}</script>"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.attributes, self.words = html, set(), set(), []
        self.feed(re.sub("(?s)<style>.*</style>", "", html))
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.words.append(data)


@pytest.fixture
def page(tmp_path):
    def make(walk):
        og.report(walk, tmp_path / "page.html")
        made = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
        assert not re.search(r"\b(nan|inf|None)\b", re.sub("<meta.*", "", made.html))
        return made

    return make


@pytest.fixture(scope="module")
def walk():
    return og.analyze(with_gps(), "waist", height_m=1.75, start_s=10, end_s=160)


def test_the_answer_comes_first_and_the_page_stands_alone(page, walk):
    made = page(walk)
    low, high = walk.distance_interval_m
    order = [
        f"Distance {walk.distance_m:.1f} m 95 % interval: {low:.1f} to {high:.1f} m",
        f"Steps {walk.step_count}",
        *("Timed test", "Track from above", "GPS fix", "Over time", "Left and right"),
        *("foot lands", "Bouts", "Part 10.0 to 160.0 s", "Height 1.75 m", og.__version__),
    ]
    places = [made.text.index(words) for words in order]
    assert places == sorted(places)
    assert "script" not in made.tags
    assert not {"src", "href"} & made.attributes
    assert not re.search(r"url\(|@import|https?:", made.html)


@pytest.mark.parametrize("placement", pipeline.PLACEMENTS)
def test_every_method_gives_a_page(page, placement):
    rec, _ = simulated(placement, 20.0)
    shown = 0
    for method in og.methods(placement):
        try:
            walk = og.analyze(rec, placement, method=method, height_m=1.75)
        except og.InputError:
            continue  # It needs a profile.
        assert ("Signal and contacts" in page(walk).text) == (walk.step_count > 0)
        shown += walk.step_count > 0
    assert shown


@pytest.mark.parametrize("name", ["foot_xio", "shank_unsw", "waist_mobilised", "pocket_sle"])
def test_real_walks_give_a_page(page, cases, name):
    case = cases(name)[0]
    assert "Signal and contacts" in page(og.analyze(case.recording, **case.options)).text


def test_no_steps_says_so(page):
    noise = np.random.default_rng(0).normal(0, 0.01, (1000, 3))
    made = page(og.analyze(og.Recording(noise + np.array([0, 0, 9.81]), rate_hz=100), "waist"))
    assert "No steps were found" in made.text
    assert "Track from above" not in made.text


def test_names_and_messages_stay_text(page, walk):
    name = MARKUP.replace("/", "")
    made = dataclasses.replace(walk._provenance, source_path=f"/secret/{name}\x1b\udcff")
    odd = dataclasses.replace(walk, warnings=[QualityWarning(MARKUP, MARKUP)], _provenance=made)
    for shown in (page(odd), Page(odd._repr_html_())):
        assert "img" not in shown.tags
        assert shown.text.count(MARKUP) == 2
    assert name in page(odd).text
    assert not re.search("secret|\x1b", page(odd).html)


def test_a_walk_knows_its_files_and_no_report_replaces_them(page, tmp_path):
    path = write(tmp_path, clean(samples("waist")))
    og.calibrate([path], [20.0], "waist").save(tmp_path / "me.json")
    for source in (path, og.read(path)):
        walk = pickle.loads(pickle.dumps(og.analyze(source, profile=tmp_path / "me.json")))
        assert all(words in page(walk).text for words in ("walk.csv", "me.json", "foot lands"))
        for taken in (path, tmp_path / "me.json"):
            with pytest.raises(og.InputError, match="among the inputs"):
                og.report(walk, taken)
    with pytest.raises(og.InputError, match="not Recording"):
        og.report(og.read(path), tmp_path / "page.html")


def test_a_week_of_changing_motion_is_under_5_mb(page, walk):
    copies = 4032

    def tiled(table):
        long = np.tile(table, copies)
        for name in {"start_s", "end_s", "t_s"} & set(table.dtype.names):
            long[name] += np.repeat(np.arange(copies) * 150.0, len(table))
        return long

    names = ("bouts", "turns", "steps", "strides", "motion", "track")
    tables = {name: tiled(getattr(walk, name)) for name in names}
    moving = [name for name in MOTIONS if name != "still"]
    tables["steps"]["motion"] = np.random.default_rng(0).choice(moving, len(tables["steps"]))
    made = page(dataclasses.replace(walk, duration_s=7 * 86400.0, **tables))
    assert len(tables["steps"]) > 500_000
    assert "Day by day" in made.text
    assert len(made.html.encode()) < 1e6


@pytest.mark.parametrize("walking_block", [0, 5, 150])
def test_excerpts_find_the_one_walk_of_a_long_recording(walking_block):
    rec, truth = simulated()
    rest = np.tile([0.0, 0.0, 9.81], (BLOCK_ROWS, 1))
    busy = np.vstack([rest[: -len(rec)], rec.acc])
    block = next(blocks_of(og.Recording(rest, rate_hz=100)))
    picker, first_t = ExcerptPicker(100.0), block.t
    for number in range(200):
        block.t, block.acc = first_t + number * 655.36, busy if number == walking_block else rest
        picker.push(block)
    begin_s = ((walking_block + 1) * BLOCK_ROWS - len(rec)) / 100
    ends_s = begin_s + np.array([step["end_s"] for step in truth["steps"]])
    excerpts = picker.pick(ends_s, Correction())
    assert 1 <= len(excerpts) <= 3
    assert len(picker._candidates) <= 64
    for t, acc, _ in excerpts:
        assert ((ends_s > t[0]) & (ends_s < t[-1])).sum() >= 7
        assert acc.base is None
        np.testing.assert_array_equal(acc, rec.acc[np.rint((t - begin_s) * 100).astype(int)])


def test_the_swing_points_up_however_the_sensor_is_mounted():
    rec, _ = simulated("shank", 20.0)
    for flip in ((1, 1, 1), (-1, -1, 1)):
        walk = og.analyze(og.Recording(rec.acc * flip, rec.gyr * flip, t=rec.t), "shank")
        values = signal_of(walk, walk._provenance.excerpts[0]).values
        assert values.max() > -values.min()


@pytest.mark.parametrize("lon", [11.5, 179.9999])
def test_the_fixes_are_drawn_on_the_track(lon):
    walk = og.analyze(with_gps(lon), "waist", height_m=1.75)
    t = walk._provenance.fixes[:, 0]
    on_track = np.column_stack(
        [np.interp(t, walk.track["t_s"], walk.track[k]) for k in ("x_m", "y_m")]
    )
    assert np.linalg.norm(gps_points(walk) - on_track, axis=1).max() < 5


def test_minutes_share_out_the_steps_by_time(walk):
    minutes = walk_periods(walk, 60.0)
    assert [(part["start_s"], round(part["end_s"])) for part in minutes] == [
        (0, 60),
        (60, 120),
        (120, 150),
    ]
    start_s, end_s = walk.steps["start_s"], walk.steps["end_s"]
    for part in minutes:
        shares = (end_s.clip(*part.tolist()[:2]) - start_s.clip(*part.tolist()[:2])) / (
            end_s - start_s
        )
        assert part["distance_m"] == pytest.approx(shares @ walk.steps["length_m"], rel=1e-3)
    assert sum(part["distance_m"] for part in minutes) == pytest.approx(walk.distance_m)
    assert sum(part["step_count"] for part in minutes) == walk.step_count
    assert sum(part["turn_count"] for part in minutes) == len(walk.turns) > 0


def test_the_command_gives_a_timed_test_in_the_terminal_and_the_page(tmp_path, capsys):
    path, out = str(write(tmp_path, clean(samples("waist", 130.0)))), tmp_path / "test.html"
    assert main(["analyze", path, "--start", "5", "--end", "125", "--report", str(out)]) == 0
    printed = capsys.readouterr().out
    distances = re.findall(r"^\d:00-\d:00 +([\d.]+) m", printed, re.MULTILINE)
    total_m = og.analyze(path, start_s=5, end_s=125).distance_m
    assert len(distances) == 2
    assert sum(map(float, distances)) == pytest.approx(total_m, abs=0.1)
    assert re.search(r"turns +\d+ left, \d+ right", printed)
    assert f"1:00–2:00 {distances[1]}" in Page(out.read_text(encoding="utf-8")).text
    assert main(["analyze", path]) == 0
    assert "minute" not in capsys.readouterr().out


def test_plot_draws_the_track_to_scale_and_every_step(walk):
    pytest.importorskip("matplotlib").use("Agg")
    from matplotlib import pyplot

    figure = og.plot(walk)
    figure.canvas.draw()
    track, _, length, signal = figure.axes
    assert track.get_aspect() == 1
    drawn = np.concatenate([line.get_ydata() for line in length.lines])
    np.testing.assert_allclose(np.sort(drawn), np.sort(walk.steps["length_m"]))
    assert len(signal.lines[1].get_xdata()) >= 7
    pyplot.close(figure)


def test_plot_without_matplotlib_names_the_extra(walk, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"odograph\[plot\]"):
        og.plot(walk)


def test_the_colours_are_from_okabe_and_ito_or_grey():
    palette = {"#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7"}
    for colours in (MOTIONS, SIDES):
        assert len(set(colours.values())) == len(colours)
        assert all(np.ptp(list(bytes.fromhex(c[1:]))) < 25 for c in set(colours.values()) - palette)


@needs_chromium
def test_in_a_browser_it_fits_phone_and_desk_and_prints(page, walk, tmp_path):
    made = dataclasses.replace(walk._provenance, source_path="long_name_" * 12)
    square_m = float(re.search(r"A square is (\d+) m", page(walk).text)[1])
    html = page(dataclasses.replace(walk, _provenance=made)).html
    rules = re.findall(r'class="grid" x1="([\d.]+)%"', html.partition("chart map")[2])
    width_m = square_m * 100 / (float(rules[1]) - float(rules[0]))
    frame = '<iframe src="page.html" width="{}" height="8000" onload="measure(this)"></iframe>'
    write(tmp_path, MEASURING + "".join(map(frame.format, (340, 720, 1280))), "frames.html")
    found = measured(tmp_path / "frames.html")
    assert len(found) == 3
    for sizes in found.values():
        assert sizes["beyond"] <= 0
        assert sizes["spilt"] == 0
        assert sizes["leastText"] >= 10
        assert sizes["mapAspect"] == pytest.approx(1.3, rel=0.01)
        assert sizes["trackWidth"] * width_m == pytest.approx(np.ptp(walk.track["x_m"]), rel=0.03)
    assert 1 <= printed_sheets(tmp_path / "page.html") <= 3
