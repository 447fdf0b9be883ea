from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, signal
from scipy.spatial.transform import Rotation

import odograph as og
from bench.metrics import score
from odograph._simulate import IDEAL, PHONE, Leg, Sensor, simulate_course

STAND = Leg("still", 2.0)
G = 9.80665
on_leg = pytest.mark.parametrize("placement", ["foot", "shank"])
WITHIN = {"foot": 0.01, "shank": 0.04}
WALKS = {placement: og.simulate(placement, duration_s=30) for placement in WITHIN}


def walked(placement, *legs, sensor=PHONE, **options):
    sim = simulate_course(placement, [STAND, *legs, STAND], sensor)
    return og.analyze(sim.recording, placement, **options), sim.truth


def codes(walk):
    return {warning.code for warning in walk.warnings}


@pytest.mark.parametrize(
    ("name", "at_most", "at_least"),
    [
        ("foot_llio", {"distance_%": 0.4, "stride_cm": 1.8}, {"matched_%": 99.8, "coverage_%": 90}),
        (
            "foot_gaitmap",
            {"distance_%": 0.4, "stride_cm": 1.8, "half_width_%": 2.46},
            {"matched_%": 100},
        ),
        ("foot_clinic", {"distance_%": 0.8}, {"coverage_%": 90}),
        ("foot_xio", {"closure_%": 0.2}, {}),
        ("foot_openshoe", {"closure_%": 0.2}, {}),
        ("foot_ipol", {"contacts_ms": 15}, {"contacts_f1": 0.975}),
        ("shank_vermont", {"distance_%": 0.8, "stride_cm": 1.2}, {"matched_%": 100}),
        ("shank_unsw", {"distance_%": 1.5, "stride_cm": 3.0}, {"matched_%": 100}),
        ("shank_clinic", {"distance_%": 3.0}, {"coverage_%": 90}),
    ],
)
def test_accuracy_on_real_recordings(cases, name, at_most, at_least):
    results = [(case, case.analyze(sensor_height_m=None)) for case in cases(name)]
    figures = score(results)
    assert all(figures[key] <= limit for key, limit in at_most.items()), figures
    assert all(figures[key] >= limit for key, limit in at_least.items()), figures
    sides = [(c.meta["side"], w.strides["side"][-1]) for c, w in results if "side" in c.meta]
    assert all(found in (true, "unknown") for true, found in sides)
    assert sum(found == true for true, found in sides) >= 0.7 * len(sides)


def test_loops_close_live_after_a_short_rest(cases):
    for case in cases("foot_openshoe"):
        assert score([(case, case.analyze(refine=False))])["closure_%"] <= 0.3


@pytest.mark.parametrize("name", ["foot_llio", "foot_clinic", "shank_clinic", "shank_vermont"])
def test_mounting_does_not_matter(cases, name):
    for seed, case in enumerate(cases(name)[:3]):
        rec, turn = case.recording, Rotation.random(random_state=seed)
        turned = og.Recording(turn.apply(rec.acc), turn.apply(rec.gyr), t=rec.t)
        for method in og.methods(case.meta["placement"]):
            found = og.analyze(turned, **case.options, method=method).distance_m
            assert found == pytest.approx(case.analyze(method=method).distance_m, rel=1e-3)


@on_leg
@pytest.mark.parametrize("refine", [True, False])
def test_a_simulated_walk(placement, refine):
    rec, truth = WALKS[placement]
    walk = og.analyze(rec, placement, refine=refine)
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=WITHIN[placement])
    assert walk.distance_interval_m[0] < truth["distance_m"] < walk.distance_interval_m[1]
    assert walk.step_count == truth["step_count"]
    assert walk.initial_contacts_s == pytest.approx(truth["initial_contacts_s"], abs=0.08)
    assert walk.turns["angle_deg"] == pytest.approx([t["angle_deg"] for t in truth["turns"]], abs=8)
    end, true_end = walk.track[-1], truth["track"][-1]
    assert np.hypot(end["x_m"] - true_end["x_m"], end["y_m"] - true_end["y_m"]) < 1.5
    assert walk.steps["side"][-2:].tolist() == ["left", "right"]
    assert not walk.warnings


