"""The track's direction on real phones. bench/accuracy/heading.py prints these figures."""

import numpy as np

from bench.accuracy import heading
from bench.accuracy._splice import splice


def test_the_compass_steers_through_a_mall_whatever_its_offset(cases):
    figures = heading.compass_figures(cases("hand_mall")[::2], offset_ut=heading.OFFSET_UT)
    assert figures["end_%"] <= 15
    assert figures["worst_deg"] < 30
    assert figures["refused"] == 0


def test_the_track_follows_the_walker_in_each_way_of_carrying(cases):
    recorded = cases("hand_inria") + cases("pocket_inria")
    for carry in ("texting", "calling", "swinging", "front", "back"):
        own = [case for case in recorded if case.meta["carry"] == carry]
        assert heading.compass_figures(own)["error_deg"] < 22


def test_forward_steps_in_a_pocket_go_forward(cases):
    assert heading.astray_share(cases("pocket_gps")) < 0.005


def test_a_phone_that_is_turned_in_the_hand_does_not_turn_the_track(cases):
    walks = [heading.walked_of(case) for case in cases("hand_mall")[::6]]
    turned = [splice(walked, 30, walked.turned(90), 30, heading.SIDE_S) for walked in walks]
    assert np.median([heading.jump_deg(walked, "hand") for walked in turned]) < 20
