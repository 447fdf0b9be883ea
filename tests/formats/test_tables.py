"""The general table reader: names, units, time, and files as people save them."""

import re
from datetime import datetime, timedelta, timezone

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from exports import EPOCH_S, START, G, assert_reads, clean, codes, dates, text, walk, write
from odograph._core import io
from odograph.cli import main

NAMES = "ax,ay,az,gx,gy,gz"


def body(content):
    return content.partition("\n")[2]


def with_line(content, number, line):
    lines = content.splitlines()
    lines[number - 1] = line
    return "\n".join(lines) + "\n"


SAVED = {
    "byte-order mark": lambda s: s.encode("utf-8-sig"),
    "utf-16 with tabs": lambda s: s.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda s: s.encode("utf-16-be"),
    "utf-32": lambda s: s.encode("utf-32"),
    "code page": lambda s: ("Prüfung ü\n" + s.replace("ax", "ax (m/s²)")).encode("cp1252"),
    "decimal commas": lambda s: s.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda s: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', s),
    "quotes": lambda s: re.sub(r"[^,\n]+", r'"\g<0>"', s),
    "blanks": lambda s: "# " + s.replace(",", "   ").replace("\n", " \n  "),
    "bars": lambda s: s.replace(",", " | "),
    "capitals": str.upper,
    "reversed": lambda s: "\n".join(",".join(row.split(",")[::-1]) for row in s.splitlines()),
    "titles": lambda s: "Walk 3\n\nRate,100\n1,2,3,4,5,6,7\nnotes\n\n" + s,
    "carriage returns": lambda s: s.replace("\n", "\r"),
    "doubled line ends": lambda s: s.replace("\n", "\r\r\n"),
    "empty rows": lambda s: s.replace("\n", "\n,,,,,,\n \n", 9) + ",,,,,,\n\n",
    "trailing separator": lambda s: s.replace("\n", ",\n"),
    "remarks": lambda s: s.replace("\n5.0,", "\n# turned here\n5.0,"),
    "text column": lambda s: s.replace("\n", ',"left, then ""right"""\n'),
    "minus sign": lambda s: s.replace(",-", ",−"),
    "units row": lambda s: s.replace("\n", "\ns,m/s^2,m/s^2,m/s^2,rad/s,rad/s,rad/s\n", 1),
    "full-width brackets": lambda s: s.replace("x,", "x （SI）,", 2),
    "tabs and notes": lambda s: (
        s.replace(",", "\t").replace("\n", "\t1 / 23\n").replace("1 / 23", "sky", 1)
    ),
    "power cut": lambda s: s.encode() + bytes(3_000_000),
    "erased flash": lambda s: s.encode() + b"\xff" * 1_500_000,
    "settings as JSON": lambda s: '{"rate": 100, "gains": [1, 2]}\n' + s,
    "groups row": lambda s: ",Accelerometer,,,Gyroscope,,\nTime,X,Y,Z,X,Y,Z\n" + body(s),
}


@pytest.mark.parametrize("change", SAVED)
def test_a_file_saved_another_way_reads_the_same(tmp_path, change):
    rec = og.read(write(tmp_path, SAVED[change](clean())))
    assert_reads(rec, within=0)
    assert (rec.rate_hz, codes(rec)) == (100, [])