@on_leg
@pytest.mark.parametrize("motion", ["run", "backward", "left", "right"])
def test_other_gaits_are_measured_and_named(placement, motion):
    walk, truth = walked(placement, Leg("walk", 20), STAND, Leg(motion, 10))
    assert walk.step_count == truth["step_count"]
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=WITHIN[placement])
    assert np.mean(walk.steps["motion"] == [step["motion"] for step in truth["steps"]]) > 0.93


@pytest.mark.parametrize(
    ("placement", "leg"),
    [
        ("foot", Leg("run", 12, speed_mps=2.1)),
        ("shank", Leg("run", 12, speed_mps=2.6)),
        ("foot", Leg("left", 6, turn_deg=270)),
        ("shank", Leg("left", 6, turn_deg=270)),
    ],
)
def test_a_jog_and_a_sideways_turn_keep_their_names(placement, leg):
    walk, _ = walked(placement, Leg("walk", 20), Leg(leg.motion, 3), leg)
    late = walk.steps[walk.steps["start_s"] > 25][:-2]
    assert len(late) >= 6
    assert set(late["motion"]) == {leg.motion}


@on_leg
@pytest.mark.parametrize("north_deg", [90, -20])
def test_the_compass_steers_the_track(placement, north_deg):
    north = 20 * np.exp(1j * np.radians(north_deg))
    course = [STAND, Leg("walk", 20), Leg("walk", 3, turn_deg=90), Leg("walk", 40), STAND]
    sim = simulate_course(placement, course, replace(PHONE, field_ut=(north.real, north.imag, -45)))
    track = og.analyze(sim.recording, placement).track
    true = complex(*(sim.position[-1] - sim.position[0])[:2]) * 1j * abs(north) / north
    assert abs(np.angle(complex(track["x_m"][-1], track["y_m"][-1]) / true, deg=True)) < 3


def test_forward_tells_a_walk_that_is_all_backward():
    assert set(walked("foot", Leg("backward", 8))[0].steps["motion"]) == {"walk"}
    walk, _ = walked("foot", Leg("backward", 8), forward=(1, 0, 0))
    assert set(walk.steps["motion"]) == {"backward"}


def test_a_slow_shuffle():
    walk, truth = walked("foot", Leg("walk", 30, speed_mps=0.15))
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.03)


@on_leg
@pytest.mark.parametrize("rise_m", [0.17, -0.17])
def test_stairs_give_height(placement, rise_m):
    walk, _ = walked(placement, Leg(step_count=20, rise_m=rise_m))
    assert walk.track["z_m"][-1] == pytest.approx(20 * rise_m, abs=0.15)


@on_leg
@pytest.mark.parametrize("count", range(6))
def test_walks_of_few_steps(placement, count):
    walk, truth = walked(placement, *[Leg(step_count=count)][:count])
    assert walk.step_count == truth["step_count"] == count // 2 * 2
    assert walk.distance_m == pytest.approx(truth["distance_m"], abs=0.1)


