"""bench/accuracy/position.py prints these figures, from more walks."""

import numpy as np

from bench.accuracy import position


def test_a_foots_live_track_closes(cases):
    assert np.mean([position.closure_share(case) for case in cases("foot_openshoe")]) <= 0.003


def test_a_simulated_loop_ends_within_two_sigma_and_sigma_is_not_idle():
    placements = ("foot", "shank", "waist", "pocket", "hand")
    ends = [position.loop_misses(name, seed)[-1] for name in placements for seed in range(4)]
    miss_m, sigma_m, path_m = np.array(ends).T
    assert np.mean(miss_m <= 2 * sigma_m) >= 0.9
    assert np.median(sigma_m / path_m) < 0.08


def test_every_third_waypoint_leads_through_a_mall(cases):
    misses = np.vstack([position.waypoint_misses(case) for case in cases("hand_mall")[::3]])
    assert misses[:, 0].mean() <= 2.5
