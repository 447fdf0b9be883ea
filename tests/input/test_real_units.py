"""The unit checks leave real recordings alone, and catch the mistakes that are put into them.

Mistakes go into every third walk of each set. `python -m bench.accuracy.unit_checks` tries all.
"""

import pytest

import odograph as og
from bench import datasets
from bench.accuracy import unit_checks
from known_faults import known_fault

SETS = datasets.set_names() or ["foot_llio"]
UNTOUCHED = "untouched"

#: Each cause, with the recordings and the mistakes in which it shows.
NO_GRAVITY = ["no gravity", "no gravity, in g"]
FAULTS = {
    "running that clips the accelerometer at 2 g lowers the measured gravity to 7.5 or 7.8 m/s2": {
        "hand_inria/p1_hand_running_nexus5": [UNTOUCHED, "acc in counts"],
        "pocket_inria/p1_pocket_running_nexus5": ["acc in counts"],
    },
    "running leaves too little of gravity, once levelled, to bear out a swap": {
        "pocket_inria/p1_pocket_running_iphone5": ["swapped"],
        "hand_inria/p1_hand_running_nexus5": ["swapped, in g and deg/s"],
        "pocket_inria/p1_pocket_running_nexus5": ["swapped, in g and deg/s"],
    },
    "in gentle walking, a gyroscope that reads 57 times too little is not checked": dict.fromkeys(
        [
            *("hand_advio/x_03", "wrist_dsads/p2_a10_walk"),
            *("thigh_marpino/young20180518n2_left", "thigh_marpino/young20180713n6_left"),
            *("waist_felius/s2524p_1", "waist_felius/s2821z_2", "waist_felius/s4690p_1"),
        ],
        ("gyr converted twice",),
    ),
    "a swinging wrist's mean acceleration of 1.2 g is taken for gravity": {
        "wrist_bangle/p1_walking_02": ["acc times g", "acc in counts"],
    },
    "what a rough removal leaves of gravity is taken for gravity in g": {
        "foot_openshoe/loop02": NO_GRAVITY[:1],
        "waist_sisfall/se05_d01_walk": NO_GRAVITY[:1],
        **{f"wrist_bangle/p1_walking_0{number}": NO_GRAVITY[:1] for number in range(3)},
    },
    "the watch's rate does fall to 10 Hz for four seconds, which `rate_mismatch` reports": {
        "wrist_bangle/p1_driving_06": [UNTOUCHED],
    },
}
KNOWN = {
    (name, mistake): cause
    for cause, recordings in FAULTS.items()
    for name, mistakes in recordings.items()
    for mistake in mistakes
}


@pytest.mark.parametrize("name", SETS)
def test_no_check_fires_on_a_real_recording(cases, name):
    found = {
        case.name: fault
        for case in cases(name)
        if (case.name, UNTOUCHED) not in KNOWN and (fault := unit_checks.false_alarm(case))
    }
    assert found == {}


# The walks of shank_vermont last a few seconds, which is too short to show a mistake.
@pytest.mark.parametrize("name", [name for name in SETS if name != "shank_vermont"])
def test_mistakes_in_real_recordings_are_corrected_or_refused(cases, name):
    walks = unit_checks.walks(cases(name))[::3]
    assert walks
    found = {
        (case.name, mistake): fault
        for case in walks
        for mistake, trial in unit_checks.mistakes_for(case).items()
        if (case.name, mistake) not in KNOWN and (fault := trial(case.recording))
    }
    assert found == {}


@pytest.mark.parametrize(
    ("name", "mistake"), [pytest.param(*key, marks=known_fault(c)) for key, c in KNOWN.items()]
)
def test_a_case_that_is_known_to_go_wrong(cases, name, mistake):
    (case,) = (case for case in cases(name.split("/")[0]) if case.name == name)
    if mistake == UNTOUCHED:
        assert unit_checks.false_alarm(case) is None
    else:
        assert unit_checks.mistakes_for(case)[mistake](case.recording) is None


@pytest.mark.parametrize("walk", ["p3_a10_walk", "p5_a09_walk", "p5_a10_walk"])
@pytest.mark.parametrize("axis", range(3))
def test_a_flipped_gyroscope_axis_on_a_thigh_is_put_right(cases, walk, axis):
    (rec,) = (case.recording for case in cases("thigh_dsads") if case.path.stem == walk)
    gyr = rec.gyr.copy()
    gyr[:, axis] *= -1
    flipped = og.analyze(og.Recording(rec.acc, gyr, t=rec.t), "thigh")
    clean = og.analyze(og.Recording(rec.acc, rec.gyr, t=rec.t), "thigh")
    assert "gyr_axes" in {warning.code for warning in flipped.warnings}
    assert flipped.distance_m == pytest.approx(clean.distance_m, rel=1e-3)
