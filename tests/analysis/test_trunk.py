import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import odograph as og
from bench.accuracy import simulated_trunk
from bench.fit._schematic_motion import hopping
from odograph._simulate import Leg, limb, simulate_course
from odograph._types.steps import walked_m

TRUNK = ("waist", "pocket", "chest")
STAND = Leg("still", 3)


def analyze(walked, placement="waist", **options):
    return og.analyze(walked.recording, placement, height_m=1.75, **options)


@pytest.fixture(scope="module")
def square():
    side = [Leg("walk", distance_m=12), Leg("walk", step_count=4, turn_deg=90)]
    return simulate_course("waist", [STAND, *side * 4, STAND])


def test_square_has_its_distance_turns_and_sides(square):
    walk, truth = analyze(square), square.truth
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.05)
    assert walk.distance_interval_m[0] < truth["distance_m"] < walk.distance_interval_m[1]
    assert walk.steps["length_m"].sum() == pytest.approx(walk.distance_m)
    assert walk.turns["angle_deg"][:3] == pytest.approx([90, 90, 90], abs=6)
    end, true_end = walk.track[-1], truth["track"][-1]
    assert np.hypot(end["x_m"] - true_end["x_m"], end["y_m"] - true_end["y_m"]) < 1.5
    for step in truth["steps"][1:-1]:
        found = walk.steps[abs(walk.steps["end_s"] - step["end_s"]).argmin()]
        assert found["end_s"] == pytest.approx(step["end_s"], abs=0.08)
        assert found["side"] == step["side"]


@given(seed=st.integers(0, 10_000))
def test_mounting_does_not_matter(square, seed):
    turn, rec = Rotation.random(random_state=seed).as_matrix(), square.recording
    turned = og.Recording(rec.acc @ turn, rec.gyr @ turn, rate_hz=rec.rate_hz)
    walk = og.analyze(turned, "waist", height_m=1.75)
    assert walk.distance_m == pytest.approx(analyze(square).distance_m, rel=1e-3)


@pytest.mark.parametrize("length_scale", [0.9, 1.35])
def test_turns_and_stops_correct_a_wrong_prior(length_scale):
    default, alone = simulated_trunk.long_walk("waist", length_scale, 300)
    assert abs(alone) > 0.1
    assert abs(default) < 0.6 * abs(alone)


@pytest.mark.parametrize("placement", TRUNK)
def test_self_calibration_does_not_creep_on_a_long_walk(placement):
    default, alone = simulated_trunk.long_walk(placement, 1.0, 900)
    assert abs(default) < max(abs(alone), 0.06)


def test_a_treadmill_is_found_out():
    course = [STAND, *[Leg("walk", 20), STAND] * 3]
    belt = simulate_course("waist", course, treadmill=True)
    told = analyze(belt, treadmill=True).distance_m
    assert analyze(belt).distance_m == pytest.approx(told, rel=0.03)


@pytest.mark.parametrize("placement", TRUNK)
def test_no_gyroscope_and_20_hz(placement):
    walked = simulate_course(placement, [STAND, Leg("walk", 40), STAND], rate_hz=20)
    walk = og.analyze(og.Recording(walked.recording.acc, rate_hz=20), placement, height_m=1.75)
    assert walk.step_count == pytest.approx(walked.truth["step_count"], abs=3)
    # The waist's prior is fitted on real people, and is long for the simulated walker.
    within = 0.2 if placement == "waist" else 0.15
    assert walk.distance_m == pytest.approx(walked.truth["distance_m"], rel=within)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_short_bouts(count):
    walked = simulate_course("waist", [STAND, Leg("walk", step_count=count), STAND])
    walk = analyze(walked)
    assert walk.step_count == pytest.approx(count, abs=1)
    assert walk.distance_m == pytest.approx(walked.truth["distance_m"], abs=0.4)


@pytest.mark.parametrize("placement", TRUNK)
def test_standing_gives_nothing(placement):
    walk = analyze(simulate_course(placement, [Leg("still", 10)]), placement)
    assert (walk.distance_m, walk.step_count, len(walk.bouts), len(walk.track)) == (0, 0, 0, 0)
    assert walk.motion["label"].tolist() == ["still"]


