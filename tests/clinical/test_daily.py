"""Wear time, peak cadence and the Mobilise-D outcomes."""

import dataclasses
import json
import statistics
from datetime import datetime, timedelta, timezone
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import odograph as og
from bench.accuracy._assembled import Assembly, G, Part
from odograph._base.clock import clock_texts
from odograph._clinical.daily import daily_summary, with_day_warnings
from odograph._clinical.walking_bouts import walking_bouts
from odograph._types.tables import make_table
from odograph.cli import main
from odograph.cli._summary import day_rows
from odograph.views.report import page_html

RATE_HZ = 20
HOUR_S = 3600
BERLIN = ZoneInfo("Europe/Berlin")
MORNING, EVENING = datetime(2024, 5, 1, 9), datetime(2024, 5, 1, 22, 30)


@cache
def stroll():
    return og.simulate("waist", duration_s=60)[0]


@cache
def short_walk():
    return og.analyze(stroll(), "waist")


def assembled(plan, start):
    """From words such as "sit 1, walk, table 3", with the hour at which each part ends."""
    parts = [
        Part(kind, float(until[0]) * HOUR_S) if until else Part(kind, recording=stroll())
        for kind, *until in map(str.split, plan.split(","))
    ]
    assembly = Assembly(parts, RATE_HZ)
    return og.analyze(assembly.recording(start_time=start), "waist"), assembly


@pytest.mark.parametrize(
    ("plan", "start"),
    [
        ("sit 0.4, walk, table 1.9, sit 2.3", MORNING),
        ("walk, idle 2.5, walk", MORNING),
        ("table 1.5", MORNING),
        ("walk, sleep 5, walk", MORNING),
        ("sit 0.2, walk, still_sleep 8, walk, sit 8.2", EVENING),
        ("walk, sit 1, walk, table 3, walk", EVENING),
        ("sit 0.1, table 2.5, table 7, walk", EVENING),
        ("table 2", EVENING),
        ("table 3, sit 4.5, table 9", MORNING),
        ("table 1.5, walk, table 3", MORNING),
    ],
)
def test_wear_is_right_to_minutes(plan, start):
    walk, assembly = assembled(plan, start)
    assert og.daily(walk)["wear_h"].sum() * HOUR_S == pytest.approx(
        assembly.worn_s(0, np.inf), abs=240
    )
    assert "frozen" not in [warning.code for warning in walk.warnings]