@on_leg
def test_no_standing_is_needed_and_packets_may_be_lost(placement):
    rec, truth = WALKS[placement]
    kept = (np.random.default_rng(1).random(len(rec.t) // 4).repeat(4) > 0.03) & (rec.t > 5)
    walk = og.analyze(og.Recording(rec.acc[kept], rec.gyr[kept], t=rec.t[kept]), placement)
    after = sum(s["length_m"] for s in truth["strides"] if s["start_s"] > 4.7)
    assert walk.distance_m == pytest.approx(after, rel=0.06)


@pytest.mark.parametrize(
    ("spoil", "within"),
    [
        (lambda acc, gyr: (acc * 1.05, gyr), 0.025),
        (lambda acc, gyr: (acc + np.array([0, 0, 0.5]), gyr), 0.01),
        (lambda acc, gyr: (acc, gyr + np.array([0.05, -0.08, 0.06])), 0.01),
        (lambda acc, gyr: (acc.clip(-2.5 * G, 2.5 * G), gyr), 0.08),
        (lambda acc, gyr: (acc, gyr.clip(-6, 6)), 0.08),
    ],
)
def test_faults_of_the_sensor_stay_inside_the_interval(spoil, within):
    rec, truth = WALKS["foot"]
    walk = og.analyze(og.Recording(*spoil(rec.acc, rec.gyr), rate_hz=100), "foot")
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=within)
    assert walk.distance_interval_m[0] < truth["distance_m"] < walk.distance_interval_m[1]


def planar(pitch, forward, up, shake=0.0):
    """A sensor that moves in one plane, at 100 Hz."""

    def rate(values):
        return np.gradient(values, 0.01)

    force = np.column_stack([rate(rate(forward)), 0 * up, rate(rate(up)) + G])
    acc = Rotation.from_rotvec(np.outer(pitch, [0, 1, 0])).inv().apply(force)[2:-2]
    noise = np.random.default_rng(0).normal(size=(2, *acc.shape))
    gyr = np.outer(rate(pitch), [0, 1, 0])[2:-2] + (0.003 + shake / 20) * noise[1]
    return og.Recording(acc + (0.03 + shake) * noise[0], gyr, rate_hz=100)


T = np.arange(6000) / 100
TAP, DANGLE = 0.3 * np.sin(5 * T) ** 4, 0.5 * np.sin(5 * T)
NOT_WALKING = {
    "standing": planar(0 * T, 0 * T, 0 * T),
    "tapping": planar(-TAP, 0.15 * np.cos(TAP), 0.15 * np.sin(TAP)),
    "dangling": planar(-DANGLE, 0.4 * np.sin(DANGLE), -0.4 * np.cos(DANGLE)),
    "driving": planar(0.02 * np.sin(T), 40 * np.sin(T / 5), 0.01 * np.sin(9 * T), shake=0.7),
    **{
        f"cycling at {w} rad/s": planar(
            0.35 * np.sin(w * T + 1), 0.17 * np.sin(w * T), 0.17 * np.cos(w * T), 0.3
        )
        for w in (4, 6, 9)
    },
}


@on_leg
@pytest.mark.parametrize("name", NOT_WALKING)
def test_what_is_not_walking_gives_no_distance(placement, name):
    assert og.analyze(NOT_WALKING[name], placement).distance_m == 0


@on_leg
def test_noise_and_zeros_give_a_finite_result(placement):
    rec, truth = WALKS[placement]
    noise = np.random.default_rng(0).normal(size=(2, 2000, 3)) * [[[30]], [[8]]]
    acc, gyr = (np.vstack([x, n, 0 * n, x]) for x, n in zip((rec.acc, rec.gyr), noise, strict=True))
    for method in og.methods(placement):
        walk = og.analyze(og.Recording(acc, gyr, rate_hz=100), placement, method=method)
        assert np.isfinite(walk.distance_interval_m).all()
        assert (walk.steps["end_s"] > walk.steps["start_s"]).all()
    steps = og.analyze(og.Recording(acc, gyr, rate_hz=100), placement).steps
    after = steps["length_m"][steps["start_s"] > 70].sum()
    assert after == pytest.approx(truth["distance_m"], rel=0.06)


@pytest.mark.parametrize(
    ("placement", "method"), [("foot", "auto"), ("foot", "openshoe"), ("shank", "auto")]
)
@given(cuts=st.lists(st.integers(0, 3000), max_size=8))
def test_live_steps_do_not_depend_on_the_chunks(placement, method, cuts):
    rec, _ = WALKS[placement]
    tracker = og.Tracker(placement=placement, rate_hz=100.0, method=method)
    chunks = zip(np.split(rec.acc, sorted(cuts)), np.split(rec.gyr, sorted(cuts)), strict=True)
    steps = np.concatenate([*(tracker.push(*chunk) for chunk in chunks), tracker.flush()])
    wanted = og.analyze(rec, placement, method=method, refine=False).steps
    for name in ("start_s", "end_s", "length_m"):
        assert steps[name] == pytest.approx(wanted[name], abs=1e-9)


@on_leg
@pytest.mark.parametrize("speed_mps", [0.4, 1.3])
def test_a_live_step_is_out_within_a_second(placement, speed_mps):
    rec = simulate_course(placement, [STAND, Leg("walk", 10, speed_mps=speed_mps), STAND]).recording
    tracker = og.Tracker(placement=placement, rate_hz=100.0)
    pushes = (tracker.push(rec.acc[i : i + 1], rec.gyr[i : i + 1]) for i in range(len(rec.t)))
    delays = np.concatenate([t - steps["end_s"] for t, steps in zip(rec.t, pushes, strict=True)])
    assert len(delays) >= 8
    assert delays.max() <= 1.0


def test_a_profile_scales_the_lengths_and_sets_the_interval(tmp_path):
    rec, _ = WALKS["foot"]
    text = '{"format": 1, "placement": "foot", "method": "auto", "models": {"leg_scale": '
    profile = tmp_path / "me.json"
    profile.write_text(text + '{"scale": 1.1, "sigma": 0.05}}}')
    walk = og.analyze(rec, "foot", profile=profile)
    assert walk.distance_m == pytest.approx(1.1 * og.analyze(rec, "foot").distance_m)
    assert walk.distance_interval_m[1] / walk.distance_m == pytest.approx(1.098, abs=0.002)


def test_the_shank_uses_a_stated_height():
    low, true, high = (
        walked("shank", Leg(step_count=6), sensor_height_m=h)[0] for h in (0.1, 0.23, 0.4)
    )
    assert low.distance_m < true.distance_m < high.distance_m
    assert true.distance_m == pytest.approx(3.5, rel=0.025)
    with pytest.raises(og.InputError, match="above the knee"):
        walked("shank", Leg(step_count=6), sensor_height_m=1.0)


def test_low_rates_are_flagged_or_refused():
    assert "low_rate" in codes(og.analyze(og.simulate(rate_hz=25, duration_s=10)[0], "foot"))
    with pytest.raises(og.InputError, match="too low"):
        og.analyze(og.simulate(rate_hz=10, duration_s=10)[0], "foot")


def test_openshoe_measures_a_plain_walk():
    walk, truth = walked("foot", Leg(distance_m=20), sensor=Sensor(), method="openshoe")
    assert walk.distance_m == pytest.approx(truth["distance_m"], rel=0.02)


@pytest.mark.parametrize("method", ["wsi", "swi-s1", "swi-s2", "swi-s3"])
def test_the_published_shank_methods_follow_their_recipe(method):
    rec = simulate_course("shank", [STAND, Leg(distance_m=20), STAND], IDEAL).recording
    strides = og.analyze(rec, "shank", method=method).strides
    acc = np.pad(rec.acc[:, 0] - rec.acc[:, 0].mean(), 600)
    for cutoff_hz, kind in ((0.32, "high"), (14, "low")):
        acc = signal.sosfiltfilt(signal.butter(4, cutoff_hz, kind, fs=100, output="sos"), acc)
    borders = 600 + np.round(100 * np.append(strides["start_s"], strides["end_s"][-1])).astype(int)
    borders, wanted = borders[[0, -1]] if method == "wsi" else borders, 0.0
    for first, last in pairwise(borders):
        speed = integrate.cumulative_trapezoid(acc[first : last + 1], dx=0.01, initial=0)
        wanted += integrate.trapezoid(speed - speed.min(), dx=0.01)
    assert len(strides) == 15
    assert strides["length_m"].sum() == pytest.approx(
        wanted * (1 if method == "wsi" else 1.15), rel=0.03
    )
    with pytest.raises(og.InputError, match="whole recording"):
        og.analyze(rec, "shank", method=method, refine=False)
