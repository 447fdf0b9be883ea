"""`stream --state`, the eviction of devices, and position."""

import json
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from exports import G, clean, text
from odograph.cli import main
from odograph.live import _store
from streams import TABLE, assert_walk, codes, live_steps, other_walk, posix, post, pushes

FIXTURE = Path(__file__).parents[1] / "fixtures" / "stream_state_format_1"
HTTP = "http://127.0.0.1:0"


@pytest.fixture
def run(tmp_path, capsys):
    """The command in this process, on a file: its lines, and what it says on stderr."""

    def command(content, *flags, status=0, state=True):
        (tmp_path / "rows.txt").write_text(content)
        words = [str(tmp_path / "rows.txt"), "--placement", "waist", *map(str, flags)]
        assert main(["stream", *words, *["--state", str(tmp_path / "state")] * state]) == status
        out, errors = capsys.readouterr()
        return [json.loads(line) for line in out.splitlines()], errors

    return command


def assert_whole(lines, device=None, within=0):
    """Each step of TABLE was written once, and the last totals count them all."""
    own = [line for line in lines if line["device"] == device]
    steps, wanted = [line for line in own if "length_m" in line], live_steps()
    assert len(steps) == own[-1]["step_count"] == pytest.approx(len(wanted), abs=within)
    assert np.diff([step["end_s"] for step in steps]).min() > 0.3
    assert own[-1]["distance_m"] == pytest.approx(sum(step["length_m"] for step in steps), rel=1e-3)
    wanted_m = wanted["length_m"].sum()
    assert own[-1]["distance_m"] == pytest.approx(wanted_m, abs=0.01 * wanted_m + within)


@posix
@pytest.mark.parametrize("every_s", [0.1, 1000])
def test_a_kill_in_mid_walk_loses_and_repeats_no_step(stream, tmp_path, every_s):
    flags = ("--state", tmp_path, "--state-every", every_s, "--heartbeat", 0.05, "--silence", 0)
    lines = []
    for part in np.split(TABLE, [1130, 1910]):
        gateway = stream(*flags)
        # The sensor runs on, so only the first run sees its header.
        gateway.send("" if lines else "gx,gy,gz,t,ax,ay,az\n")
        for rows in np.array_split(part, 3):
            gateway.send(text("", rows[:, [4, 5, 6, 0, 1, 2, 3]]))
            gateway.has_taken(rows[-1, 0])
        is_last = part[-1, 0] == TABLE[-1, 0]
        lines += gateway.end() if is_last else gateway.end(signal.SIGKILL, -signal.SIGKILL)
    assert_whole(lines)
    assert lines[-1]["duration_s"] == pytest.approx(29.99)
    assert lines[-1]["warnings"] == []
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "device.json",
        "headers.json",
        "lock",
    ]


@posix
def test_a_batch_that_is_sent_again_after_a_kill_counts_once(stream, tmp_path):
    messages, flags = pushes(), (HTTP, "--state", tmp_path, "--heartbeat", 0.05, "--silence", 0)
    first = stream(*flags)
    port = first.port()
    assert [post(port, message)[0] for message in messages[:15]] == [200] * 15
    first.has_taken(14.99, "phone")
    lines = first.end(signal.SIGKILL, -signal.SIGKILL)
    second = stream(*flags)
    port = second.port()
    assert [post(port, message)[0] for message in messages[13:]] == [200] * 17
    assert_whole(lines + second.end(), "phone")


@pytest.mark.parametrize(
    ("later", "duration_s", "code"),
    [(clean(TABLE + np.r_[40, np.zeros(6)]), 69.99, "gap"), (clean(TABLE), 60.98, "restart")],
    ids=["the clock ran on", "the clock began anew"],
)
def test_totals_and_position_go_on_from_run_to_run(run, later, duration_s, code):
    *before, first = run(clean(TABLE))[0]
    *after, second = run(later)[0]
    assert second["step_count"] == len(before) + len(after) == pytest.approx(2 * len(before), abs=2)
    assert second["distance_m"] == pytest.approx(2 * first["distance_m"], rel=0.05)
    assert second["duration_s"] == pytest.approx(duration_s, abs=1e-3)
    assert codes(second) == {code}
    assert np.hypot(*(after[0][key] - before[-1][key] for key in ("x_m", "y_m"))) < 1.5


