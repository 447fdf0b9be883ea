"""Recording and GpsTrack, faults in the signal, and long recordings read in blocks."""

import gzip
import pickle
import tracemalloc
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import odograph as og
from exports import START, G, clean, codes, cwa, text, walk, write
from odograph._types.recording import BLOCK_ROWS

TABLE = walk("waist", 30.0)
T, ACC, GYR = TABLE[:, 0], TABLE[:, 1:4], TABLE[:, 4:]
PLACEMENTS = ["foot", "waist"]


def analyzed(table, placement):
    return og.analyze(og.Recording(table[:, 1:4], table[:, 4:], t=table[:, 0]), placement)


def test_it_takes_frames_lists_and_odd_arrays_and_changes_none():
    frame = pd.DataFrame(TABLE.copy(), columns=list("tabcxyz"))
    when = pd.Timestamp(START, tz="Europe/Berlin") + pd.to_timedelta((T * 1000).round(), "ms")
    in_g = np.asfortranarray(ACC / G)
    wanted = analyzed(TABLE, "waist").distance_m
    for rec in (
        og.Recording(frame[list("abc")], frame[list("xyz")].astype("Float64"), t=frame["t"]),
        og.Recording(ACC.tolist(), GYR.astype(np.float32), t=when.to_pydatetime().tolist()),
        og.Recording(in_g, np.repeat(GYR, 2, axis=0)[::2], t=pd.Series(when)),
    ):
        assert og.analyze(rec, "waist").distance_m == pytest.approx(wanted, rel=1e-4)
    assert rec.start_time.isoformat() == "2024-03-15T13:05:09+01:00"
    np.testing.assert_array_equal(frame, TABLE)
    np.testing.assert_array_equal([in_g, rec.acc], [ACC / G] * 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"acc": ACC.T}, "transpose"),
        ({"acc": []}, "no samples"),
        ({"acc": ACC * np.nan}, "only NaN"),
        ({"acc": [["a", "b", "c"]]}, "real numbers"),
        ({"gyr": GYR[1:]}, "2999 rows"),
        ({"rate_hz": None}, "no time"),
        ({"rate_hz": -1}, "above zero"),
        ({"t": T[::-1]}, "backward at sample 1"),
        ({"t": T * 1000}, "in seconds"),
        ({"t": T * 1e9, "rate_hz": None}, "400 days"),
        ({"t": 0 * T, "rate_hz": None}, "stands still"),
        ({"gps": "a.gpx"}, "read_gps"),
        ({"gps": og.GpsTrack([50, 51], [1, 1], [2, 2])}, "does not overlap"),
    ],
)
def test_bad_input_names_the_cause(arguments, message):
    with pytest.raises(og.InputError, match=message):
        og.Recording(**{"acc": ACC, "rate_hz": 100} | arguments)


def test_a_part_keeps_its_gps_and_its_date_and_pickles():
    gps = og.GpsTrack([101, 106, 106, 107, 125], [1, 2, 2, np.nan, 3], [190] * 5, accuracy_m=4)
    assert (gps.skipped, gps.lon[0]) == ({"void": 1, "repeated": 1}, -170)
    rec = og.Recording(ACC, GYR, t=100 + T, gps=gps, start_time=START)
    part = pickle.loads(pickle.dumps(rec.between(5, 10)))
    np.testing.assert_array_equal(part.acc, ACC[500:1001])
    assert (part.t[0], part.start_time) == (0, START + timedelta(seconds=5))
    assert (part.gps.t.tolist(), part.gps.accuracy_m.tolist()) == ([1], [4])
    with pytest.raises(og.InputError, match="no sample"):
        rec.between(40, 50)


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("fault", ["rows", "nan", "zeros", "frozen"])
def test_no_stride_spans_a_hole_and_the_rest_is_unchanged(placement, fault):
    table = walk(placement, 60.0).copy()
    whole = analyzed(table, placement)
    middle_s = whole.strides["start_s"][len(whole.strides) // 2]
    hole = (table[:, 0] > middle_s) & (table[:, 0] < middle_s + 4)
    table[hole, 1:] = {"zeros": 0, "frozen": table[hole][0, 1:]}.get(fault, np.nan)
    found = analyzed(table[~hole] if fault == "rows" else table, placement)
    assert set(codes(found)) - set(codes(whole)) == {
        "gap" if fault in ("rows", "nan") else "frozen"
    }
    strides = found.strides
    assert not np.any((strides["start_s"] < middle_s + 3.9) & (strides["end_s"] > middle_s + 1.1))

    def far_m(steps):
        return steps["length_m"][np.abs(steps["end_s"] - middle_s - 2) > 5].sum()

    assert far_m(found.steps) == pytest.approx(far_m(whole.steps), rel=0.03)


def test_clipping_is_reported_by_a_tracker_too():
    tracker = og.Tracker("waist")
    tracker.push(walk()[:, 1:4].clip(-2 * G, 2 * G), walk()[:, 4:].clip(-4.36, 4.36))
    message = next(warning.message for warning in tracker.warnings if warning.code == "clipping")
    assert "at 2 g" in message
    assert "at 250 deg/s" in message


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("step_mps2", [0, 0.15])
def test_ideal_or_coarse_standing_is_no_fault(placement, step_mps2):
    noise = np.random.default_rng(0).normal(0, 0.02, (6000, 3))
    acc = np.tile([0, 0, G], (6000, 1))
    acc = ((acc + noise) / step_mps2).round() * step_mps2 if step_mps2 else acc
    found = og.analyze(og.Recording(acc, 0 * acc, rate_hz=100), placement)
    assert (found.distance_m, found.motion["label"].tolist()) == (0, ["still"])
    assert not {"frozen", "gap", "no_gyroscope"} & set(codes(found))


def tiled(rows):
    table = np.resize(TABLE, (rows, 7))
    table[:, 0] = np.arange(rows) / 100
    return table


def test_a_path_read_in_blocks_gives_the_result_of_the_whole(tmp_path):
    table = tiled(BLOCK_ROWS + 9000)
    # Coarse stamps, and units that are not stated.
    content = text(
        "t,ax,ay,az,gx,gy,gz", table[:, 0] // 0.25 / 4, (table[:, 1:4] / G).round(4), table[:, 4:]
    )
    write(tmp_path, text("t,x,y,z", table[:, :4]), "export/acc.csv")
    write(tmp_path, text("t,x,y,z", table[::2, [0, 4, 5, 6]]), "export/gyro.csv")
    for path in (
        write(tmp_path, gzip.compress(content.encode(), 1), "walk.csv.gz"),
        write(tmp_path, cwa(table, 99.0), "walk.cwa"),
        tmp_path / "export",
    ):
        shares, rec = [], og.read(path)
        found = og.analyze(path, "waist", progress=shares.append)
        assert found.step_count > 800
        assert found.to_dict() == og.analyze(rec, "waist").to_dict()
        assert (shares[-1], sorted(shares)) == (1, shares)
        part = og.analyze(path, "waist", start_s=20.005, end_s=700)
        assert part.to_dict() == og.analyze(rec, "waist", start_s=20.005, end_s=700).to_dict()


def test_memory_does_not_grow_with_the_file(tmp_path):
    rows = clean(TABLE).partition("\n")[2]
    path = write(tmp_path, rows * 500)
    tracemalloc.start()
    found = og.analyze(path, "waist", columns="- ax ay az gx gy gz", rate_hz=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.duration_s == pytest.approx(14999.99)
    assert peak < 0.7 * 500 * TABLE.nbytes
