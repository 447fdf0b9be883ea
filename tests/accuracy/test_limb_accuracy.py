"""Holds the shipped models' figures for what is carried or worn on a limb.

They are in sample, so they guard the constants. docs/accuracy.md has the errors on strangers.
"""

import pytest

from bench.accuracy import held_out
from bench.metrics import score

#: The most that each error may be, in per cent or metres a minute.
LIMITS = {
    "thigh_sle": {"distance_%": 6},
    "thigh_marpino": {"distance_%": 5},
    "arm_sle": {"distance_%": 6},
    "hand_mall": {"distance_%": 7},
    "hand_sle": {"distance_%": 8},
    "bag_sle": {"distance_%": 10},
    "hand_inria": {"distance_%": 12},
    "wrist_dsads": {"distance_%": 13, "phantom_m_per_min": 3},
    "phone_oxford": {"steps_%": 1.5},
}


@pytest.mark.parametrize("name", LIMITS)
def test_the_error_and_the_interval(cases, name):
    figures = score((case, case.analyze()) for case in cases(name))
    for metric, limit in LIMITS[name].items():
        assert figures[metric] <= limit, metric
    assert "distance_%" not in figures or figures["coverage_%"] >= 85


def test_a_watch_counts_walks_and_neither_desk_nor_vehicle(cases):
    results = [(case, case.analyze()) for case in cases("wrist_bangle")]
    assert max(held_out.idle_steps_per_hour(results).values()) <= 40
    assert score(results)["steps_%"] <= 6
