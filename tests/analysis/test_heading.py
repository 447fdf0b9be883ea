"""The track's direction: the compass, the way of carrying, and changes of it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from bench.accuracy import heading
from bench.accuracy._splice import Walked
from odograph._simulate import PHONE, Leg, simulate_course

STAND = Leg("still", 3)
#: North is along the simulation's y, so the true track is north up.
WITH_COMPASS = replace(PHONE, field_ut=(0.0, 20.0, -45.0))
STRAIGHT = (Leg("walk", 40),)
SQUARE = (Leg("walk", 10), Leg("walk", 2, turn_deg=90)) * 3 + (Leg("walk", 20),)


@cache
def walked(placement, legs):
    sim = simulate_course(placement, [STAND, *legs, STAND], WITH_COMPASS)
    return Walked(sim.recording, sim.recording.t, sim.position[:, 0] + 1j * sim.position[:, 1])


def steered(walked, placement, *, gyr=True, offset_ut=0.0):
    """The mean error of the track's direction in degrees, and the compass's warnings."""
    rec, t = walked.recording, np.arange(4, walked.t[-1] - 4, 2.0)
    changed = og.Recording(rec.acc, rec.gyr if gyr else None, t=rec.t, mag=rec.mag + offset_ut)
    walk = og.analyze(changed, placement)
    errors = heading.errors_of(np.diff(heading.places_at(walk, t)), np.diff(walked.at(t)))
    return heading.mean_deg(errors), {w.code for w in walk.warnings if "compass" in w.code}


@pytest.mark.parametrize(
    ("placement", "gyr"),
    [("waist", True), ("waist", False), ("pocket", True), ("hand", True), ("foot", True)],
)
def test_a_large_offset_of_the_magnetometer_is_found(placement, gyr):
    square = walked(placement, SQUARE)
    error_deg, warnings = steered(square, placement, gyr=gyr, offset_ut=heading.OFFSET_UT)
    assert error_deg < (20 if placement == "pocket" else 6)
    assert error_deg == pytest.approx(steered(square, placement, gyr=gyr)[0], abs=1)
    assert not warnings


@pytest.mark.parametrize(("placement", "gyr"), [("waist", False), ("foot", True)])
def test_an_offset_that_does_not_show_is_reported(placement, gyr):
    straight = walked(placement, STRAIGHT)
    error_deg, warnings = steered(straight, placement, gyr=gyr)
    assert error_deg < 5
    assert warnings == {"compass_unchecked"}
    _, warnings = steered(straight, placement, gyr=gyr, offset_ut=heading.OFFSET_UT)
    assert warnings == {"compass_disturbed"}


@pytest.mark.parametrize("placement", ["hand", "pocket"])
def test_a_compass_without_a_gyroscope_is_doubted_off_the_trunk(placement):
    square = walked(placement, SQUARE)
    assert "compass_alone" in steered(square, placement, gyr=False)[1]
    assert "compass_alone" not in steered(square, placement)[1]
    without_compass = og.analyze(og.Recording(square.recording.acc, t=square.t), placement)
    assert "compass_alone" not in [warning.code for warning in without_compass.warnings]


def test_the_sway_of_a_straight_walk_shows_the_offset():
    error_deg, warnings = steered(walked("waist", STRAIGHT), "waist", offset_ut=heading.OFFSET_UT)
    assert error_deg < 10
    assert not warnings


def test_a_stuck_magnetometer_is_left_out():
    rec = walked("hand", SQUARE).recording
    stuck = og.Recording(rec.acc, rec.gyr, t=rec.t, mag=np.tile(rec.mag[0], (len(rec.t), 1)))
    walk = og.analyze(stuck, "hand")
    assert "compass_disturbed" in [warning.code for warning in walk.warnings]


def test_mirrored_axes_of_the_magnetometer_are_left_out():
    rec = walked("hand", SQUARE).recording
    walk = og.analyze(og.Recording(rec.acc, rec.gyr, t=rec.t, mag=rec.mag * [1, -1, 1]), "hand")
    assert "compass_disturbed" in [warning.code for warning in walk.warnings]


@pytest.mark.parametrize("placement", ["hand", "pocket"])
def test_no_rotation_of_the_sensor_changes_the_track(placement):
    rec, turn = walked(placement, SQUARE).recording, Rotation.random(random_state=1).as_matrix()
    turned = og.Recording(rec.acc @ turn, rec.gyr @ turn, t=rec.t, mag=rec.mag @ turn)
    ours, theirs = (og.analyze(each, placement).track for each in (rec, turned))
    for axis in ("x_m", "y_m"):
        assert theirs[axis] == pytest.approx(ours[axis], abs=0.1)


@pytest.mark.parametrize("turn_deg", [0, 90])
@pytest.mark.parametrize(
    "ways", [("pocket", "reading"), ("reading", "ear"), ("swinging", "pocket")]
)
def test_the_heading_holds_through_a_change_of_carrying(ways, turn_deg):
    changing = heading.simulated_transfer(*ways, turn_deg)
    for placement in ("hand", "pocket"):
        for refine in (True, False):
            assert heading.jump_deg(changing, placement, refine=refine) < (25 if turn_deg else 12)
