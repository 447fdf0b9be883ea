"""Holds the figures of docs/accuracy.md, with the person left out, so that they cannot slip."""

import numpy as np
import pytest

from bench.accuracy import gps, held_out, stability
from bench.metrics import score
from known_faults import expecting_failures
from odograph._analysis.internals import internals

#: For each set, the most that an error may be, or (the least that a share may be).
HELD = {
    "waist_ipol": {
        "distance_%": 2.85,
        "stride_cm": 6.5,
        "matched_%": (98.5,),
        "contacts_f1": (0.99,),
        "contacts_ms": 21,
        "half_width_%": 11,
    },
    "waist_mobilised": {"distance_%": 8.6, "contacts_f1": (0.865,)},
    "waist_clinic": {"distance_%": 8.6},
    "waist_rtk": {"distance_%": 4.5},
    "waist_sle": {"distance_%": 5.2},
    "pocket_sle": {"distance_%": 5.6},
    "pocket_oxford": {"steps_%": 1.5},
    "chest_dsads": {
        "distance_%": 8,
        "phantom_m_per_min": 0.5,
        "recall_still_%": (99,),
        "recall_walk_%": (99,),
        "recall_run_%": (99,),
    },
    "waist_sisfall": {"phantom_m_per_min": 0.1, "recall_walk_%": (99,), "recall_run_%": (98,)},
    "chest_accad+chest_cmu": {
        "distance_%": 14.5,
        "contacts_f1": (0.945,),
        "recall_backward_%": (95,),
        "recall_right_%": (90,),
    },
    "chest_bandai": {"recall_backward_%": (83,), "recall_walk_%": (84,)},
}


@pytest.fixture(autouse=True)
def all_sets(cases):
    for name in "+".join([*HELD, "pocket_gps", "waist_felius"]).split("+"):
        cases(name)


@pytest.mark.parametrize("name", HELD)
def test_a_stranger(name):
    figures = score(held_out.uncalibrated(name, held_out.LeftOut("person")))
    for metric, limit in HELD[name].items():
        if isinstance(limit, tuple):
            assert figures[metric] >= limit[0], metric
        else:
            assert figures[metric] <= limit, metric


@pytest.mark.parametrize(
    ("name", "limit"),
    [("waist_felius", 2.5), ("waist_ipol", 2.7), ("waist_clinic", 7.4), ("pocket_sle", 3.2)],
)
def test_calibrated(name, limit):
    assert score(held_out.calibrated(name, held_out.LeftOut("person")))["distance_%"] <= limit


@pytest.mark.parametrize(
    ("band", "limit"), [("over 0.8", 4.1), ("0.5 to 0.8", 7.1), ("under 0.5", 18)]
)
def test_two_minute_walks(band, limit):
    batch, live = (
        score(
            held_out.in_band(
                held_out.uncalibrated("waist_felius", held_out.LeftOut("person"), refine=how), band
            )
        )
        for how in (True, False)
    )
    assert batch["distance_%"] <= limit
    assert live["distance_%"] <= batch["distance_%"] + 1.5
    assert min(batch["coverage_%"], live["coverage_%"]) >= 85


def test_slow_and_lopsided_steps_are_counted_or_reported(cases):
    results = [(case, case.analyze()) for case in cases("waist_felius")]
    errors = [held_out.step_error(c, walk) for c, walk in results if c.meta["speed_mps"] > 0.3]
    assert np.mean(errors) <= 0.02
    assert held_out.silent_losses(results) == []
    with internals({"body.gate.max_log_odds": 0}):  # No bout can open.
        blind = [(case, case.analyze()) for case, _ in results if case.meta["speed_mps"] < 0.5]
    assert held_out.silent_losses(blind) == []


def test_no_rotation_of_the_sensor_changes_the_distance(cases):
    chosen = [case for name in stability.SETS for case in cases(name)[::6]]
    assert max(both[1] for case in chosen if (both := stability.changes(case))) < 0.001


def test_pushing_off_is_seldom_taken_for_a_contact(cases):
    # The contacts metric looks only inside the true bouts, so it does not see these.
    early = [
        case.analyze().initial_contacts_s[0] < case.truth["initial_contacts_s"][0] - 0.25
        for case in cases("waist_ipol")
    ]
    assert np.mean(early) <= 0.2


def test_the_interval_covers():
    results = [
        result
        for name in held_out.SETS
        for result in held_out.uncalibrated(name, held_out.LeftOut("person"))
    ]
    assert 90 <= score(results)["coverage_%"] <= 98.8


def test_good_gps_calibrates_and_a_phones_does_no_harm(cases):
    for case in cases("waist_rtk"):
        own_track = "RTK" in case.meta["gps"]
        assert abs(gps.second_half_error(case)) <= 0.035
        if not own_track:
            aided, plain = gps.phone_gps_errors(case)
            assert aided <= plain + 1


@pytest.mark.parametrize(
    "walks",
    expecting_failures(
        ["a_run1 a_walk1 b_walk1", "a_walk2"],
        {"a_walk2": "the track misses by a fifth of the path, although all steps go forward"},
    ),
)
def test_the_track_holds_through_outages(cases, walks):
    chosen = [case for case in cases("pocket_gps") if case.path.stem in walks.split()]
    ours, held = np.median([error for case in chosen for error in gps.outage_errors(case)], axis=0)
    assert ours <= 0.105 < held
