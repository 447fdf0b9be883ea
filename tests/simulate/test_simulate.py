import json

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

import odograph as og
from odograph._core import pipeline
from odograph._simulate import IDEAL, Carry, Leg, simulate_course

PLACEMENTS = pipeline.PLACEMENTS
STAND = Leg("still", 1.0)
MOTIONS = ("walk", "run", "backward", "left", "right")


CHANGING = [Carry("pocket"), Carry("reading", 2), Carry("ear", 5, 1), Carry("swinging", 8, 2)]


@pytest.mark.parametrize(
    ("placement", "carries"), [*((name, ()) for name in PLACEMENTS), ("hand", CHANGING)]
)
def test_readings_integrate_to_the_true_state(placement, carries):
    course = [STAND, *(Leg(motion, 2.2, turn_deg=40) for motion in MOTIONS), STAND]
    sim = simulate_course(placement, course, IDEAL, rate_hz=1000, carries=carries)
    rec, attitude = sim.recording, Rotation.from_quat(sim.orientation[:, [1, 2, 3, 0]])
    rates = (attitude[:-1].inv() * attitude[1:]).as_rotvec() * 1000
    assert abs(rates - (rec.gyr[1:] + rec.gyr[:-1]) / 2).max() < 0.02
    velocity = cumulative_trapezoid(attitude.apply(rec.acc) - [0, 0, 9.80665], rec.t, axis=0)
    assert abs(velocity - sim.velocity[1:]).max() < 0.01
    moved = cumulative_trapezoid(sim.velocity, rec.t, axis=0)
    assert abs(moved - (sim.position[1:] - sim.position[0])).max() < 1e-3


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_straight_walk_covers_its_distance(placement):
    sim = simulate_course(placement, [STAND, Leg(distance_m=20.0), STAND])
    assert sim.truth["distance_m"] == pytest.approx(20.0)
    assert sim.position[-1] - sim.position[0] == pytest.approx([20, 0, 0], abs=1e-6)


@pytest.mark.parametrize(("motion", "rise_m", "sign"), [("walk", 0.043, -1), ("run", 0.093, 1)])
def test_the_trunk_trades_height_for_speed_only_in_walking(motion, rise_m, sign):
    sim = simulate_course("waist", [STAND, Leg(motion, 12.0), STAND], IDEAL)
    height, speed = sim.position[400:1000, 2], sim.velocity[400:1000, 0]
    assert np.ptp(height) == pytest.approx(rise_m, rel=0.2)
    assert sign * np.corrcoef(height, speed)[0, 1] > 0.7


@pytest.mark.parametrize("placement", ["arm", "wrist"])
def test_an_arm_swings_once_a_stride_and_further_at_speed(placement):
    amplitudes = []
    for speed_mps in (0.8, 1.3, 1.8):
        sim = simulate_course(
            placement, [STAND, Leg("walk", 14, speed_mps=speed_mps), STAND], IDEAL
        )
        rate = sim.recording.gyr[300:1300, 1]
        strongest_hz = np.argmax(abs(np.fft.rfft(rate, 10_000))) / 100
        assert 1 / strongest_hz == pytest.approx(sim.truth["bouts"][0]["stride_time_s"], rel=0.03)
        amplitudes.append(rate.std() / strongest_hz)
    assert np.divide(amplitudes[1:], amplitudes[:-1]).min() > 1.2


def test_a_transfer_leads_from_one_way_of_carrying_to_the_next():
    course = [STAND, Leg("walk", 11), STAND]
    moved = simulate_course("hand", course, IDEAL, carries=CHANGING)
    for way, rows in (
        ("pocket", slice(199)),
        ("reading", slice(351, 499)),
        ("ear", slice(601, 799)),
    ):
        alone = simulate_course("hand", course, IDEAL, carries=[Carry(way)])
        assert np.allclose(moved.recording.acc[rows], alone.recording.acc[rows], atol=1e-6)
        assert np.allclose(moved.recording.gyr[rows], alone.recording.gyr[rows], atol=1e-6)
        assert moved.truth == alone.truth
    assert np.linalg.norm(moved.recording.gyr, axis=1).max() < 10
    assert moved.position[700, 2] == pytest.approx(1.6, abs=0.05)


def test_the_truth_has_the_form_of_a_result_and_follows_the_seed():
    rec, truth = og.simulate("waist", duration_s=70, seed=3, motions=MOTIONS)
    assert len(rec.t) == 7000
    assert {span["label"] for span in truth["motion"]} == {"still", *MOTIONS}
    assert truth == json.loads(json.dumps(truth, allow_nan=False))
    assert truth["turns"] and len(truth["bouts"]) > 1
    again, other = (og.simulate("waist", duration_s=70, seed=s, motions=MOTIONS) for s in (3, 4))
    assert np.array_equal(again[0].acc, rec.acc)
    assert other[1]["distance_m"] != truth["distance_m"]


@pytest.mark.parametrize("duration_s", [0.01, 1.0, 3.2, 5.0, 19.0])
@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_every_step_lies_inside_the_recording(placement, duration_s):
    rec, truth = og.simulate(placement, duration_s=duration_s)
    assert np.isfinite(rec.acc).all()
    assert all(step["end_s"] < rec.t[-1] for step in truth["steps"])


@pytest.mark.parametrize(
    "options",
    [
        {"placement": "elbow"},
        {"duration_s": -1},
        {"duration_s": 1e12},
        {"seed": -1},
        {"height_m": 175},
        {"motions": ()},
        {"motions": ("hop",)},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(og.InputError):
        og.simulate(**options)
