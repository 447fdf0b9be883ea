"""A sweep of sensor and link faults over simulated walks, in batch and live.

A fault is either corrected, or it is reported and the interval or the warning owns up to the error.
"""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest

import odograph as og
from odograph._input.corrections import checked_recording
from odograph._simulate import Leg, simulate_course

PLACEMENTS = ("foot", "shank", "waist", "pocket", "chest")
RATE_HZ, ONSET_S = 100, 30
LAP = [Leg("walk", distance_m=15), Leg("walk", step_count=5, turn_deg=180)]


class Signal(NamedTuple):
    t: np.ndarray
    acc: np.ndarray
    gyr: np.ndarray

    def rows(self, chosen):
        return Signal(*(column[chosen] for column in self))

    def late(self, name, how):
        values = getattr(self, name).copy()
        values[self.t >= ONSET_S] = how(values[self.t >= ONSET_S])
        return self._replace(**{name: values})

    def at_onset(self, name, value):
        values = getattr(self, name).copy()
        values[ONSET_S * RATE_HZ] = value
        return self._replace(**{name: values})


@cache
def laps(placement):
    # This makes the waist's walker as long in the step as real people with that rise are.
    scale = 1.12 if placement == "waist" else 1.0
    course = [Leg("still", 3), *LAP * 4, Leg("still", 3)]
    rec = simulate_course(placement, course, length_scale=scale).recording
    return Signal(rec.t, rec.acc, rec.gyr)


def tracked(signal, placement, borders=()):
    tracker = og.Tracker(placement, rate_hz=RATE_HZ)
    parts = [signal.rows(slice(*ends)) for ends in pairwise([0, *borders, None])]
    steps = [tracker.push(part.acc, part.gyr, t=part.t) for part in parts]
    return tracker, np.concatenate([*steps, tracker.flush()])


def measured(signal, placement, live):
    """A `Tracker` or a `Walk`, and its steps."""
    if live:
        return tracked(signal, placement)
    walk = og.analyze(og.Recording(signal.acc, signal.gyr, t=signal.t), placement)
    return walk, walk.steps


@cache
def clean_m(placement, live):
    result, _ = measured(laps(placement), placement, live)
    assert not result.warnings
    return result.distance_m


def messages(result):
    return {warning.code: warning.message for warning in result.warnings}


def jitter(t):
    return np.sort(t + np.random.default_rng(0).uniform(0, 0.03, len(t)))


def over_a_link(signal, packet_rows, jitter_s, lost_share=0.04):
    """The rows that arrive, with their packet's stamp of arrival; and their true times."""
    rng = np.random.default_rng(0)
    packet = np.arange(len(signal.t)) // packet_rows
    count = packet[-1] + 1
    arrival_s = np.arange(count) * packet_rows / RATE_HZ + rng.uniform(0, jitter_s, count)
    kept = (rng.random(count) >= lost_share)[packet]
    stamped = signal._replace(t=np.maximum.accumulate(arrival_s)[packet])
    return stamped.rows(kept), signal.t[kept]