@pytest.mark.parametrize(
    ("acc", "gyr", "acc_unit", "gyr_unit"),
    [
        ("acc_{}", "gyr_{}", 1, 1),
        ("Accel{} [g]", "Gyro{} [°/s]", G, np.pi / 180),
        ("{}_acc_mg", "{}_gyro_dps", G / 1000, np.pi / 180),
        ("imu1.a{}", "imu1.w{}", 1, 1),
        ("Beschleunigung {} (m/s²)", "Drehrate {} (deg/s)", 1, np.pi / 180),
        ("加速度{}(g)", "角速度{}(°/s)", G, np.pi / 180),
        ("Foo {} (m/s/s)", "Bar {} (rad/s)", 1, 1),
        ("field.linear_acceleration.{}", "field.angular_velocity.{}", 1, 1),
        ("Ac{}", "Gy{}", 1, 1),
        ("mpu1a{}", "mpu1g{}", 1, 1),
        ("La{} (g)", "Lg{} (d/s)", G, np.pi / 180),
        ("footA{}", "footW{}", 1, 1),
        ("imu_ac_{}", "imu_gy_{}", 1, 1),
        ("Accel{}Mps2", "Gyro{}DegPerSec", 1, np.pi / 180),
        ("acc[{n}]", "gyro[{n}]", 1, 1),
        ("acc_{n}_g", "gyr_{n}_deg_s", G, np.pi / 180),
    ],
)
def test_an_unknown_loggers_names(tmp_path, acc, gyr, acc_unit, gyr_unit):
    names = [form.format(axis, n=n) for form in (gyr, acc) for n, axis in enumerate("xyz")]
    table = walk()
    content = text(
        ",".join(["Time", *names]), table[:, 0], table[:, 4:] / gyr_unit, table[:, 1:4] / acc_unit
    )
    rec = og.read(write(tmp_path, content))
    assert_reads(rec)
    assert codes(rec) == []


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_a_workbook_reads_like_its_text(tmp_path, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Notes on the session"])
    sheet = book.create_sheet("samples")
    sheet["A1"] = "A title"
    sheet.append([])
    sheet.append(["time", None, *NAMES.split(",")])
    table = walk()[:400]
    for t, *values in table.tolist():
        sheet.append([START + timedelta(seconds=t), None, *values])
    book.save(tmp_path / "walk.xlsx")
    rec = og.read(tmp_path / "walk.xlsx")
    assert_reads(rec, table)
    assert rec.start_time == START


UTC = START.replace(tzinfo=timezone.utc)


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f", START),
        ("%Y-%m-%d %H:%M:%S.%3Z", UTC),
        ("%Y-%m-%d %H:%M:%S.%f -0500", UTC + timedelta(hours=5)),
        ("%d/%m/%Y %H:%M:%S.%3", START),
        ("%m/%d/%y %I:%M:%S.%3 %p", START),
        ("%d.%m.%Y %H:%M:%S:%3", START),
        ("%d-%b-%Y %H:%M:%S.%3", START),
        ('"%a, %B %d, %Y %H:%M:%S.%3"', START),
        ("%Y%m%dT%H%M%S.%3", START),
        ("%H:%M:%S.%3", None),
        ("%M:%S.%3", None),
    ],
)
def test_dates(tmp_path, form, start):
    rec = og.read(write(tmp_path, text(f"when,{NAMES}", dates(walk()[:, 0], form), walk()[:, 1:])))
    assert_reads(rec)
    assert (rec.start_time, codes(rec)) == (start, [])


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_epochs_in_any_unit(tmp_path, per_second):
    stamps = [(EPOCH_S * 100 + i) * per_second // 100 for i in range(len(walk()))]
    stamps = EPOCH_S + walk()[:, 0] if per_second == 1 else stamps
    rec = og.read(write(tmp_path, text(f"timestamp,{NAMES}", stamps, walk()[:, 1:])))
    assert_reads(rec)
    assert (rec.start_time, codes(rec)) == (UTC, [])


def test_date_and_time_in_two_columns_across_midnight(tmp_path):
    late = datetime(2024, 3, 15, 23, 59, 55)
    stamps = dates(walk()[:, 0], "%Y-%m-%d,%H:%M:%S.%3", late)
    rec = og.read(write(tmp_path, text(f"Date,Time,{NAMES}", stamps, walk()[:, 1:])))
    assert_reads(rec)
    assert rec.start_time == late


def test_an_ambiguous_date_is_settled_by_the_next_day_or_by_the_user(tmp_path):
    def dated(start):
        stamps = dates(walk()[:, 0], "%m/%d/%Y %H:%M:%S.%3", start)
        return write(tmp_path, text(f"time,{NAMES}", stamps, walk()[:, 1:]))

    late, noon = datetime(2024, 1, 2, 23, 59, 55), datetime(2024, 1, 2, 12)
    assert og.read(dated(late)).start_time == late
    rec = og.read(dated(noon))
    assert_reads(rec)
    assert rec.start_time is None
    assert "--date-order" in rec.warnings[0].message
    assert og.read(dated(noon), date_order="mdy").start_time == noon


@pytest.mark.parametrize(("hour", "jump_s"), [(2, -3600), (1, 3600)])
def test_a_change_of_summer_time_is_undone(tmp_path, hour, jump_s):
    t = walk()[:, 0]
    start = datetime(2024, 10, 27, hour, 59, 55)
    stamps = dates(t + jump_s * (t >= 5), "%Y-%m-%d %H:%M:%S.%3", start)
    rec = og.read(write(tmp_path, text(f"time,{NAMES}", stamps, walk()[:, 1:])))
    assert_reads(rec)
    assert codes(rec) == ["clock_change"]


@pytest.mark.parametrize(
    ("name", "step", "wrap", "hints", "warnings"),
    [
        ("t_ms", 10, 2**16, {}, []),
        ("micros", 10_000, 2**32, {}, []),
        ("time", 10, 2**32, {}, ["time_unit"]),
        ("counter", 1, 256, {"rate_hz": 100}, []),
        ("time", 1, 2**16, {"rate_hz": 100}, []),
    ],
)
def test_counters_that_wrap_keep_their_lost_packets(tmp_path, name, step, wrap, hints, warnings):
    table = np.delete(walk(), [700, 701], axis=0)
    stamps = ((table[:, 0] * 100).round().astype(int) - 500) * step % wrap
    rec = og.read(write(tmp_path, text(f"{name},{NAMES}", stamps, table[:, 1:])), **hints)
    assert_reads(rec, table)
    assert codes(rec) == warnings


def test_stamps_that_only_count_need_the_rate(tmp_path):
    path = write(tmp_path, text(f"time,{NAMES}", range(len(walk())), walk()[:, 1:]))
    with pytest.raises(og.InputError, match=r"--rate.*--time-unit"):
        og.read(path)
    assert og.read(path, time_unit="ms").rate_hz == 1000


def test_a_stated_rate_beats_stamps_that_disagree(tmp_path):
    rec = og.read(write(tmp_path, clean()), rate_hz=50)
    assert (rec.t[100], codes(rec)[0]) == (2.0, "rate_mismatch")


def test_time_that_runs_backward_names_the_line(tmp_path):
    path = write(tmp_path, with_line(clean(), 1502, "3.0,0,0,9.8,0,0,0"))
    rec = og.read(path)
    assert (codes(rec), rec.t[1500]) == (["bad_stamp"], pytest.approx(15.0))
    assert "line 1502" in rec.warnings[0].message
    assert og.read(path, rate_hz=100, time_unit="none").duration_s == 19.99
    rec = og.read(write(tmp_path, with_line(clean(), 1502, "14.98,0,0,9.8,0,0,0")))
    assert "line 1502" in rec.warnings[0].message
    assert np.diff(rec.t).min() == 0


@pytest.mark.parametrize(
    "line", ["1.0,0.1,0.2", "1.0,1,2,3,4,5,61.01,1,2", "1.0,1,#VALUE!,3,4,5,6"]
)
@pytest.mark.parametrize("number", [3, 102])
def test_a_bad_row_is_left_out_and_named(tmp_path, line, number):
    line = line.replace("1.0,", f"{(number - 2) / 100},", 1)
    rec = og.read(write(tmp_path, with_line(clean(), number, line)))
    assert codes(rec) == ["bad_rows"]
    assert f"line {number} " in rec.warnings[0].message
    whole = np.isfinite(rec.acc).all(axis=1)
    np.testing.assert_array_equal(rec.acc[whole], np.delete(walk(), number - 2, axis=0)[:, 1:4])


def test_a_last_line_torn_in_its_stamp_is_left_out(tmp_path):
    content = text(f"{NAMES},t_ms", walk()[:, 1:], range(50_000, 70_000, 10))
    assert_reads(og.read(write(tmp_path, content[:-3])), walk()[:-1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: "", "empty"),
        (lambda s: s.partition("\n")[0], "no rows"),
        (lambda s: body(s), "no header.*--columns"),
        (lambda s: s.replace(".", ","), "names 7 columns.*semicolons"),
        (lambda s: re.sub(r",[^,]*\n", "\n", s), "'gx' and 'gy' have no third axis"),
        (lambda s: re.sub(r",[-\d.e]*\n", ",\n", s), "'gz' holds no numbers"),
        (lambda s: re.sub(r",[-\d.e]+", ",NaN", s), "no rows of numbers|only NaN"),
        (lambda s: re.sub(r"(?m)^[^,]*,", "", s), "no time column.*--rate"),
        (lambda s: re.sub(r"(?m)^(1\d\.\d+),", r"\1,x", s), "line 1002 has 'x.*more rows"),
        (lambda s: s.replace("ax,ay,az", "lin_acc_x,lin_acc_y,lin_acc_z"), "linear.*gravity"),
        (lambda s: b"\x89HDF\r\n", "HDF5"),
        (lambda s: b"MATLAB 7.3 MAT-file", "MATLAB 7.3.*-v7"),
        (lambda s: b"\x0e\x10\n\x08\0\1\0\0.FIT" + bytes(range(256)), "a FIT file"),
        (lambda s: '<?xml version="1.0"?>\n<TrainingCenterDatabase/>', "a TCX file"),
        (lambda s: b"XDF:\1\x3a", "an XDF file"),
        (lambda s: b"SQLite format 3\0", "an SQLite database"),
        (lambda s: walk().tobytes(), "a binary format"),
        (lambda s: walk().astype(">i2").tobytes(), "a binary format"),
    ],
)
def test_what_cannot_be_read_names_the_file_and_the_cause(tmp_path, change, message):
    with pytest.raises(og.InputError, match=f"walk.csv: .*({message})"):
        og.read(write(tmp_path, change(clean())))


