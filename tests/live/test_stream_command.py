"""`odograph stream`, through real pipes and a pseudo-terminal."""

import json
import os
import signal
import subprocess
import sys
import threading
from datetime import timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from exports import START, G, clean, sentence, text, walk
from outdoors import fixes, simulated
from streams import Read

TABLE = walk("waist", 30.0)
COMMAND = [sys.executable, "-m", "odograph", "stream", "--placement", "waist", "--rate", "100"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def stream(content, *flags):
    done = subprocess.run(
        [*COMMAND, *flags], input=content, capture_output=True, text=True, timeout=120
    )
    return done.returncode, [json.loads(line) for line in done.stdout.splitlines()], done.stderr


@pytest.fixture
def start():
    started = []

    def run(*flags):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen([*COMMAND, *flags], bufsize=0, **pipes))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


def batch_steps():
    rec = og.Recording(TABLE[:, 1:4], TABLE[:, 4:], t=TABLE[:, 0])
    steps = og.analyze(rec, "waist", refine=False).to_dict()["steps"]
    return [{name: step[name] for name in step if name != "steady"} for step in steps]


def assert_steps(lines):
    wanted = batch_steps()
    assert len(wanted) > 20
    assert lines[:-1] == [
        pytest.approx(s | {"device": None, "time": None}, abs=1e-6) for s in wanted
    ]
    assert lines[-1]["step_count"] == len(wanted)
    assert lines[-1]["distance_m"] == pytest.approx(sum(step["length_m"] for step in wanted))


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (clean(TABLE), []),
        (text("", TABLE[:, 1:]), []),
        (
            text(
                "booting\r", TABLE[:, 1:4] / G, TABLE[:, 4:], (65000 + 10 * np.arange(3000)) % 2**16
            ),
            ["--columns", "ax ay az gx gy gz t_ms", "--acc-unit", "g"],
        ),
    ],
    ids=["header", "bare", "wrapping"],
)
def test_the_steps_are_those_of_a_batch_run(content, flags):
    status, lines, errors = stream(content, *flags)
    assert (status, errors) == (0, "")
    assert_steps(lines)


def test_torn_lines_a_restart_and_a_gap_are_survived_and_reported():
    rows = clean(TABLE).splitlines(keepends=True)
    rows[500] = rows[500][:20] + "\n"
    rows[700] = "9" + rows[700]
    status, lines, errors = stream("".join(rows[:1500] + rows[1600:] + rows))
    assert status == 0
    assert {each["code"] for each in lines[-1]["warnings"]} >= {"bad_rows", "restart", "gap"}
    assert all(f"warning: {code}:" in errors for code in ("bad_rows", "restart", "gap"))
    assert lines[-1]["duration_s"] == pytest.approx(2 * 29.99 + 1)
    assert lines[-1]["step_count"] == pytest.approx(2 * len(batch_steps()), abs=5)


def test_wrong_units_are_corrected():
    status, lines, _ = stream(text("", TABLE[:, 1:4] / G, np.degrees(TABLE[:, 4:])))
    assert status == 0
    assert {each["code"] for each in lines[-1]["warnings"]} == {"acc_unit", "gyr_unit"}
    wanted_m = sum(step["length_m"] for step in batch_steps())
    assert lines[-1]["distance_m"] == pytest.approx(wanted_m, rel=0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text("", TABLE[:, 1:4] - TABLE[:, 1:4].mean(axis=0), TABLE[:, 4:]), "no gravity"),
        (text("", TABLE[:, :5]), "--columns"),
        ("hello\n", "no rows of numbers"),
    ],
    ids=["gravity", "columns", "text"],
)
def test_input_that_cannot_be_right_ends_it(content, message):
    status, lines, errors = stream(content)
    assert (status, lines) == (1, [])
    assert message in errors


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_steps_come_while_the_input_is_open_and_a_signal_gives_the_totals(start, number):
    process = start()
    process.stdin.write(text("", TABLE[:1200, 1:]).encode())
    first = json.loads(process.stdout.readline())
    process.send_signal(number)
    *steps, totals = map(json.loads, process.stdout.read().splitlines())
    assert (process.wait(), process.stderr.read()) == (0, b"")
    assert totals["distance_m"] == pytest.approx(sum(step["length_m"] for step in [first, *steps]))


@posix
def test_a_closed_pipe_ends_it_quietly(start):
    process = start()
    process.stdout.close()
    process.stdin.write(text("", TABLE[:1200, 1:]).encode())
    assert (process.wait(), process.stderr.read()) == (0, b"")


@posix
def test_a_serial_device_until_it_is_unplugged(start):
    import termios
    import tty

    sensor, port = os.openpty()
    tty.setraw(port)
    process = start(os.ttyname(port), "--baud", "115200")
    # Closing the sensor's end discards unread input, so more follows than the terminal can hold.
    with os.fdopen(sensor, "wb") as wire:
        wire.write(clean(TABLE).replace("\n", "\r\n").encode() + b"\r\n" * 50_000)
        wire.flush()
        assert termios.tcgetattr(port)[4] == termios.B115200
    os.close(port)
    assert_steps([json.loads(line) for line in process.stdout.read().splitlines()])
    assert process.wait() == 0


