"""A Tracker gives the steps of `analyze(refine=False)`, soon, whatever is done to it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import odograph as og
from bench.accuracy.gps import simulated_fixes
from odograph._simulate import PHONE, Leg, simulate_course

LEG, TRUNK = ["foot", "shank"], ["waist", "pocket", "chest"]
STAND = Leg("still", 3)
COURSE = [
    STAND,
    Leg("walk", 55),
    Leg("walk", 3, turn_deg=90),
    Leg("still", 2),
    Leg("run", 8),
    Leg("walk", 6),
    STAND,
]
TRUNK_WARM_UP_STEPS = 2  # of each bout: they wait until it is sure to be one
everywhere = pytest.mark.parametrize("placement", LEG + TRUNK)


@cache
def walked(placement):
    return simulate_course(placement, COURSE, PHONE, length_scale=1.15)


@cache
def recorded(placement, gyroscope=True, stamps=False, gps=False):
    """Stamped recordings have jitter, lost packets and a gap."""
    rec = walked(placement).recording
    keep, clock = np.ones(len(rec), bool), {"rate_hz": rec.rate_hz}
    if stamps:
        rng = np.random.default_rng(0)
        keep[1:] = rng.random(len(rec) - 1) > 0.01
        keep[7000:7150] = False
        clock = {"t": (rec.t + rng.uniform(0, 0.002, len(rec)))[keep]}
    track = og.GpsTrack(*simulated_fixes(walked(placement)).T) if gps else None
    return og.Recording(rec.acc[keep], rec.gyr[keep] if gyroscope else None, gps=track, **clock)


def feed(tracker, rec, borders, stamps=False):
    """The steps of each chunk. Every fix goes in before the chunk that it falls in."""
    given_fixes, gps = 0, rec.gps
    for first, last in pairwise(borders):
        due = np.searchsorted(gps.t, rec.t[last - 1], "right") if gps and last else 0
        if due > given_fixes:
            columns = (gps.t, gps.lat, gps.lon, gps.speed_mps, gps.accuracy_m)
            tracker.push_gps(*(column[given_fixes:due] for column in columns))
            given_fixes = due
        gyr = None if rec.gyr is None else rec.gyr[first:last]
        yield tracker.push(rec.acc[first:last], gyr, t=rec.t[first:last] if stamps else None)


def live_steps(placement, rec, cuts=(), stamps=False):
    tracker = og.Tracker(placement, rate_hz=rec.rate_hz)
    borders = [0, *sorted(min(cut, len(rec)) for cut in cuts), len(rec)]
    steps = np.concatenate([*feed(tracker, rec, borders, stamps), tracker.flush()])
    assert tracker.step_count == len(steps)
    assert tracker.distance_m == pytest.approx(steps["length_m"].sum())
    return steps


def assert_same(steps, wanted):
    assert len(steps) == len(wanted) > 100
    assert set(wanted.dtype.names) - set(steps.dtype.names) <= {"steady"}
    for name in steps.dtype.names:
        if wanted[name].dtype.kind == "f":
            np.testing.assert_allclose(steps[name], wanted[name], rtol=0, atol=1e-9, err_msg=name)
        else:
            np.testing.assert_array_equal(steps[name], wanted[name], err_msg=name)


@everywhere
@settings(max_examples=10)
@given(
    cuts=st.lists(st.integers(0, 8000), max_size=30),
    gyroscope=st.booleans(),
    stamps=st.booleans(),
    gps=st.booleans(),
)
@example(cuts=range(8000), gyroscope=True, stamps=True, gps=True)
@example(cuts=range(0, 8000, 7), gyroscope=False, stamps=False, gps=True)
def test_steps_equal_those_of_analyze_for_any_chunks(placement, cuts, gyroscope, stamps, gps):
    rec = recorded(placement, gyroscope or placement in LEG, stamps, gps)
    wanted = og.analyze(rec, placement, refine=False).steps
    assert_same(live_steps(placement, rec, cuts, stamps), wanted)


@pytest.mark.parametrize("placement", TRUNK)
def test_gps_changes_the_live_lengths(placement):
    aided, plain = (live_steps(placement, recorded(placement, gps=gps)) for gps in (True, False))
    assert abs(aided["length_m"][-10:].sum() / plain["length_m"][-10:].sum() - 1) > 1e-3


@pytest.mark.parametrize("placement", LEG)
def test_a_leg_without_a_gyroscope_is_refused_and_may_try_again(placement):
    rec, tracker = recorded(placement), og.Tracker(placement)
    with pytest.raises(og.InputError, match="gyroscope"):
        tracker.push(rec.acc)
    steps = np.concatenate([tracker.push(rec.acc, rec.gyr), tracker.flush()])
    assert_same(steps, live_steps(placement, rec))


@everywhere
def test_a_bad_chunk_leaves_the_tracker_as_it_was(placement):
    rec = recorded(placement, stamps=True, gps=True)
    tracker, steps = og.Tracker(placement, rate_hz=rec.rate_hz), []
    borders = [*range(0, len(rec), 1000), len(rec)]
    for done, last in zip(feed(tracker, rec, borders, stamps=True), borders[1:], strict=True):
        steps.append(done)
        acc, gyr, t = rec.acc[:300], rec.gyr[:300], rec.t[last - 1] + rec.t[1:301]
        for bad in (
            {"acc": acc[:, :2]},
            {"acc": [["1", "2", "x"]] * 300},
            {"gyr": gyr[1:]},
            {"gyr": None},
            {"mag": acc[1:]},
            {"t": t[1:]},
            {"t": 1e9 * (t + 1.7e9)},
        ):
            with pytest.raises(og.InputError):
                tracker.push(**{"acc": acc, "gyr": gyr, "t": t, **bad})
        with pytest.raises(og.InputError):
            tracker.push_gps([t[-2], t[-1]], [59.3, 95.0], [18.0, 18.0])
    steps.append(tracker.flush())
    assert_same(np.concatenate(steps), og.analyze(rec, placement, refine=False).steps)


def test_trackers_run_side_by_side():
    jobs = [(placement, recorded(placement, gps=True)) for placement in LEG + TRUNK] * 2
    with ThreadPoolExecutor(len(jobs)) as pool:
        together = list(pool.map(lambda job: live_steps(*job, range(0, 8000, 200)), jobs))
    for job, steps in zip(jobs, together, strict=True):
        assert_same(steps, live_steps(*job))


@pytest.mark.parametrize("placement", ["foot", "waist"])
def test_a_tracker_shared_by_two_threads_gives_each_step_once(placement):
    rec, tracker, start = recorded(placement), og.Tracker(placement), threading.Barrier(2)

    def work(_):
        start.wait(timeout=60)
        steps = []
        for done in feed(tracker, rec, range(0, len(rec), 500)):
            steps.append(done)
            assert tracker.distance_m >= done["length_m"].sum() - 1e-9
            assert tracker.profile is None
        return np.concatenate([*steps, tracker.flush()])

    with ThreadPoolExecutor(2) as pool:
        steps = np.concatenate(list(pool.map(work, range(2))))
    assert tracker.step_count == len(steps) == len(np.unique(steps["end_s"])) > 100
    assert tracker.distance_m == pytest.approx(steps["length_m"].sum())


@cache
def delays_of_two_bouts(placement, speed_mps):
    """For each bout, from its steps' ends to their release. Chunks of 50 ms count against us."""
    bout, stand = Leg("walk", 14, speed_mps=speed_mps), Leg("still", 5)
    rec = simulate_course(placement, [STAND, bout, stand, bout, stand]).recording
    tracker, borders = og.Tracker(placement), np.arange(0, len(rec), 5)
    chunks = zip(rec.t[borders[1:] - 1], feed(tracker, rec, borders), strict=True)
    ends_s, out_s = np.array([(end_s, now_s) for now_s, got in chunks for end_s in got["end_s"]]).T
    assert len(tracker.flush()) == 0
    assert len(ends_s) > 30
    return np.split(out_s - ends_s, [np.searchsorted(ends_s, 19.5)])