def test_a_stored_folder_keeps_opening(run, tmp_path):
    """It was left by a kill after the first 15 s of TABLE, of which the last are in its journal."""
    shutil.copytree(FIXTURE, tmp_path / "state")
    *steps, totals = run(text("", TABLE[1500:]))[0]
    assert totals["step_count"] == pytest.approx(len(live_steps()), abs=1)
    assert totals["step_count"] - len(steps) == 20
    assert (totals["duration_s"], totals["warnings"]) == (pytest.approx(29.99), [])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda state: state[:500], "it is damaged"),
        (lambda state: state.replace('"mark": [29', '"mark": [19'), "it is damaged"),
        (lambda state: state.replace('"format": 1', '"format": 2', 1), "a newer odograph"),
        (lambda state: "wrist".join(state.rsplit("waist", 1)), "damaged"),
    ],
    ids=["cut", "changed", "newer", "tracker"],
)
def test_a_damaged_state_is_refused_and_kept(run, tmp_path, damage, cause):
    run(clean(TABLE))
    path = tmp_path / "state" / "device.json"
    path.write_text(damaged := damage(path.read_text()))
    lines, errors = run(clean(TABLE), status=1)
    assert (lines, path.read_text()) == ([], damaged)
    assert cause in errors and str(path) in errors and "move that file away" in errors


def test_a_state_is_not_used_with_other_flags(run):
    run(clean(TABLE))
    assert "another --height" in run(clean(TABLE), "--height", 1.6, status=1)[1]


@pytest.mark.parametrize(("first", "then"), [(7, 4), (4, 7)])
def test_a_state_is_not_used_with_other_sensors(run, tmp_path, first, then):
    run(text("", TABLE[:, :first]))
    path = tmp_path / "state" / "device.json"
    kept = path.read_text()
    errors = run(text("", TABLE[:, :then]), status=1)[1]
    assert "a gyroscope" in errors and str(path) in errors and "move that file away" in errors
    assert path.read_text() == kept


@pytest.mark.parametrize("turn", [1, 20])
def test_two_clocks_without_names_are_not_taken_for_a_low_rate(run, turn):
    other = other_walk() + np.r_[500, np.zeros(6)]
    rows = np.hstack([table[:600].reshape(-1, turn, 7) for table in (TABLE, other)])
    assert "several devices" in run(clean(rows.reshape(-1, 7)), status=1, state=False)[1]


def test_a_run_in_the_wrong_unit_leaves_no_state(run):
    rows = text("", TABLE[:, 0], TABLE[:, 1:4] - TABLE[:, 1:4].mean(axis=0), TABLE[:, 4:] * G)
    run(rows, status=1)
    assert_walk(run(clean(TABLE))[0])


def named(tables):
    rows = [text("", [json.dumps(name)] * len(t), t).splitlines() for name, t in tables.items()]
    form = '{{"device":{},"t":{},"acc":[{},{},{}],"gyr":[{},{},{}]}}\n'
    return "".join(form.format(*row.split(",")) for same in zip(*rows, strict=True) for row in same)


def test_a_name_is_never_a_path(run, tmp_path):
    names = ["../up", "/etc/x", "a/b", "a_b", "A_B", "..", "CON", "\0\n\x1b", "步" * 128, "lock"]
    lines, _ = run(named(dict.fromkeys(names, TABLE[:300])))
    assert [line["device"] for line in lines if "warnings" in line] == names
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rows.txt", "state"]
    states = sorted((tmp_path / "state").glob("device-*.json"))
    assert len({path.name.lower() for path in states}) == len(names)
    assert {json.loads(path.read_text())["stream"]["device"] for path in states} == set(names)