def resent(rows):
    packets = np.array_split(np.arange(rows), rows // 5)
    return np.concatenate([np.tile(each, 1 + (n % 20 == 7)) for n, each in enumerate(packets)])


#: Each fault, and the warnings of which one must name it.
CORRECTED = {
    "packets": (lambda s: s._replace(t=np.ceil(s.t / 0.08) * 0.08), {"uneven_stamps"}),
    "jitter": (lambda s: s._replace(t=jitter(s.t)), {"uneven_stamps"}),
    "a stamp far ahead": (lambda s: s.at_onset("t", 7e4), {"bad_stamp"}),
    "a stamp of zero": (lambda s: s.at_onset("t", 0), {"bad_stamp"}),
    "a restart": (lambda s: s.late("t", lambda t: t - t[0]), {"restart"}),
    "a clock that is set": (lambda s: s.late("t", lambda t: t + 1.7e9), {"restart"}),
    "a lossy link": (lambda s: over_a_link(s, 5, 0.02)[0], {"lost_samples"}),
    "a link that stalls": (
        lambda s: s._replace(t=np.where(s.t % 10 > 8, s.t // 10 * 10 + 10, s.t)),
        {"uneven_stamps"},
    ),
    "a clock that stops": (lambda s: s.late("t", lambda t: t[0]), {"uneven_stamps"}),
    "packets sent twice": (lambda s: s.rows(resent(len(s.t))), {"time_backward"}),
    "a gyroscope spike": (lambda s: s.at_onset("gyr", -30), {"spikes"}),
    "an accelerometer spike": (lambda s: s.at_onset("acc", 600), {"spikes"}),
    "short holes": (lambda s: s.rows(s.t % 9 < 8.85), {"lost_samples"}),
    "g": (lambda s: s._replace(acc=s.acc / 9.80665), {"acc_unit"}),
    "deg/s": (lambda s: s._replace(gyr=np.degrees(s.gyr)), {"gyr_unit", "gyroscope_mismatch"}),
    "g from midway": (lambda s: s.late("acc", lambda acc: acc / 9.80665), {"acc_unit"}),
    "axes rolled": (
        lambda s: s._replace(gyr=np.roll(s.gyr, 1, axis=1)),
        {"gyr_axes", "gyroscope_mismatch"},
    ),
    "a bias": (lambda s: s._replace(gyr=s.gyr + np.array([0.1, -0.12, 0.08])), None),
}
REPORTED = {
    "a stuck axis": (lambda s: s.late("acc", lambda a: a * [1, 0, 1] + [0, 39.2, 0]), "stuck_axis"),
    "a held gyroscope": (
        lambda s: s._replace(gyr=s.gyr[np.arange(len(s.t)) // 25 * 25]),
        "held_values",
    ),
    "a dying gyroscope": (lambda s: s.late("gyr", lambda g: g / 500), "gyroscope_mismatch"),
    "a falling rate": (
        lambda s: s.rows((s.t < ONSET_S) | (np.arange(len(s.t)) % 16 == 0)),
        "rate_mismatch",
    ),
    "a gap": (lambda s: s.rows(abs(s.t - ONSET_S - 5) > 5), "gap"),
    "an accelerometer that dies": (
        lambda s: s.late("acc", lambda a: np.random.default_rng(0).normal(s.acc[0], 0.02, a.shape)),
        "frozen",
    ),
    "a dead sensor": (lambda s: s.late("acc", np.zeros_like).late("gyr", np.zeros_like), "frozen"),
}
everywhere = pytest.mark.parametrize("placement", PLACEMENTS)
both_ways = pytest.mark.parametrize("live", [False, True], ids=["batch", "live"])


@everywhere
@both_ways
@pytest.mark.parametrize("name", CORRECTED)
def test_a_fault_that_can_be_known_is_corrected(name, placement, live):
    spoil, codes = CORRECTED[name]
    result, steps = measured(spoil(laps(placement)), placement, live)
    within = 0.05 if placement in ("foot", "shank") else 0.1
    assert result.distance_m == pytest.approx(clean_m(placement, live), rel=within)
    assert steps["length_m"].max() <= 1.5
    assert codes & set(messages(result)) if codes else not result.warnings


@everywhere
@both_ways
@pytest.mark.parametrize("axis", range(3))
def test_a_flipped_axis_costs_little_even_where_it_goes_unseen(axis, placement, live):
    signal = laps(placement)
    flipped = signal._replace(gyr=signal.gyr * (1 - 2 * np.eye(3)[axis]))
    result, _ = measured(flipped, placement, live)
    # Live, the strides of the turn that shows the fault are already out.
    within = 0.05 if placement in ("foot", "shank") and not live else 0.1
    assert result.distance_m == pytest.approx(clean_m(placement, live), rel=within)


@everywhere
@both_ways
@pytest.mark.parametrize("name", REPORTED)
def test_any_other_fault_is_named_and_inside_the_interval(name, placement, live):
    spoil, code = REPORTED[name]
    result, steps = measured(spoil(laps(placement)), placement, live)
    low_m, high_m = result.distance_interval_m
    assert low_m <= clean_m(placement, live) <= high_m
    assert steps["length_m"].max(initial=0) <= 2.5
    assert "gravity_size" not in messages(result)
    onset_s = float(re.search(r"(?:from|between) ([\d.]+) s", messages(result)[code])[1])
    assert onset_s == pytest.approx(0 if name == "a held gyroscope" else ONSET_S, abs=5)


@pytest.mark.parametrize("placement", ["foot", "waist"])
@pytest.mark.parametrize("name", [*CORRECTED, *REPORTED])
def test_the_chunks_of_a_faulty_signal_change_nothing(name, placement):
    signal = (CORRECTED | REPORTED)[name][0](laps(placement))
    borders = np.unique(np.random.default_rng(0).integers(1, len(signal.t), 300))
    (whole, steps), (cut, same) = tracked(signal, placement), tracked(signal, placement, borders)
    assert steps.tobytes() == same.tobytes()
    assert messages(whole) == messages(cut)
    assert whole.distance_interval_m == cut.distance_interval_m


@everywhere
def test_a_day_of_rest_changes_nothing_about_its_walks(placement):
    walk, rng = laps(placement), np.random.default_rng(0)
    both = np.hstack([walk.acc, walk.gyr])
    rest = rng.normal(both[:200].mean(axis=0), both[:200].std(axis=0), (3 * 3600 * RATE_HZ, 6))
    day = np.vstack([rest, both, rest, both, rest, both]) + np.array([0, 0, 0, 0.01, -0.02, 0.015])
    found = og.analyze(og.Recording(day[:, :3], day[:, 3:], rate_hz=RATE_HZ), placement)
    assert found.bouts["distance_m"] == pytest.approx([clean_m(placement, False)] * 3, rel=0.025)
    assert not found.warnings


@everywhere
def test_a_tracker_has_the_interval_of_an_analysis_without_look_ahead(placement):
    signal = laps(placement)
    walk = og.analyze(og.Recording(signal.acc, signal.gyr, t=signal.t), placement, refine=False)
    interval_m = tracked(signal, placement)[0].distance_interval_m
    assert interval_m == pytest.approx(walk.distance_interval_m)
    assert interval_m[0] < walk.distance_m < interval_m[1]


def test_an_interval_of_zero_is_for_a_wearer_who_did_not_walk():
    standing = laps("foot").rows(slice(250))
    assert measured(standing, "foot", False)[0].distance_interval_m == (0, 0)
    t = np.arange(30 * RATE_HZ) / RATE_HZ
    swaying = np.random.default_rng(0).normal((0, 0, 9.81), 0.02, (len(t), 3))
    swaying[:, 0] += 1.5 * np.sin(2 * np.pi * t)
    walk = og.analyze(og.Recording(swaying, t=t), "waist")
    assert walk.distance_m == 0
    assert walk.distance_interval_m[1] > 25
    duration_s = float(re.search(r"for ([\d.]+) s", messages(walk)["uncounted_motion"])[1])
    assert duration_s == pytest.approx(30, abs=4)


@everywhere
@both_ways
@pytest.mark.parametrize(("rows", "within"), [(2, 0.02), (3, 0.02), (6, 0.03)])
@pytest.mark.parametrize(("sensor", "value"), [("acc", 600), ("gyr", -30)])
def test_a_short_burst_of_spikes_is_bridged(sensor, value, rows, within, placement, live):
    signal = laps(placement)
    values = getattr(signal, sensor).copy()
    # The bursts come at every phase of the checks' windows, from the second row on.
    values[(np.arange(len(values)) - 1) % 399 < rows, 1] = value
    result, _ = measured(signal._replace(**{sensor: values}), placement, live)
    assert result.distance_m == pytest.approx(clean_m(placement, live), rel=within)
    assert set(messages(result)) == {"spikes"}


@both_ways
def test_a_gyroscope_that_is_off_for_a_while_does_not_change_the_size_of_gravity(live):
    course = [Leg("walk", distance_m=45, speed_mps=1.9)]
    rec = simulate_course("foot", course).recording
    gyr = np.where((abs(rec.t - 12) < 5)[:, None], 0.0, rec.gyr)
    result, _ = measured(Signal(rec.t, rec.acc, gyr), "foot", live)
    assert "no_gyroscope" in messages(result)
    assert "gravity_size" not in messages(result)


@both_ways
def test_a_first_stamp_that_is_ahead_is_spoilt_and_no_restart(live):
    signal = laps("foot")
    result, _ = measured(signal._replace(t=np.r_[100, signal.t[1:]]), "foot", live)
    assert set(messages(result)) == {"bad_stamp"}
    assert result.distance_m == pytest.approx(clean_m("foot", live), rel=1e-3)


def test_a_tracker_that_never_gets_a_number_says_so():
    signal = laps("waist")
    tracker, _ = tracked(signal._replace(acc=signal.acc * np.nan), "waist")
    assert "from 0 s" in messages(tracker)["gap"]
    assert tracker.distance_interval_m[1] > clean_m("waist", True)


@both_ways
def test_a_gyroscope_that_freezes_at_the_size_of_gravity_is_no_swap(live):
    signal = laps("waist").late("gyr", lambda gyr: 0 * gyr + [0.6, 0.6, 0.5])
    result, _ = measured(signal.late("acc", lambda acc: acc - acc.mean(axis=0)), "waist", live)
    assert "swapped_sensors" not in messages(result)


@both_ways
@everywhere
@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_range_that_changes_midway_is_rescaled(factor, placement, live):
    result, _ = measured(laps(placement).late("acc", lambda acc: factor * acc), placement, live)
    assert result.distance_m == pytest.approx(clean_m(placement, live), rel=0.1 if live else 0.03)
    assert "gravity_size" in messages(result)


@both_ways
@pytest.mark.parametrize("placement", ["foot", "shank"])
def test_packets_that_are_lost_from_the_start_stay_holes(placement, live):
    signal = laps(placement)
    packet = np.arange(len(signal.t)) // 10
    arrived = signal._replace(t=0.1 * packet).rows(packet % 17 != 5)
    result, _ = measured(arrived, placement, live)
    assert result.distance_m == pytest.approx(clean_m(placement, live), rel=0.05)
    lost_s = float(re.search(r"for ([\d.]+) s", messages(result)["lost_samples"])[1])
    assert lost_s == pytest.approx(signal.t[-1] / 17, rel=0.2)


@pytest.mark.parametrize(("packet_rows", "jitter_s"), [(2, 0.01), (5, 0.03), (10, 0.05)])
def test_lost_packets_are_placed_despite_jitter(packet_rows, jitter_s):
    arrived, true_s = over_a_link(laps("shank"), packet_rows, jitter_s)
    rec = checked_recording(og.Recording(arrived.acc, arrived.gyr, t=arrived.t))
    wrong = np.abs(np.diff(rec.t) - np.diff(true_s)) > 0.5 / RATE_HZ
    assert wrong.sum() <= 0.1 * np.count_nonzero(np.diff(true_s) > 1.5 / RATE_HZ)
    assert np.median(np.diff(rec.t)) == pytest.approx(1 / RATE_HZ, rel=0.002)


@both_ways
def test_a_link_that_skips_a_turn_has_lost_nothing(live):
    signal = laps("shank")
    sent_s = np.ceil((signal.t // 0.05 + 1) * 0.05 / 0.045) * 0.045
    result, _ = measured(signal._replace(t=sent_s), "shank", live)
    assert result.distance_m == pytest.approx(clean_m("shank", live), rel=0.02)


@both_ways
@everywhere
@pytest.mark.parametrize(
    ("code", "spoil"),
    [("no_gyroscope", lambda gyr: gyr * np.nan), ("frozen", lambda gyr: 0 * gyr + gyr[0])],
)
def test_off_the_leg_the_accelerometer_goes_on_alone(code, spoil, placement, live):
    signal = laps(placement)
    result, _ = measured(signal.late("gyr", spoil), placement, live)
    assert re.match(rf"The gyroscope .* from {ONSET_S} s to ", messages(result)[code])
    if placement in ("foot", "shank"):
        assert result.distance_m < clean_m(placement, live) < result.distance_interval_m[1]
    else:
        without = og.analyze(og.Recording(signal.acc, t=signal.t), placement, refine=not live)
        both_m = (without.distance_m, clean_m(placement, live))
        assert 0.95 * min(both_m) < result.distance_m < 1.05 * max(both_m)
        assert "gap" not in messages(result)


@both_ways
def test_a_restart_is_no_gap_but_a_second_of_lost_rows_is(live):
    signal = laps("foot").late("t", lambda t: t - t[0])
    assert [each.code for each in measured(signal, "foot", live)[0].warnings] == ["restart"]
    result, _ = measured(signal.rows(np.r_[:1001, 1100 : len(signal.t)]), "foot", live)
    assert "from 10 s to 11 s" in messages(result)["gap"]


@pytest.mark.parametrize(("counts_per_s", "unit"), [(1e3, "milli"), (1e6, "micro")])
def test_a_tracker_reads_stamps_in_another_unit(counts_per_s, unit):
    signal = laps("foot")
    tracker, steps = tracked(signal._replace(t=signal.t * counts_per_s), "foot", range(1, 200))
    assert list(messages(tracker)) == ["time_unit"]
    assert unit in messages(tracker)["time_unit"]
    np.testing.assert_allclose(steps["end_s"], tracked(signal, "foot")[1]["end_s"], atol=1e-6)


@pytest.mark.parametrize("placement", ["foot", "waist"])
@pytest.mark.parametrize("start_s", [20.3, 21.3, 22.3, 23.3])
def test_ten_seconds_in_another_unit_are_restored_to_the_row(start_s, placement):
    signal = laps(placement)
    in_g = (signal.t > start_s) & (signal.t < start_s + 10)
    acc = np.where(in_g[:, None], signal.acc / 9.80665, signal.acc)
    walk, _ = measured(signal._replace(acc=acc), placement, False)
    assert walk.distance_m == pytest.approx(clean_m(placement, False), rel=1e-6)
    assert f"from {start_s} s until {start_s + 10} s" in messages(walk)["acc_unit"]


@both_ways
def test_two_seconds_in_another_unit_are_reported(live):
    signal = laps("waist")
    acc = np.where((abs(signal.t - 28) < 1)[:, None], signal.acc / 9.80665, signal.acc)
    result, _ = measured(signal._replace(acc=acc), "waist", live)
    assert "from 24 s to 32 s" in messages(result)["not_si_acc"]


@both_ways
@pytest.mark.parametrize("placement", ["waist", "pocket"])
def test_axes_that_change_midway_are_not_blamed_throughout(placement, live):
    signal = laps(placement).late("gyr", lambda gyr: np.roll(gyr, 1, axis=1))
    found = messages(measured(signal, placement, live)[0])
    blamed = [found[code] for code in ("gyr_axes", "gyroscope_mismatch") if code in found]
    assert blamed
    for message in blamed:
        assert float(re.search(r"([\d.]+) s", message)[1]) > ONSET_S - 4
