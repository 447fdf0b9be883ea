"""The private way in which benchmarks set parameters and see each candidate step."""

from functools import cache

import numpy as np
import pytest

import odograph as og
from bench.accuracy import plot_steps
from odograph._analysis.internals import internals
from odograph._core import pipeline, placement


@cache
def recording(where):
    return og.simulate(where, duration_s=40, seed=3)[0]


def inspected(where, overrides=None):
    with internals(overrides, inspect=True) as seen:
        return og.analyze(recording(where), where), seen


@pytest.mark.parametrize("where", pipeline.PLACEMENTS)
def test_each_value_in_the_table_of_placements_reaches_a_parameter(where):
    row = dict(placement.traits(where).parameters)
    _, seen = inspected(where)
    assert {name: seen.parameters.get(name) for name in row} == row
    assert len(seen.parameters) > 100


@pytest.mark.parametrize("where", pipeline.PLACEMENTS)
def test_setting_every_parameter_to_its_own_value_changes_nothing(where):
    walk, seen = inspected(where)
    assert inspected(where, seen.parameters)[0].to_dict() == walk.to_dict()
    assert og.analyze(recording(where), where).to_dict() == walk.to_dict()


def test_an_override_goes_before_the_placements_value_and_ends_with_its_block():
    walk, _ = inspected("chest", {"body.cutter.contacts.min_prominence_mps2": 50})
    assert walk.step_count == 0
    assert og.analyze(recording("chest"), "chest").step_count > 30


def test_the_prior_alone_is_the_default_without_self_calibration():
    with internals(prior_only=True):
        alone = og.analyze(recording("waist"), "waist")
    assert alone.distance_m != og.analyze(recording("waist"), "waist").distance_m
    assert alone.distance_m == og.analyze(recording("waist"), "waist", treadmill=True).distance_m


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"body.gate.no_such": 1}, "no parameter 'body.gate.no_such'"),
        ({"leg.ankle_height_m": 0.1}, "no parameter"),
        ({"body.gate.max_waiting": 2.5}, "whole number"),
        ({"body.look_ahead": -1}, "whole number"),
    ],
)
def test_a_wrong_override_is_refused(overrides, message):
    with pytest.raises(og.InputError, match=message):
        inspected("waist", overrides)


def test_each_counted_candidate_ends_in_a_contact():
    walk, seen = inspected("waist")
    counted = [row for row in seen.candidates if row["outcome"].startswith("counted")]
    assert len(counted) > 0.8 * walk.step_count
    assert np.isin([row["end_s"] for row in counted], walk.initial_contacts_s).all()
    step_s = np.median(walk.steps["end_s"] - walk.steps["start_s"])
    assert np.median([row["period_s"] for row in counted]) == pytest.approx(step_s, rel=0.05)


def test_a_model_can_take_the_place_of_a_shipped_one():
    never = {"hidden": [0.0] * 72 * 29, "output": [0.0] * 72 + [-4.0]}
    with internals(models={"trunk_steps": never}):
        walk, seen = inspected("waist")
    assert walk.step_count == 0
    assert {(row["log_odds"], row["outcome"][:8]) for row in seen.candidates} == {(-4, "rejected")}
    assert len(seen.peaks) > len(seen.candidates)


def test_the_plot_of_candidates_is_drawn_from_a_file(tmp_path, capsys):
    rec = recording("waist")
    rows = np.column_stack([rec.t, rec.acc, rec.gyr])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="t,ax,ay,az,gx,gy,gz", comments="")
    flags = ["--set", "body.gate.max_log_odds=0", "--output", str(tmp_path / "a.png")]
    plot_steps.main([str(tmp_path / "a.csv"), "--placement", "waist", *flags])
    assert "too little evidence" in capsys.readouterr().out
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