@pytest.mark.parametrize(
    "hints",
    [
        {"acc_unit": "furlongs"},
        {"gyr_unit": -1},
        {"columns": "t ax ay az what"},
        {"columns": "t ax ay az gx gy gz mx"},
        {"timezone": "Mars/Olympus"},
        {"date_order": "ymd"},
        {"rate_hz": 0},
    ],
)
def test_a_bad_hint_is_named(tmp_path, hints):
    with pytest.raises(og.InputError, match=next(iter(hints)).replace("timezone", "time zone")):
        og.read(write(tmp_path, clean()), **hints)


def test_counts_with_hints(tmp_path):
    counts = (walk()[:, 1:] * 1000).round().astype(int)
    path = write(tmp_path, text("", counts, range(len(counts)), sep=" "))
    rec = og.read(path, columns=f"{NAMES} -", acc_unit=0.001, gyr_unit="0.001", rate_hz=100)
    assert_reads(rec, within=6e-4)


def test_two_sensors_side_by_side_need_a_choice(tmp_path):
    sides = ",".join(["sensor"] + ["left_foot"] * 6 + ["right_foot"] * 6)
    names = ",".join(["time"] + [f"{s}_{axis}" for s in ("acc", "gyr") for axis in "xyz"] * 2)
    path = write(tmp_path, text(f"{sides}\n{names}", walk()[:, 0], walk()[::-1, 1:], walk()[:, 1:]))
    with pytest.raises(og.InputError, match=r"--device.*'left foot', 'right foot'"):
        og.read(path)
    assert_reads(og.read(path, device="right"))