def non_wear_by_the_rule(acc):
    """For each minute, as GGIR would find it with a step of one minute."""
    minutes = acc[:: RATE_HZ // 5].reshape(-1, 300, 3) / G
    found = np.zeros(len(minutes), bool)
    for first in range(len(minutes) - 59):
        window = minutes[first : first + 60].reshape(-1, 3)
        still = (window.std(axis=0) < 0.013) & (np.ptp(window, axis=0) < 0.15)
        found[first : first + 60] |= still.sum() >= 2
    return found


def test_the_core_follows_the_published_rule():
    random = np.random.default_rng(0)
    sds_g = [(0.012,) * 3, (0.03,) * 3, (0.012, 0.03, 0.004), (0.03,) * 3, (0.014, 0.014, 0.004)]
    sds_g = np.repeat([*sds_g, (0.03,) * 3, (0.004,) * 3, (0.004,) * 3], 70 * 60 * RATE_HZ, axis=0)
    acc = G * (random.normal(0, sds_g) + np.array([0, 0, 1]))
    acc[-50 * 60 * RATE_HZ :][:8, :2] += 0.2 * G  # Only the range shows this.
    spans = og.analyze(og.Recording(acc, rate_hz=RATE_HZ), "waist")._non_wear
    wanted = non_wear_by_the_rule(acc)
    edges_s = 60.0 * np.flatnonzero(np.diff(np.r_[0, wanted, 0]))
    assert len(spans) == 3
    assert np.ravel(spans[["start_s", "end_s"]].tolist()) == pytest.approx(edges_s, abs=0.1)


@pytest.mark.parametrize(
    ("breaths_per_min", "noise_s", "spans"),
    [(11, 0.01, 0), (15, 0.01, 0), (19, 0.01, 0), (0, 0.4, 1), (0, 1.0, 1), (0, 100.0, 1)],
)
def test_breathing_is_wear_and_coloured_noise_is_not(breaths_per_min, noise_s, spans):
    t = np.arange(0, 3700, 1 / RATE_HZ)
    white = np.random.default_rng(0).normal(size=(len(t), 3))
    noise = lfilter([1], [1, -np.exp(-1 / RATE_HZ / noise_s)], white, axis=0)
    breath = np.outer(np.sin(2 * np.pi * breaths_per_min / 60 * t), [0.004, 0, 0])
    acc = G * (0.004 * noise / noise.std() + breath + np.array([0, 0, 1]))
    assert len(og.analyze(og.Recording(acc, t=t), "waist")._non_wear) == spans


@pytest.mark.parametrize(("tilt_rad", "wear_h"), [(0.0, 0.5), (0.05, 4.5)])
def test_a_knock_at_night_is_no_turn_in_bed(tilt_rad, wear_h):
    random = np.random.default_rng(0)
    t_h = np.arange(0, 4.5 * HOUR_S, 1 / RATE_HZ) / HOUR_S
    moves = (t_h < 0.25) | (t_h > 4.25) | (np.abs(t_h - 2.25) < 1 / HOUR_S)
    acc = random.normal([0, 0, 1], np.where(moves, 0.1, 0.004)[:, None])
    acc[t_h > 2.25, 0] += tilt_rad
    start = datetime(2024, 5, 1, 0, 30)
    walk = og.analyze(og.Recording(G * acc, rate_hz=RATE_HZ, start_time=start), "waist")
    assert og.daily(walk)["wear_h"] == pytest.approx([wear_h], abs=0.05)


def test_the_terminal_tells_non_wear_from_rest(tmp_path, capsys):
    t = np.arange(0, 3900, 1 / RATE_HZ)
    rows = np.column_stack([t, np.random.default_rng(0).normal([0, 0, G], 0.03, (len(t), 3))])
    for count, shown in ((len(t), True), (1000, False)):
        np.savetxt(tmp_path / "a.csv", rows[:count], "%.3f", ",", header="t,ax,ay,az")
        main(["analyze", str(tmp_path / "a.csv"), "--placement", "waist"])
        assert ("not worn   65 min" in capsys.readouterr().out) == shown


def test_a_gap_is_no_wear_and_no_window_spans_it():
    t = np.r_[0 : 2400 : 1 / RATE_HZ, 6000 : 8400 : 1 / RATE_HZ]
    acc = np.random.default_rng(0).normal([0, 0, G], 0.03, (len(t), 3))
    walk = og.analyze(og.Recording(acc, t=t, start_time=MORNING), "waist")
    assert og.daily(walk)["wear_h"] == pytest.approx([4800 / HOUR_S], abs=0.001)


def made(strides, start=MORNING, duration_s=HOUR_S, non_wear_s=()):
    """A walk from rows of start, end and length, each of which is a step and a stride."""

    def table(rows, *names):
        return make_table(dict(zip(names, np.reshape(rows, (-1, len(names))).T * 1.0, strict=True)))

    rows = table(strides, "start_s", "end_s", "length_m")
    return dataclasses.replace(
        short_walk(),
        start_time=start,
        duration_s=duration_s,
        steps=rows,
        strides=rows,
        motion=table([0, duration_s], "start_s", "end_s"),
        _non_wear=table(non_wear_s, "start_s", "end_s"),
    )


def run_of(start_s, count, time_s=1.0, length_m=1.2):
    return [(start_s + i * time_s, start_s + (i + 1) * time_s, length_m) for i in range(count)]


@given(st.lists(st.tuples(*map(st.sampled_from, ([0, 0, 0, 30, 31], [2, 9, 30, 31], [15, 90])))))
def test_bouts_equal_those_of_a_plain_loop(draws):
    """Breaks and durations are in tenths of a second, and lengths in centimetres."""
    strides, groups, end, last_end = [], [], 7, -100
    for pause, time, length in draws:
        start, end = end + pause, end + pause + time
        strides.append((start / 10, end / 10, length / 100))
        if 2 < time <= 30 and length > 15:
            groups += [[]] * (start - last_end > 30)
            groups[-1].append(strides[-1])
            last_end = end
    wanted = [
        (rows[0][0], rows[-1][1], statistics.mean(m / (b - a) for a, b, m in rows))
        for rows in groups
        if len(rows) >= 4
    ]
    found = walking_bouts(made(strides))[["start_s", "end_s", "walking_speed_mps"]]
    assert np.ravel(found.tolist()) == pytest.approx(np.ravel(wanted))


def test_outcomes_and_peak_cadence_of_a_known_day():
    runs = (run_of(0.5, 10), run_of(60.5, 30), run_of(180.25, 200, 0.5, 0.9), run_of(600, 40))
    day = og.daily(made([stride for run in (*runs, run_of(900, 3)) for stride in run]))[0]
    counts = [day[f"wb_{kind}__count"] for kind in ("all", "10_30", "10", "30", "60")]
    assert counts == [4, 1, 3, 2, 1]
    assert day["total_walking_duration_min"] == 3
    assert day["wb_all__n_raw_initial_contacts__sum"] == 280
    assert day["wb_all__duration_s__avg"] == 35
    assert day["wb_30__walking_speed_mps__avg"] == pytest.approx(1.5)
    assert day["wb_30__walking_speed_mps__p90"] == pytest.approx(1.74)
    assert day["wb_30__walking_speed_mps__var"] == pytest.approx(0.6 / 2**0.5 / 1.5)
    assert day["wb_30__cadence_spm__avg"] == pytest.approx(180)
    assert day["peak_1min_cadence_per_min"] == 119
    assert day["peak_30min_cadence_per_min"] == pytest.approx(283 / 30)


def three_days():
    """Summer time ends on the second, and the third is spent on the table from 19:00 on."""
    strides = [*run_of(9 * HOUR_S, 100), *run_of(34 * HOUR_S, 20), *run_of(60 * HOUR_S, 500)]
    start = datetime(2024, 10, 25, 22, tzinfo=timezone.utc)
    return made(strides, start, 73 * HOUR_S, [68 * HOUR_S, 73 * HOUR_S])


def test_only_valid_days_are_averaged_also_when_summer_time_ends():
    days = og.daily(three_days(), "Europe/Berlin")
    assert days[["date", "wear_h", "waking_wear_h", "valid_day"]].tolist() == [
        ("2024-10-26", 24, 15, True),
        ("2024-10-27", 25, 15, True),
        ("2024-10-28", 19, 12, False),
    ]
    mean = json.loads(json.dumps(daily_summary(days), allow_nan=False))
    assert (mean["valid_days"], mean["step_count"], mean["wb_30__count"]) == (2, 60, 0.5)
    assert mean["wb_30__stride_length_m__avg"] == pytest.approx(1.2)
    assert day_rows(days)[-1][:3] == ("mean", "72.0 m", "60")
    few, idle = with_day_warnings(three_days(), days, True).warnings
    assert (few.code, idle.code) == ("few_valid_days", "idle_days")
    assert "1 valid day with under 100 steps, first 2024-10-27" in idle.message


def test_the_page_shows_wear_and_walking_of_each_day():
    walk = assembled("walk, sit 1, table 3.5", MORNING)[0]
    html = page_html(walk)
    assert all(words in html for words in ("Wed 2024-05-01", "1.0 h worn", "Daily outcomes"))
    assert "Day 1" in page_html(dataclasses.replace(walk, start_time=None))


def test_what_cannot_be_known_is_refused_or_nan():
    with pytest.raises(og.InputError, match="date"):
        og.daily(short_walk())
    with pytest.raises(og.InputError, match="not Recording"):
        og.daily(stroll())
    with pytest.raises(og.InputError, match="time zone"):
        og.daily(made([]), "Mars/Olympus")
    day = og.daily(dataclasses.replace(made([]), _non_wear=None))[0]
    assert np.isnan(day["wear_h"]) and not day["valid_day"] and day["wb_all__count"] == 0
    assert np.isnan(og.daily(assembled("walk", MORNING)[0])["wb_all__n_turns__sum"]).all()


@given(
    st.lists(st.integers(0, 400 * 86_400)), st.sampled_from([BERLIN, ZoneInfo("Asia/Kathmandu")])
)
def test_clock_times_equal_those_of_datetime(seconds, zone):
    start = datetime(2024, 3, 31, 0, 59, 58, 250_000, timezone.utc)
    wanted = [(start + timedelta(seconds=s)).astimezone(zone) for s in seconds]
    assert clock_texts(start.astimezone(zone), np.array(seconds, float)) == [
        moment.isoformat(timespec="milliseconds") for moment in wanted
    ]
