"""For each message of the readers that names a flag: an input, and the advice followed."""

import ast
import re
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from exports import G, assert_reads, clean, dates, gpx, text, walk, write

TABLE = walk()
T, ACC, GYR, BOTH = TABLE[:, 0], TABLE[:, 1:4], TABLE[:, 4:], TABLE[:, 1:]
NAMES = "ax,ay,az,gx,gy,gz"
ALL = "t ax ay az gx gy gz"
COUNTS = {"acc_unit": G / 2048, "gyr_unit": np.radians(1 / 16.4)}
AMBIGUOUS = dates(T, "%m/%d/%Y %H:%M:%S.%3", datetime(2024, 1, 2, 12))
TWO_DEVICES = text(f"t,device,{NAMES}", T, ["a"] * len(T), BOTH[::-1], np.full(len(T), "x" * 99))
TWO_DEVICES += text("", T, ["b"] * len(T), BOTH, np.full(len(T), "x"))

#: The file, the hints that it was given, and those that follow the advice.
CASES = {
    "no header": (text("", TABLE), {}, {"columns": ALL, "acc_unit": "m/s2", "gyr_unit": "rad/s"}),
    "unknown names": (text("t,a,b,c,d,e,f", TABLE), {}, {"columns": ALL}),
    "too few names": (text("t,ax,ay,az", TABLE), {}, {"columns": ALL}),
    "two axes": (text("t,ax,ay,up,gx,gy,gz", TABLE), {}, {"columns": ALL}),
    "text in an axis": (
        text(f"t,{NAMES},gz2", TABLE[:, :6], ["?!"] * len(T), GYR[:, 2]),
        {},
        {"columns": "t ax ay az gx gy - gz"},
    ),
    "unused columns": (text("t,ax,ay,az,p,q,r", TABLE), {}, {"columns": ALL}),
    "no time": (text(NAMES, BOTH), {}, {"rate_hz": 100}),
    "unknown time": (text(f"when,{NAMES}", TABLE), {}, {"columns": ALL}),
    "unreadable time": (text(f"time,{NAMES}", ["noon"] * len(T), BOTH), {}, {"rate_hz": 100}),
    "still time": (text(f"t,{NAMES}", 0 * T, BOTH), {}, {"rate_hz": 100}),
    "counting time": (text(f"t,{NAMES}", range(len(T)), BOTH), {}, {"rate_hz": 100}),
    "counting ticks": (text(f"t,{NAMES}", range(len(T)), BOTH), {}, {"time_unit": 0.01}),
    "guessed time": (text(f"t,{NAMES}", 1000 * T, BOTH), {}, {"time_unit": "ms"}),
    "too fast": (text(f"t_ms,{NAMES}", T + 1e-5, BOTH), {}, {"time_unit": "s"}),
    "too long": (text(f"t_s,{NAMES}", 1e9 * T, BOTH), {}, {"time_unit": "ns"}),
    "wrong rate": (clean(), {"rate_hz": 50}, {}),
    "spoilt stamps": (
        text(f"t,{NAMES}", np.random.default_rng(0).permutation(T), BOTH),
        {},
        {"rate_hz": 100, "time_unit": "none"},
    ),
    "ambiguous date": (text(f"time,{NAMES}", AMBIGUOUS, BOTH), {}, {"date_order": "mdy"}),
    "two devices": (text(f"t,{NAMES},{NAMES}", T, BOTH[::-1], BOTH), {}, {"device": "2"}),
    "a late device": (TWO_DEVICES, {}, {"device": "b"}),
    "in g": (text(f"t,{NAMES}", T, ACC / G, GYR), {}, {"acc_unit": "g"}),
    "in degrees": (text(f"t,{NAMES}", T, ACC, np.degrees(GYR)), {}, {"gyr_unit": "deg/s"}),
    "counts": (
        text(f"t,{NAMES}", T, ACC / G * 2048, np.degrees(GYR)),
        {},
        COUNTS | {"gyr_unit": "deg/s"},
    ),
    "counts of one": (text(f"t,{NAMES}", T, ACC / G * 2048, GYR), {}, {"acc_unit": G / 2048}),
    "counts of the other": (
        text(f"t,{NAMES}", T, ACC, np.degrees(GYR) * 16.4),
        {},
        {"gyr_unit": COUNTS["gyr_unit"]},
    ),
}


def said(path, hints):
    """All warnings that name a flag, and the error."""
    warnings, refusal = [], ""
    try:
        warnings = (rec := og.read(path, **hints)).warnings
        warnings = og.analyze(rec, "foot").warnings
    except og.InputError as error:
        refusal = str(error)
    return " ".join(each.message for each in warnings if "--" in each.message) + refusal


@pytest.mark.parametrize("name", CASES)
def test_advice_works_when_followed(tmp_path, name):
    content, given, followed = CASES[name]
    path = write(tmp_path, content)
    message = said(path, given)
    for hint in followed.keys() ^ given.keys():
        assert "--" + hint.removesuffix("_hz").replace("_", "-") in message
    assert said(path, followed) == ""
    assert_reads(og.read(path, **followed), within=1e-8)


def test_a_track_given_as_the_recording(tmp_path):
    track = write(tmp_path, gpx(), "walk.gpx")
    assert "--gps" in said(track, {})
    path = write(tmp_path, text(f"t,{NAMES}", dates(T, "%Y-%m-%dT%H:%M:%S.%3Z"), BOTH))
    assert len(og.read(path, gps=track).gps) == 10


def test_rows_sorted_newest_first_get_no_flag_that_would_read_them_backward(tmp_path):
    path = write(tmp_path, clean(TABLE[::-1]))
    for hints in ({}, {"rate_hz": 100}, {"rate_hz": 100, "time_unit": "none"}):
        assert re.search("newest first: sort them oldest first$", said(path, hints))


def test_every_message_of_the_readers_that_names_a_flag_has_a_case(tmp_path):
    heard = [said(write(tmp_path, content), given) for content, given, _ in CASES.values()]
    heard.append(said(write(tmp_path, gpx()), {}))
    heard.append("device= (--device) can also choose ")  # test_vendors.py follows this note.
    package = Path(og.__file__).parent / "formats"
    unheard = [
        node.value
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and re.search(r"[( ]--[a-z]", str(node.value))
        if not any(node.value in message for message in heard)
    ]
    assert unheard == []
