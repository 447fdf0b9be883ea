import dataclasses

import pytest

import odograph as og
from browser import measured, needs_chromium, printed_sheets
from odograph._simulate import Leg
from odograph._types.warnings import QualityWarning
from protocols import corridor, one_after_another, stand, up_and_go, walked

MARKUP = "<img src=x onerror=alert(1)>"
MEASURING = """<script>
function measure(frame) {
  const page = frame.contentDocument;
  const all = query => [...page.querySelectorAll(query)];
  const rights = all("main, text, td, th, dd, h1, li").map(e => e.getBoundingClientRect().right);
  document.title = JSON.stringify({
    beyond: Math.max(...rights) - page.documentElement.clientWidth,
    spilt: all("td, th").filter(e => e.scrollWidth > e.clientWidth).length,
  });
}</script><iframe src="page.html" width="340" height="9000" onload="measure(this)"></iframe>"""


@pytest.fixture(scope="module")
def tests():
    """Of each kind, with the six-minute test as full as a sheet gets."""
    rec = walked("waist", stand(3), *corridor(30, 15), stand(3)).recording
    walker = {"age_years": 30, "sex": "f", "height_m": 1.7, "weight_kg": 70}
    six = og.walk_test(rec, "6mwt", "waist", course_m=30, **walker)
    more = [QualityWarning("gap", "Some words of a long warning. " * 7)] * 4
    passes = walked("waist", stand(3), *[Leg(distance_m=10), stand(5)] * 12).recording
    chair = one_after_another(up_and_go("waist"), up_and_go("waist"))
    return (
        dataclasses.replace(six, warnings=[*six.warnings, *more]),
        og.walk_test(passes, "10mwt", "waist"),
        *og.walk_test(chair, "tug", "waist").tests,
    )


def test_the_result_comes_first_and_a_title_stays_text(tests, tmp_path):
    og.report(tests[0], tmp_path / "page.html", title=MARKUP)
    html = (tmp_path / "page.html").read_text("utf-8").partition("<body>")[2]
    order = [
        *("&lt;img", f"<b>{tests[0].distance_m:.1f}</b> m", "prediction_age"),
        *("Speed in each length", "The course: 14 full lengths of 30 m", "Steady gait"),
        og.__version__,
    ]
    places = [html.index(words) for words in order]
    assert places == sorted(places)
    assert "<img" not in html


@needs_chromium
def test_in_a_browser_each_test_fits_a_phone_and_one_sheet(tests, tmp_path):
    first, *later = tests
    page = tmp_path / "page.html"
    og.report(dataclasses.replace(first, _later=tuple(later)), page, title="long_title_" * 8)
    (tmp_path / "frame.html").write_text(MEASURING)
    sizes = measured(tmp_path / "frame.html")
    assert sizes["beyond"] <= 0
    assert sizes["spilt"] == 0
    assert printed_sheets(page) == len(tests)