@pytest.mark.parametrize("then_mps", [1.3, 1.9])
@pytest.mark.parametrize("turn_deg", [(80, 0, 30), (0, 180, 0)])
def test_a_phone_that_shifts_in_the_pocket_keeps_counting(then_mps, turn_deg):
    then = Leg("walk", 30, speed_mps=then_mps)
    walked = simulate_course("pocket", [STAND, Leg("walk", 27), then, STAND])
    rec = walked.recording
    angle = np.clip(rec.t - 29, 0, 1)[:, None] * np.radians(turn_deg)
    shift = Rotation.from_rotvec(angle).inv()
    gyr = shift.apply(rec.gyr.copy()) + np.gradient(angle, rec.t, axis=0)
    walk = og.analyze(og.Recording(shift.apply(rec.acc.copy()), gyr, t=rec.t), "pocket")
    assert walk.distance_m == pytest.approx(og.analyze(rec, "pocket").distance_m, rel=0.05)
    assert set(walk.steps["motion"]) == {"walk"}


@pytest.mark.parametrize("placement", TRUNK)
@pytest.mark.parametrize("leg_s", [10, None], ids=["between walks", "in turn"])
def test_six_motions(placement, leg_s):
    walked = simulated_trunk.courses(placement, leg_s, 10)
    right, missed = simulated_trunk.label_shares(placement, walked)
    assert right >= (0.981 if (placement, leg_s) == ("waist", None) else 0.984)
    assert missed <= 0.003
    assert simulated_trunk.label_shares(placement, walked, refine=False)[0] >= 0.94


@pytest.mark.parametrize("below_hip_m", [0.03, 0.2])
def test_a_pocket_of_any_depth_knows_the_direction(monkeypatch, below_hip_m):
    monkeypatch.setattr(limb, "_POCKET_M", np.array([0.07, 0.0, -below_hip_m]))
    walked = simulated_trunk.courses("pocket", 15, 1)
    assert simulated_trunk.label_shares("pocket", walked)[0] >= 0.98


def test_a_pocket_without_a_gyroscope_claims_no_direction():
    rec, _ = simulated_trunk.motion_course("pocket", 0, 10)
    walk = og.analyze(og.Recording(rec.acc, t=rec.t), "pocket")
    assert set(walk.steps["motion"]) == {"walk", "run"}


def stepping(
    step_hz,
    vertical,
    anteroposterior=0.0,
    mediolateral=0.0,
    seat=0.0,
    yaw_rate_radps=0.0,
    start_mps=0j,
):
    """Thirty seconds of a level sensor after four at rest. All but `start_mps` are amplitudes."""
    t = np.arange(3400) / 100
    phase, on = 2 * np.pi * step_hz * (t - 4), np.clip(2 * (t - 4), 0, 1)
    # A slow rise and a sharp brake at each contact, as of a body that falls over its foot.
    sawtooth = -np.sin(phase) - 0.5 * np.sin(2 * phase) - 0.3 * np.sin(3 * phase)
    level = on * (anteroposterior * sawtooth + (seat + 1j * mediolateral) * np.sin(phase / 2))
    level += start_mps * ((t >= 4) & (t < 5))
    up = on * vertical * np.cos(phase - 0.6)
    yaw_radps = on * yaw_rate_radps * np.sin(phase / 2)
    level *= np.exp(-1j * np.cumsum(yaw_radps) / 100)
    acc = np.column_stack([level.real, level.imag, 9.81 + up])
    return og.Recording(acc, np.outer(yaw_radps, [0, 0, 1]), t=t)


@pytest.mark.parametrize(
    ("direction", "motion"), [(1, "walk"), (-1, "backward"), (1j, "left"), (-1j, "right")]
)
def test_the_start_tells_the_direction_where_the_steps_do_not(direction, motion):
    rec = stepping(1.8, 2.0, mediolateral=0.8, yaw_rate_radps=0.6, start_mps=direction).between(
        0, 8
    )
    assert set(og.analyze(rec, "waist", forward=(1, 0, 0)).steps["motion"]) == {motion}


def test_a_glide_is_walking_and_a_rowers_seat_is_not():
    glide = og.analyze(
        stepping(1.5, 0.1, anteroposterior=2.0, mediolateral=0.6, yaw_rate_radps=0.3), "chest"
    )
    assert glide.step_count == pytest.approx(45, abs=2)
    assert set(glide.steps["motion"]) == {"walk"}
    rowing = stepping(1.5, 0.1, anteroposterior=2.0, seat=2.0, yaw_rate_radps=0.3)
    assert og.analyze(rowing, "chest").step_count == 0


def test_a_slow_jog_yaws_and_a_hop_does_not():
    jog = og.analyze(stepping(2.15, 12.0, mediolateral=0.5, yaw_rate_radps=1.0), "chest")
    assert np.sum(jog.steps["motion"] == "run") == pytest.approx(64, abs=3)
    for seed in range(5):
        assert og.analyze(hopping(seed), "chest").step_count == 0


