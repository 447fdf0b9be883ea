"""Sensors in the hand, on the arm or thigh, or in a bag."""

from functools import cache

import numpy as np
import pytest
from scipy import signal

import odograph as og
from bench.accuracy import simulated_trunk
from bench.fit import _schematic_motion as schematic
from odograph._simulate import PHONE, Carry, Leg, simulate_course
from odograph._types.steps import walked_m

CARRIED = ("thigh", "hand", "wrist", "arm", "bag")
STAND = Leg("still", 3)


@cache
def walked(placement, *carries):
    course = [STAND, Leg("walk", 20), Leg("walk", 4, turn_deg=90), Leg("walk", 40), STAND]
    return simulate_course(placement, course, PHONE, carries=carries, seed=3)


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize("way", [*CARRIED, "ear", "swinging"])
def test_the_count_is_neither_halved_nor_doubled(way, gyroscope):
    placement = way if way in CARRIED else "hand"
    sim = walked(placement, Carry(way))
    rec = sim.recording if gyroscope else og.Recording(sim.recording.acc, t=sim.recording.t)
    for refine in (True, False):
        walk = og.analyze(rec, placement, refine=refine)
        assert walk.step_count == pytest.approx(sim.truth["step_count"], abs=3)
        assert walk.distance_interval_m[0] < sim.truth["distance_m"] < walk.distance_interval_m[1]


def test_a_wrist_is_read_from_12_hz():
    sim = walked("wrist")
    acc = signal.resample_poly(sim.recording.acc, 3, 25, padtype="line")
    walk = og.analyze(og.Recording(acc, rate_hz=12), "wrist")
    assert walk.step_count == pytest.approx(sim.truth["step_count"], abs=3)
    with pytest.raises(og.InputError, match="needs 12 Hz"):
        og.analyze(og.Recording(acc, rate_hz=11), "wrist")
    with pytest.raises(og.InputError, match="needs 15 Hz"):
        og.analyze(og.Recording(acc, rate_hz=12), "hand")


@pytest.mark.parametrize("placement", CARRIED)
def test_a_calibration_gives_its_distance_back(placement):
    rec = walked(placement).recording
    profile = og.calibrate([rec], [100], placement)
    assert og.analyze(rec, profile=profile).distance_m == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("placement", ["hand", "wrist", "bag"])
def test_gestures_and_rides_are_no_walking(placement):
    recs = [schematic.gestures(seed) for seed in range(6)] + [simulated_trunk.vehicle(1, 0.8)]
    assert sum(og.analyze(rec, placement).step_count for rec in recs) <= 12


def test_no_step_is_lost_as_the_phone_goes_from_pocket_to_hand_to_ear():
    sim = walked("hand", Carry("pocket"), Carry("reading", 17), Carry("ear", 35))
    walk = og.analyze(sim.recording, "hand")
    assert walk.step_count == pytest.approx(sim.truth["step_count"], abs=3)
    speeds = [walked_m(walk.steps, start_s, start_s + 6) / 6 for start_s in (8, 14, 29, 33, 45)]
    assert max(speeds) < 1.2 * min(speeds)


def test_the_hands_model_holds_for_real_phones_in_a_pocket(cases):
    long = [case for case in cases("pocket_sle") if case.truth["distance_m"] > 100]
    ratios = [case.analyze(placement="hand").distance_m / case.truth["distance_m"] for case in long]
    assert np.mean(np.abs(np.subtract(ratios, 1))) < 0.09
