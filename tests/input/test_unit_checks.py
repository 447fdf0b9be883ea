"""Wrong units and poor stamps are corrected or refused, and sound recordings are left alone."""

import numpy as np
import pytest

import odograph as og
from exports import G, codes, text, walk, write
from odograph._input.corrections import checked_recording


def simulated(table, **changes):
    parts = {"acc": table[:, 1:4], "gyr": table[:, 4:], "t": table[:, 0]} | changes
    return checked_recording(og.Recording(**parts))


@pytest.mark.parametrize("placement", ["foot", "waist"])
@pytest.mark.parametrize("factor", [0.5, 0.8, 1.2, 2.0])
def test_gravity_of_the_wrong_size_is_scaled(placement, factor):
    table = walk(placement)
    rec = simulated(table, acc=table[:, 1:4] * factor)
    assert codes(rec) == ["gravity_size"]
    np.testing.assert_allclose(rec.acc, table[:, 1:4], rtol=0.015)


def test_a_gyroscope_that_is_dead_too_small_or_on_other_axes():
    table = walk()
    dead = simulated(table, gyr=0 * table[:, 4:])
    assert (dead.gyr, codes(dead)) == (None, ["no_gyroscope"])
    np.testing.assert_allclose(simulated(table, gyr=np.radians(table[:, 4:])).gyr, table[:, 4:])
    flipped = simulated(table, gyr=-table[:, 4:])
    assert codes(flipped) == ["gyr_axes"]
    np.testing.assert_allclose(flipped.gyr, table[:, 4:])
    noise = np.random.default_rng(0).normal(0, 0.01, (len(table), 3))
    assert codes(simulated(table, gyr=noise)) == ["gyroscope_mismatch"]


def test_read_corrects_units_that_are_missing_or_wrong(tmp_path):
    t, acc, gyr = walk()[:, 0], walk()[:, 1:4], walk()[:, 4:]
    labelled = "t,ax (g),ay (g),az (g),gx (deg/s),gy (deg/s),gz (deg/s)"
    for content in (
        text("t,ax,ay,az,gx,gy,gz", t, acc / G, np.degrees(gyr)),
        text(labelled, walk()),
    ):
        rec = og.read(write(tmp_path, content))
        assert sorted(codes(checked_recording(rec))) == ["acc_unit", "gyr_unit"]
        np.testing.assert_allclose(np.hstack([rec.acc, rec.gyr]), walk()[:, 1:], atol=1e-9)


STAMPS = {
    "whole seconds": lambda t, rng: np.floor(t + 0.37),
    "a clock of 64 Hz": lambda t, rng: np.floor(t * 64) / 64,
    "bursts": lambda t, rng: t // 0.4 * 0.4 + t % 0.4 / 100,
    "jitter": lambda t, rng: t + rng.uniform(-0.004, 0.004, len(t)),
}


@pytest.mark.parametrize("name", STAMPS)
def test_poor_stamps_are_spread_and_gaps_kept(name):
    table = np.delete(walk(duration_s=60.0), slice(3000, 3600), axis=0)
    rec = simulated(table, t=STAMPS[name](table[:, 0] + 1e-6, np.random.default_rng(0)))
    assert codes(rec) == ["uneven_stamps"]
    assert rec.rate_hz == pytest.approx(100, rel=0.04)
    np.testing.assert_allclose(rec.t, table[:, 0], atol=0.012)


def test_true_uneven_stamps_are_kept():
    fine, _ = og.simulate("foot", duration_s=20.0, rate_hz=1000.0)
    rows = np.cumsum(np.random.default_rng(0).integers(6, 15, 1900))
    rec = checked_recording(og.Recording(fine.acc[rows], fine.gyr[rows], t=fine.t[rows]))
    assert codes(rec) == []


@pytest.mark.parametrize("name", ["foot_llio", "foot_ipol", "chest_dsads", "pocket_gps"])
def test_no_check_fires_on_a_few_seconds_or_at_a_low_rate(cases, name):
    rng = np.random.default_rng(0)
    for case in cases(name):
        rec, step = case.recording, round(case.recording.rate_hz / 25)
        parts = [og.Recording(rec.acc[::step], rec.gyr[::step], t=rec.t[::step])]
        for length_s in (1.2, 2, 5, 14):
            start_s = rng.uniform(0, max(rec.duration_s - length_s, 0))
            parts.append(rec.between(start_s, start_s + length_s))
        for part in parts:
            assert not set(codes(checked_recording(part))) - {"uneven_stamps"}, case.name


def test_a_clipped_gyroscope_is_not_taken_for_one_on_other_axes(cases):
    limit = np.radians(250)
    (case,) = (case for case in cases("shank_tenmetre") if case.name.endswith("s05_left_09"))
    rec = case.recording
    gyr = rec.gyr.clip(-limit, limit)
    clipped = og.analyze(og.Recording(rec.acc, gyr, t=rec.t), "shank")
    assert codes(clipped) == ["clipping"]
    assert clipped.distance_m == pytest.approx(og.analyze(rec, "shank").distance_m, rel=0.05)