def test_rows_that_each_hold_one_sensor(tmp_path):
    wide, long = [f"t,{NAMES}"], ["t,sensor,x,y,z"]
    for t, *values in walk().tolist():
        acc, gyr = (",".join(map(str, part)) for part in (values[:3], values[3:]))
        wide += [f"{t},{acc},,,", f"{t},,,,{gyr}"]
        long += [f"{t},ACC,{acc}", f"{t},GYRO,{gyr}"]
    for lines in (wide, long):
        assert_reads(og.read(write(tmp_path, "\n".join(lines))))


def test_a_second_file_is_interpolated_but_not_across_its_gaps(tmp_path):
    table = walk()
    write(tmp_path, text("time,x,y,z", table[:, :4]), "Accelerometer.csv")
    own = np.delete(table[::2], slice(500, 600), axis=0)
    write(tmp_path, text("time,x,y,z", own[:, 0] + 0.003, own[:, 4:]), "Gyroscope.csv")
    write(tmp_path, "notes of the day\n", "README.txt")
    rec = og.read(tmp_path)
    missing = np.isnan(rec.gyr[:, 1])
    assert rec.t[missing][[0, -1]] == pytest.approx([9.99, 12.0])
    wanted = np.interp(rec.t, own[:, 0] + 0.003, own[:, 5])
    np.testing.assert_allclose(rec.gyr[~missing, 1], wanted[~missing], atol=1e-9)
    write(tmp_path, text("time,x,y,z", own[:, 0] + 500, own[:, 4:]), "Gyroscope.csv")
    with pytest.raises(og.InputError, match="do not overlap"):
        og.read(tmp_path)