@everywhere
@pytest.mark.parametrize("speed_mps", [0.7, 1.4])
def test_a_step_is_out_soon_after_its_end(placement, speed_mps):
    for delays_s in delays_of_two_bouts(placement, speed_mps):
        if placement in LEG:
            assert delays_s.max() <= 1.0
        else:
            assert delays_s[TRUNK_WARM_UP_STEPS:-3].max() <= 3.0
            assert delays_s.max() <= 4.1


@pytest.mark.parametrize("placement", ["waist", "chest", "pocket"])
def test_the_last_steps_of_a_bout_are_out_within_three_seconds(placement):
    for speed_mps in (0.7, 1.4):
        for delays_s in delays_of_two_bouts(placement, speed_mps):
            assert delays_s[-3:].max() <= 3.0


@pytest.mark.parametrize(
    ("placement", "method"), [("shank", "wsi"), ("foot", "smoother"), ("waist", "drorsen-1")]
)
def test_a_method_that_needs_the_whole_recording_is_refused(placement, method):
    with pytest.raises(og.InputError, match="whole recording"):
        og.Tracker(placement, method=method)
    with pytest.raises(og.InputError, match="whole recording"):
        og.analyze(recorded(placement), placement, method=method, refine=False)


def test_rise_is_given_only_where_it_is_measured():
    foot, waist = (
        og.analyze(og.simulate(place, duration_s=15)[0], place) for place in ("foot", "waist")
    )
    assert foot.steps["rise_m"].sum() == pytest.approx(foot.track["z_m"][-1])
    assert len(waist.steps) > 10
    assert np.isnan(waist.steps["rise_m"]).all()
    assert waist.to_dict()["steps"][0]["rise_m"] is None
    assert not waist.track["z_m"].any()