@pytest.mark.parametrize("placement", ["waist", "chest"])
def test_a_very_fast_walk_is_no_run(placement):
    course = [STAND, Leg("walk", 10), Leg("walk", 120, speed_mps=2.25), Leg("walk", 10), STAND]
    assert set(analyze(simulate_course(placement, course), placement).steps["motion"]) == {"walk"}


@pytest.mark.parametrize(("motion", "direction"), [("backward", -1), ("left", 1j), ("right", -1j)])
def test_the_track_goes_in_the_direction_of_the_steps(motion, direction):
    walk = analyze(
        simulate_course("chest", [STAND, Leg("walk", 30), STAND, Leg(motion, 10), STAND]), "chest"
    )
    places = walk.track["x_m"] + 1j * walk.track["y_m"]
    move = places[-1] - places[walk.bouts["step_count"][0]]
    assert abs(move) > 4
    assert abs(np.angle(move / direction)) < 0.3


def test_forward_tells_a_walk_that_is_all_backward():
    walked = simulate_course("chest", [STAND, Leg("backward", 20), STAND])
    assert set(analyze(walked, "chest").steps["motion"]) == {"walk"}
    assert set(analyze(walked, "chest", forward=(1, 0, 0)).steps["motion"]) == {"backward"}


@pytest.mark.parametrize("placement", TRUNK)
@pytest.mark.parametrize("rms_mps2", [0.3, 0.6, 1.0])
def test_a_ride_gives_no_distance(placement, rms_mps2):
    for seed in range(5):
        ride = simulated_trunk.vehicle(seed, rms_mps2)
        assert og.analyze(ride, placement).distance_m == 0
        assert og.analyze(og.Recording(ride.acc, t=ride.t), placement).distance_m == 0


def test_a_limp_shows_as_asymmetry():
    t = np.arange(3000) / 100

    def asymmetry(limp):
        phase = 2 * np.pi * 1.8 * t + limp * np.cos(np.pi * 1.8 * t)
        acc = np.column_stack([-np.sin(phase), 0.8 * np.sin(phase / 2), 9.81 + 2 * np.cos(phase)])
        return og.analyze(og.Recording(acc, rate_hz=100), "waist").bouts["asymmetry"][0]

    assert asymmetry(0.0) < 0.03
    assert asymmetry(0.6) > 0.1


@pytest.mark.parametrize("gyr", [None, np.random.default_rng(0).normal(0, 0.01, (6000, 3))])
def test_a_long_even_vertical_oscillation_is_walking(gyr):
    acc = np.outer(9.81 + 2 * np.sin(2 * np.pi * 1.8 * np.arange(6000) / 100), [0, 0, 1])
    acc += np.random.default_rng(1).normal(0, 0.02, acc.shape)
    walk = og.analyze(og.Recording(acc, gyr, rate_hz=100), "waist")
    assert walk.step_count == pytest.approx(108, abs=2)


def test_lone_bumps_do_not_spoil_the_walk_after_them():
    walked = simulate_course("waist", [Leg("still", 30), Leg("walk", 20), STAND])
    rec = walked.recording
    beat = (rec.t % 1.6 - 0.8) / 0.1
    bumps = (rec.t < 24) * (1 - 2 * beat**2) * np.exp(-(beat**2))
    bumped = og.Recording(rec.acc * (1 + 0.1 * bumps[:, None]), rec.gyr, t=rec.t)
    walk = og.analyze(bumped, "waist", height_m=1.75)
    assert walk.distance_m == pytest.approx(analyze(walked).distance_m, rel=0.02)


def test_a_tracker_corrects_wrong_units(square):
    tracker, right = og.Tracker("waist"), og.Tracker("waist")
    tracker.push(square.recording.acc / 9.80665, np.degrees(square.recording.gyr))
    right.push(square.recording.acc, square.recording.gyr)
    assert {warning.code for warning in tracker.warnings} == {"acc_unit", "gyr_unit"}
    # The gyroscope's unit shows only after the start, whose measure of the scale is then lost.
    assert tracker.distance_m == pytest.approx(right.distance_m, rel=0.08)


def test_a_recording_that_ends_in_mid_walk_shows_no_stop():
    lap = [Leg("walk", 8), Leg("walk", step_count=5, turn_deg=180), Leg("walk", 9)]
    rec = simulate_course("waist", [Leg("still", 3), *lap, Leg("still", 3)]).recording
    ends_s = np.arange(18, 19.2, 0.04)
    first_m = [
        walked_m(og.analyze(rec.between(0, end_s), "waist").steps, 0, 16) for end_s in ends_s
    ]
    assert np.ptp(first_m) < 0.01 * np.mean(first_m)