def test_a_browsers_names(tmp_path):
    names = [
        f"{part}.{axis}"
        for part in ("acceleration", "accelerationIncludingGravity")
        for axis in "xyz"
    ]
    names += [f"rotationRate.{axis}" for axis in ("alpha", "beta", "gamma")]
    table = walk()
    content = text(
        ",".join(["t", *names]), table[:, [0, 3, 2, 1, 1, 2, 3]], np.degrees(table[:, 4:])
    )
    rec = og.read(write(tmp_path, content))
    assert_reads(rec)
    assert codes(rec) == []


@pytest.mark.parametrize(
    ("header", "order"), [("", "txyz"), ("", "xyzt"), ("", "ktxyzk"), ("time,v0,v1,v2", "txyz")]
)
def test_files_that_only_their_names_explain(tmp_path, header, order):
    for name, first in (("acce.txt", 1), ("gyro.txt", 4)):
        columns = dict(zip("xyz", walk().T[first:], strict=False))
        columns |= {"t": EPOCH_S + walk()[:, 0], "k": [3] * len(walk())}
        write(tmp_path, text(header, *map(columns.get, order)), name)
    assert_reads(og.read(tmp_path))
    with pytest.raises(og.InputError, match="no header"):
        og.read(write(tmp_path, body(clean()), "acce.txt"))


def test_g_is_gauss_in_a_magnetometers_file(tmp_path):
    write(tmp_path, text("t,X [G],Y [G],Z [G]", walk()[:, 0], walk()[:, 1:4] / G), "ACC.txt")
    write(tmp_path, "t,X [G],Y [G],Z [G]\n0,0.2,0,-0.4\n0.1,0.2,0,-0.4\n", "MAGN.txt")
    rec = og.read(tmp_path)
    assert_reads(rec, walk()[:, :4])
    assert rec.mag[0] == pytest.approx([20, 0, -40])


@pytest.mark.parametrize(
    ("name", "start"), [("t_ms", 0), ("t_ms", 12_340), ("time", 0), ("t", 10**6)]
)
@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'.", "\u202f,"])
def test_thousands_separators_in_the_time(tmp_path, name, start, marks):
    stamps = [f"{start + 10 * i:,}" for i in range(len(walk()))]
    content = text(f"{name};{NAMES.replace(',', ';')}", stamps, walk()[:, 1:], sep=";")
    assert_reads(og.read(write(tmp_path, content.translate(str.maketrans(",.", marks)))))