def test_one_bad_device_costs_only_itself(run):
    weightless = TABLE - np.r_[0, TABLE[:, 1:4].mean(axis=0), 0, 0, 0]
    lines, errors = run(named({"bad": weightless, "a": TABLE, "b": other_walk()}), status=1)
    assert_walk(lines, TABLE, "a")
    assert_walk(lines, other_walk(), "b")
    (bad,) = (line for line in lines if line["device"] == "bad")
    assert "device_refused" in codes(bad)
    assert "error: bad: " in errors


@posix
@pytest.mark.parametrize("has_folder", [True, False])
def test_an_idle_device_gives_way_and_goes_on_when_it_returns(stream, tmp_path, has_folder):
    flags = (
        "--max-devices",
        1,
        "--idle",
        0.2,
        "--heartbeat",
        0.05,
        *["--state", tmp_path] * has_folder,
    )
    gateway = stream(HTTP, *flags)
    port = gateway.port()
    for name, rows in (("a", TABLE[:1500]), ("b", other_walk()), ("a", TABLE[1500:]), ("c", TABLE)):
        assert post(port, clean(rows), f"/?device={name}")[0] == 200
        gateway.has_taken(rows[-1, 0], name)
        gateway.writes(lambda line: line["device"] is None)
    lines = gateway.end()
    assert sorted(line["device"] for line in lines if "warnings" in line) == ["a", "b", "c"]
    assert_walk(lines, other_walk(), "b")
    assert_whole(lines, "a", within=3)


@posix
def test_two_streams_do_not_share_a_folder(stream, run, tmp_path):
    stream(HTTP, "--state", tmp_path / "state").port()
    assert "another stream is using" in run(clean(TABLE), status=1)[1]


def test_a_state_that_cannot_be_written_does_not_end_the_walk(run, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    lines, errors = run(clean(TABLE))
    assert_walk(lines)
    assert codes(lines[-1]) == {"state_unsaved"}
    assert "No space left" in errors


def positions(lines):
    return np.array([[line["x_m"], line["y_m"]] for line in lines[:-1]])


def test_an_origin_turns_and_moves_the_positions(run):
    east, north = (
        positions(run(clean(TABLE), "--origin", *o, state=False)[0])
        for o in ((0, 0, 0), (10, -5, 90))
    )
    assert np.ptp(east[:, 0]) > 5
    np.testing.assert_allclose(north, np.column_stack([10 - east[:, 1], east[:, 0] - 5]), atol=1e-6)


def test_fixes_in_the_rows_place_the_walk(run):
    wanted = live_steps(start=(100, 50, 120))
    cells = [",,"] * len(TABLE)
    for step in wanted[::3]:
        cells[round(step["end_s"] * 100)] = f"{step['x_m']},{step['y_m']},0.2"
    lines, errors = run(text("t,ax,ay,az,gx,gy,gz,x_m,y_m,sigma_m", TABLE, cells), state=False)
    assert errors == ""
    np.testing.assert_allclose(
        positions(lines)[-10:], wanted[["x_m", "y_m"]][-10:].tolist(), atol=0.5
    )


def test_no_sample_is_journalled_before_a_state_is_on_a_slow_disk(run, monkeypatch):
    write, append, found = _store.write_atomically, _store.Slot.append, []

    def write_slowly(path, content):
        time.sleep(0.2)
        write(path, content)

    def checked_append(slot, entry):
        found.append(slot.path.exists())
        append(slot, entry)

    monkeypatch.setattr(_store, "write_atomically", write_slowly)
    monkeypatch.setattr(_store.Slot, "append", checked_append)
    run(text("t,ax,ay,az,gx,gy,gz", TABLE))
    assert found and all(found)
