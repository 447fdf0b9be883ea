"""A part of a recording, and what a result says about how it was made."""

import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from bench.accuracy import gait_table as bench
from exports import clean, write
from odograph.cli import main
from protocols import corridor, stand, true_m, walked


def simulation(placement="waist"):
    return walked(placement, stand(3), *corridor(15, 2), stand(4), *corridor(15, 2), stand(3))


def codes(walk):
    return [warning.code for warning in walk.warnings]


@given(st.sampled_from(["foot", "waist"]), st.floats(0.1, 60))
def test_two_parts_add_up_to_the_whole(placement, cut_s):
    rec = simulation(placement).recording
    whole = og.analyze(rec, placement)
    parts = og.analyze(rec, placement, end_s=cut_s), og.analyze(rec, placement, start_s=cut_s)
    assert sum(part.distance_m for part in parts) == pytest.approx(whole.distance_m, rel=2e-3)
    assert 0 <= sum(part.step_count for part in parts) - whole.step_count <= 1
    for part in parts:
        assert part.steps["length_m"].sum() == pytest.approx(part.distance_m)
        assert part.bouts["distance_m"].sum() == pytest.approx(part.distance_m)
        assert np.unique(part.steps["bout"]).tolist() == list(range(len(part.bouts)))
        assert set(part.strides["bout"]) <= set(part.steps["bout"])
        assert len(part.track) == part.step_count + (part.step_count > 0)
        assert all(point == (0, 0) for point in part.track[["x_m", "y_m"]][:1].tolist())
        for rows in (part.steps, part.strides, part.turns, part.motion):
            assert (rows["start_s"] >= -1e-6).all()
            assert (rows["end_s"] <= part.duration_s + 0.02).all()


def test_a_part_that_is_everything_has_the_whole_interval_and_gait():
    rec = simulation().recording
    whole, part = og.analyze(rec, "waist"), og.analyze(rec, "waist", start_s=0)
    assert part.distance_interval_m == pytest.approx(whole.distance_interval_m)
    assert part.to_dict()["gait"] == whole.to_dict()["gait"]
    assert part.to_dict()["bouts"] == whole.to_dict()["bouts"]


def test_a_flying_start_is_measured_like_any_stride():
    part = og.analyze(simulation("foot").recording, start_s=6.3, end_s=10.1)
    assert part.distance_m == pytest.approx(true_m(simulation("foot"), 6.3, 10.1), rel=0.02)
    assert part.gait["stride_count"][0] >= 2
    assert part.to_dict()["minutes"][0]["distance_m"] == pytest.approx(part.distance_m)


@pytest.mark.parametrize(("start_s", "end_s"), [(30, 400), (-5, 20)])
def test_a_part_that_runs_past_the_recording_is_warned_of(start_s, end_s):
    rec = simulation().recording
    part = og.analyze(rec, "waist", start_s=start_s, end_s=end_s)
    assert codes(part) == ["part_outside"]
    assert part.duration_s == pytest.approx(min(end_s, rec.duration_s) - max(start_s, 0))


@pytest.mark.parametrize(
    ("start_s", "end_s", "gap"), [(4, 16, False), (16, 28, True), (21, 28, True)]
)
def test_a_gap_counts_only_for_a_part_that_it_touches(start_s, end_s, gap):
    rec = simulation("foot").recording
    kept = (rec.t < 20) | (rec.t > 24)
    holed = og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept])
    part = og.analyze(holed, "foot", start_s=start_s, end_s=end_s)
    assert ("gap" in codes(part)) == gap
    low_m, high_m = part.distance_interval_m
    assert low_m < true_m(simulation("foot"), start_s, end_s) < high_m
    assert (high_m - low_m < 0.1 * part.distance_m) != gap


@pytest.mark.parametrize("placement", ["waist", "pocket", "foot"])
def test_the_gait_table_is_of_walking_and_of_what_the_placement_measures(placement):
    rec, truth = og.simulate(placement, duration_s=50, motions=("walk", "run"))
    both = og.analyze(rec, placement, height_m=1.75).gait[0]
    times_s = [s["end_s"] - s["start_s"] for s in truth["steps"] if s["motion"] == "walk"]
    assert both["step_time_s"] == pytest.approx(np.mean(times_s), rel=0.04)
    assert np.isfinite(both["stance_pct"]) == (placement == "foot")
    assert np.isfinite(both["step_time_asymmetry_pct"]) == (placement == "waist")
    assert np.isnan(both["stance_asymmetry_pct"])


def test_the_settings_make_the_result_again():
    rec = simulation().recording
    walk = og.analyze(rec, "waist", height_m=1.8, forward=np.array([1.0, 0, 0]), start_s=2)
    settings = json.loads(json.dumps(walk.to_dict(), allow_nan=False))["settings"]
    assert (settings["version"], settings["profile_digest"]) == (og.__version__, None)
    assert og.analyze(rec, **settings["options"]).to_dict() == walk.to_dict()


def test_an_assumed_height_is_said_to_be_assumed():
    rec = simulation().recording
    walk = og.analyze(rec, "waist")
    assert walk.settings["height_assumed"]
    told = og.analyze(rec, "waist", height_m=walk.settings["height_m"])
    assert (told.distance_m, told.settings["height_assumed"]) == (walk.distance_m, False)
    assert not og.analyze(rec, "waist", sensor_height_m=1.1).settings["height_assumed"]


def test_every_output_says_what_made_it(tmp_path, capsys):
    rec = simulation().recording
    text = clean(np.column_stack([rec.t, rec.acc, rec.gyr]))
    paths = [str(write(tmp_path, text, name)) for name in ("a.csv", "b.csv")]
    profile, table, page = (tmp_path / name for name in ("me.json", "out.csv", "out.html"))
    og.calibrate([rec], [60], "waist").save(profile)
    digest = og.analyze(rec, profile=profile).settings["profile_digest"]
    assert digest.startswith("sha256:")
    for files in (paths[:1], paths):
        flags = ["--profile", str(profile), "--rate", "50", "--csv", str(table)]
        assert main(["analyze", *files, *flags]) == 0
        assert "steady speed" in capsys.readouterr().out
        row = next(csv.DictReader(table.read_text().splitlines()))
        assert (row["version"], row["profile_digest"]) == (og.__version__, digest)
        assert "rate_hz=50.0" in row["options"]
    assert float(row["steady_speed_mps"]) > float(row["speed_mps"])
    assert main(["analyze", paths[0], "--report", str(page)]) == 0
    html = page.read_text("utf-8")
    assert "1.70 m, assumed" in capsys.readouterr().out
    assert all(words in html for words in ("1.70 m, assumed", "Steady speed", "foot lands"))
    assert "foot lifts" not in html


def test_real_steady_gait_and_flying_starts(cases):
    pairs = bench.gait_pairs([(case, case.analyze()) for case in cases("waist_ipol")])
    for figure, limit in (("speed_mps", 0.035), ("stride_time_cv_pct", 1.0)):
        assert np.abs(np.diff(pairs[figure])).mean() <= limit
    errors = [error for case in cases("waist_ipol") for error in bench.window_errors(case)]
    assert np.abs(errors).mean() <= 0.035