@given(st.lists(st.integers(1, 300), min_size=1, max_size=20))
def test_how_the_bytes_arrive_changes_nothing(sizes):
    content = (clean(TABLE[:60]) + "0.6,1,2\n" + clean(TABLE[:40])).replace("\n", "\r\n").encode()
    pieces = []
    while content:
        sizes = sizes[1:] + sizes[:1]
        pieces.append(content[: sizes[0]])
        content = content[sizes[0] :]
    t, acc = map(Read(pieces, rate_hz=100).joined, ("t", "acc"))
    np.testing.assert_allclose(t, np.r_[TABLE[:60, 0], 1.59001 + TABLE[:40, 0]])
    np.testing.assert_array_equal(acc, np.r_[TABLE[:60, 1:4], TABLE[:40, 1:4]])


@cache
def outdoors(form):
    """A walker whose steps are 15 % longer than the simulated ones: the text, and the metres."""
    rec, truth = simulated()
    table = np.column_stack([np.arange(len(rec)) / 100, rec.acc, rec.gyr]).round(4)
    header, *rows = clean(table).splitlines()
    places = {
        round(t * 100): (lat, lon) for t, lat, lon in zip(*fixes(truth, scale=1.15), strict=True)
    }
    lines = [header + ",lat,lon,accuracy" * (form != "nmea") + "\n"]
    cells = ",0,0,0" if form == "held" else ",,,"
    for number, row in enumerate(rows):
        lat, lon = places.get(number, (None, None))
        if form != "nmea":
            cells = f",{lat},{lon},1" if lon else cells if form == "held" else ",,,"
            lines.append(row + cells + "\n")
            continue
        lines.append(row + "\n")
        if lon:
            time = f"{START + timedelta(seconds=number / 100):%H%M%S}.00"
            place = f"00{abs(lat) * 60:010.7f},{'NS'[int(lat < 0)]},011{(lon - 11) * 60:010.7f},E"
            lines.append(sentence(f"GNGGA,{time},{place},1,08,0.9,545.4,M,46.9,M,,"))
            lines.append(sentence("GPGSV,3,1,11,03,03,111,00,04,15,270,00"))
            lines.append(sentence(f"GNGST,{time},1,1,1,0,0.6,0.8,1"))
    return "".join(lines), 1.15 * truth["distance_m"]


@pytest.mark.parametrize("form", ["nmea", "held", "empty"])
def test_gps_in_the_stream_calibrates_a_profile(form, tmp_path):
    content, true_m = outdoors(form)
    path = tmp_path / "me.json"
    status, _, errors = stream(content, "--profile", str(path), "--save-profile", str(path))
    assert (status, errors) == (0, "")
    rec, truth = simulated()
    tracker = og.Tracker("waist")
    tracker.push_gps(*fixes(truth, scale=1.15), accuracy_m=1.0)
    tracker.push(rec.acc, rec.gyr)
    tracker.flush()
    taught_m, direct_m, untaught_m = (
        og.analyze(rec, "waist", profile=each).distance_m for each in (path, tracker.profile, None)
    )
    assert taught_m == pytest.approx(direct_m, rel=1e-3)
    assert abs(taught_m - true_m) < 0.5 * abs(untaught_m - true_m)


@posix
def test_a_kill_loses_nothing_that_was_learned(start, tmp_path):
    content, _ = outdoors("nmea")
    ended, killed = tmp_path / "ended.json", tmp_path / "killed.json"
    _, lines, _ = stream(content, "--save-profile", str(ended))
    process = start("--save-profile", str(killed))
    with os.fdopen(os.dup(process.stdin.fileno()), "wb") as pipe:
        feeder = threading.Thread(target=lambda: (pipe.write(content.encode()), pipe.flush()))
        feeder.start()
        for _ in lines[:-12]:
            assert "length_m" in json.loads(process.stdout.readline())
        feeder.join()
    process.kill()
    assert process.wait() == -signal.SIGKILL
    rec, _ = simulated()
    kept_m, whole_m = (og.analyze(rec, profile=path).distance_m for path in (killed, ended))
    assert kept_m == pytest.approx(whole_m, rel=0.01)


def test_with_nothing_learned_no_profile_is_written_and_it_says_so(tmp_path):
    rows = clean(TABLE).splitlines(keepends=True)
    rows[500] += sentence("GPGGA,120000.00,,,,,0,00,,,M,,M,,")
    rows[900] += "$GPRMC,120001.00,A,4807.038,N,01131.000,E,0.0,0.0,010524,,,A*00\r\n"
    status, lines, errors = stream("".join(rows), "--save-profile", str(tmp_path / "me.json"))
    assert status == 0
    assert_steps(lines)
    assert [each["code"] for each in lines[-1]["warnings"]] == ["gps_skipped", "profile_unsaved"]
    assert "1 void" in errors and "1 checksum" in errors
    assert not list(tmp_path.iterdir())


def test_the_profile_never_replaces_the_input(tmp_path):
    path = tmp_path / "walk.csv"
    path.write_text(clean(TABLE))
    status, _, errors = stream("", str(path), "--save-profile", str(path))
    assert status == 1
    assert "among the inputs" in errors


@pytest.mark.parametrize("size", [7, 100, 5000, 10**6])
def test_how_the_bytes_arrive_changes_no_fix(size):
    content = "".join(outdoors("nmea")[0].splitlines(keepends=True)[:380]).encode()
    read = Read([content[at : at + size] for at in range(0, len(content), size)], rate_hz=100)
    wanted = np.column_stack(fixes(simulated()[1], scale=1.15))[:3]
    found = read.joined("gps")
    np.testing.assert_allclose(found[:, :3], wanted, rtol=0, atol=1e-8)
    np.testing.assert_allclose(found[:, 4], 1.0)
    assert not read.codes()