def test_thousands_separators_in_counts_and_before_decimals(tmp_path):
    counts = [[f'"{round(1000 * value):,}"' for value in row] for row in walk()[500:, 1:4]]
    stamps = [f'"{t + 990:,.2f}"' for t in walk()[500:, 0]]
    rec = og.read(write(tmp_path, text("t,ax,ay,az", stamps, counts)), acc_unit=0.001)
    assert_reads(rec, walk()[500:, :4], within=6e-4)


def test_three_decimals_are_no_thousands(tmp_path):
    table = np.column_stack([np.arange(1, 201), np.tile([1.234, 2.345, 9.456], (200, 1))])
    np.savetxt(tmp_path / "walk.csv", table, "%.3f", ",", header="counter,ax,ay,az")
    np.testing.assert_array_equal(og.read(tmp_path / "walk.csv", rate_hz=50).acc, table[:, 1:])


@pytest.mark.parametrize("bits", [16, 32])
def test_counts_without_their_sign(tmp_path, bits):
    counts = (walk()[:, 1:] * 200).round().astype(np.int64)
    path = write(tmp_path, text(f"t,{NAMES}", walk()[:, 0], counts % 2**bits))
    assert_reads(og.read(path, acc_unit=0.005, gyr_unit=0.005), within=0.003)


def test_counts_around_the_middle_of_their_word_are_left_alone(tmp_path):
    counts = (walk()[:, 1:4] * 200).round().astype(int) + 2**15
    rec = og.read(write(tmp_path, text("t,ax,ay,az", walk()[:, 0], counts)), acc_unit=0.005)
    assert np.ptp(rec.acc / counts) < 1e-12


def test_a_row_a_second_is_told_from_a_row_a_millisecond(tmp_path):
    stamps = np.arange(100) + np.random.default_rng(0).uniform(0, 0.01, 100)
    slow = write(tmp_path, text("time,ax,ay,az", stamps, walk("waist")[600:1900:13, 1:4]))
    with pytest.raises(og.InputError, match="1 Hz is too low"):
        og.analyze(slow)
    t = np.arange(3000) * 1.001
    acc = [np.interp(8 + t / 1000, walk()[:, 0], axis) for axis in walk().T[1:4]]
    assert og.read(write(tmp_path, text("time,ax,ay,az", t, *acc))).rate_hz == pytest.approx(
        999, 1e-3
    )


def test_inspect_gives_gravity_unused_columns_and_a_rate_that_is_too_low(tmp_path, capsys):
    table = walk()[::10]
    content = text("t,ax,ay,az,foo_x,foo_y,foo_z,roll,pitch,yaw", table, table[:, 4:])
    assert main(["inspect", str(write(tmp_path, content))]) == 0
    said = capsys.readouterr().out
    assert re.search(r"gravity +9\.[789]\d m/s2 at rest", said)
    assert re.findall("unused +(.*)", said) == ["foo_x, foo_y, foo_z", "roll, pitch, yaw"]
    assert re.search("unused_columns: .*foo_z are", said)
    assert "10 Hz is too low" in said


@given(st.lists(st.floats(-1e200, 1e200).filter(lambda x: abs(x) > 1e-200), min_size=1))
def test_numbers_read_back_exactly(values):
    parser = io.TableParser(",", 1, 1, [[0]], [], True, False, [])
    for form in ("{!r}", "{:.9E}", "{:+.5f}"):
        cells = [form.format(value) for value in values]
        (read,), _, report = parser.parse("\n".join(cells).encode())
        assert read[: report.rows, 0].tolist() == [float(cell) for cell in cells]


@given(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)))
def test_the_calendar_is_pythons(moment):
    read = io.parse_moment(moment.isoformat().encode(), True, False)
    assert read.seconds == pytest.approx(moment.replace(tzinfo=timezone.utc).timestamp(), abs=2e-6)
