"""Files past the limits are refused in little memory, and damaged ones never crash a reader."""

import contextlib
import gzip
import io
import json
import os
import random
import tracemalloc
import zipfile
from functools import cache, partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

import odograph as og
from bench import logger_files
from exports import G, bag, clean, cwa, dates, gpx, mobilised, nmea, text, walk, write

ENTITIES = '<!DOCTYPE gpx [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;&a;&a;">]>'
ROUNDS = int(os.environ.get("ODOGRAPH_FUZZ_ROUNDS", "40"))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def workbook_parts():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["t", "ax", "ay", "az"], *walk()[:20, :4].tolist()]:
        book.active.append(row)
    book.save(data)
    with zipfile.ZipFile(data) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


SHEET = "xl/worksheets/sheet1.xml"
ROWS = b"t,ax,ay,az\n" + b"0,0,0,9\n" * 125_000
BOMBS = {
    "zip": (lambda: zipped({"walk.csv": ROWS * 45}), "100 times"),
    "gzip": (lambda: gzip.compress(ROWS) * 100, "100 times"),
    "gzip that starts well": (
        lambda: gzip.compress(clean(walk(duration_s=60.0)).encode()) + gzip.compress(ROWS) * 100,
        "100 times",
    ),
    "bzip2 in a zip": (lambda: zipped({"a.csv": ROWS[:99]}, zipfile.ZIP_BZIP2), "compression"),
    "files": (lambda: zipped({f"{i}.csv": "" for i in range(1001)}), "1000 files"),
    "line": (lambda: b"1" * 5_000_000, "line is longer"),
    "later line": (lambda: clean().encode() + b"1" * 1_500_000 + b"\n", "line is longer"),
    "columns": (lambda: (b"1," * 20_000 + b"\n") * 5, "10000 columns"),
    "header": (lambda: "notes\n" * 2500 + clean(), "first 2000 lines"),
    "years": (
        lambda: clean() + "".join(f"{day * 86400},0,0,9,0,0,0\n" for day in range(30, 900, 30)),
        "line 2015 .* 400 days",
    ),
    "entities": (lambda: zipped(workbook_parts() | {SHEET: ENTITIES + "<a>&b;</a>"}), "entities"),
    "nesting": (lambda: zipped(workbook_parts() | {SHEET: "<a>" * 1000}), "nests"),
    "far cell": (
        lambda: zipped(workbook_parts() | {SHEET: '<row><c r="ZZZZ1"><v>1</v></c></row>'}),
        "10000 columns",
    ),
    "deep JSON": (lambda: '{"a":' * 100_000, "deeper than the limit"),
    "deep JSON record": (lambda: "[" * 100_000, "deeper than the limit"),
    "JSON without shared keys": (
        lambda: json.dumps([{f"k{i}": 1} for i in range(9000)]),
        "few keys",
    ),
    "kinds of JSON record": (
        lambda: json.dumps([{"sensor": f"s{i}", "x": 1} for i in range(2000)]),
        "1000 kinds",
    ),
    "cut MATLAB": (lambda: mobilised(walk(), True)[:-3000], "cut short"),
    "cut zip": (lambda: zipped({"walk.csv": clean()})[:-30], "damaged"),
    "cut gzip": (lambda: gzip.compress(clean().encode())[:-3000], "cut short"),
}


@pytest.mark.parametrize("name", BOMBS)
def test_past_a_limit(tmp_path, name):
    make, message = BOMBS[name]
    path = write(tmp_path, make())
    tracemalloc.start()
    try:
        with pytest.raises(og.InputError, match=message):
            og.read(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert list(tmp_path.iterdir()) == [path]


def test_entities_in_a_gpx_file(tmp_path):
    with pytest.raises(og.InputError, match="entities"):
        og.read_gps(write(tmp_path, ENTITIES + "<gpx>&b;</gpx>"))


def mutated(data, rng):
    data = bytearray(data.encode() if isinstance(data, str) else data)
    words = [b",", b"\n", b"\r", b'"', b";", b"\t", b" ", b"-", b"e308", b"1e-320", b"nan", b"\0"]
    words += [b"9" * 25, b"\xff", b"0", b":", b"/", b".", b"<", b"(", b"x", b"99"]
    words += [b"{", b"}", b"[", b"]", b"null", b"[]", b"{}", b'"a"']
    for _ in range(rng.choice((1, 2, 8))):
        at = rng.randrange(min(len(data), rng.choice((100, 400, len(data)))) + 1)
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([*words, b"", rng.randbytes(2), data[other : other + 30]])
        data[at : at + rng.choice((0, 1, 1, 5, 60))] = piece
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data)


@cache
def seeds():
    table = walk()[600:760]
    t, acc, gyr = table[:, 0], (table[:, 1:4] / G).round(3), table[:, 4:]
    stamps = dates(t, "%Y-%m-%d %H:%M:%S.%3")
    xsens = "// Update Rate: 100Hz\nPacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z,dq_X,dq_Y,dq_Z"
    actigraph = "Data File Created By ActiGraph date format M/d/yyyy at 100 Hz\nStart Time 08:58:00"
    frame = pd.DataFrame(table, columns=["t", "ax", "ay", "az", "gx", "gy", "gz"])
    packets = [
        {"imu": {"Timestamp": 80 * i, "ArrayAcc": [dict(zip("xyz", a, strict=True)) for a in rows]}}
        for i, rows in enumerate((acc * G).round(2).reshape(-1, 8, 3).tolist())
    ]
    records = list(logger_files.activity_records(table[:, 1:4], 40))
    records.insert(2, logger_files.gt3x_record(logger_files.EVENT, 2, logger_files.SLEEP))
    page = logger_files.geneactiv_digits(walk()[:300, 1:4])[0]
    tagged = text(
        "# Accel,timeNanos,AccelXMps2,AccelYMps2,AccelZMps2", ["Accel"] * 160, 1e9 * t, acc * G
    )
    return {
        "json": frame.to_json(orient="records"),
        "json lines": frame.assign(device="a").to_json(orient="records", lines=True),
        "json packets": json.dumps({"rate": 100, "data": packets}),
        "tagged": tagged + text("", ["Gyro"] * 160, 1e9 * t, gyr),
        "gt3x": {"log.bin": b"".join(records), "info.txt": logger_files.gt3x_info(40)},
        "geneactiv": logger_files.geneactiv_header(100, 2)
        + b"".join(logger_files.geneactiv_page(n, 3 * n, 100, page) for n in range(2)),
        "parquet": frame.to_parquet(),
        "mat": mobilised(table[:30]),
        "packed mat": mobilised(table[:30], compressed=True),
        "plain": clean(table),
        "labels": text(
            "time;device;ax;ay;az", dates(t, "01/02/24 %H:%M:%S.%3"), ["a"] * 160, acc, sep=";"
        ),
        "axivity": text("", stamps, acc),
        "xsens": text(xsens, range(160), range(0, 16000, 100), acc * 8, gyr / 200),
        "actigraph": text(actigraph + "\nStart Date 2/14/2019", acc),
        "fixes": text("timestamp,ax,ay,az,lat,lon", t + 1.7e9, acc, 48 + t // 1, t // 1),
        "gzip": gzip.compress(clean(table).encode(), mtime=0),
        "zip": zipped({"a.csv": clean(table)}),
        "cwa": cwa(table),
        "nmea": nmea(),
        "gpx": gpx(),
        "xlsx": workbook_parts(),
        "folder": {
            "Accelerometer.csv": text("Time (s),X,Y,Z", table[:, :4]),
            "Gyroscope.csv": text("Time (s),X,Y,Z", t, gyr),
            "Location.csv": "Time (s),Latitude,Longitude\n6,48,11\n7,48.1,11\n",
            "meta/time.csv": "event,experiment time,system time\nSTART,0,1.7e9\nSTART,7,1.71e9\n",
        },
    }


@pytest.mark.parametrize("kind", seeds())
def test_a_mutated_file_gives_a_sound_result_or_an_input_error(tmp_path, kind):
    seed = seeds()[kind]
    reader = og.read_gps if kind in ("nmea", "gpx") else og.read
    if "mat" in kind:
        reader = partial(og.read, device="Trial1")
    assert len(reader(write(tmp_path, zipped(seed) if isinstance(seed, dict) else seed))) > 0
    for number in range(ROUNDS):
        rng = random.Random(f"{kind}{number}")
        if isinstance(seed, dict):
            name = rng.choice(
                [name for name in seed if "theme" not in name and "style" not in name]
            )
            data = zipped(seed | {name: mutated(seed[name], rng)}, zipfile.ZIP_STORED)
        else:
            data = mutated(seed, rng)
        with contextlib.suppress(og.InputError):
            found = reader(write(tmp_path, data))
            assert np.isfinite(found.t).all(), number
            assert (np.diff(found.t) >= 0).all(), number
            if reader is not og.read_gps:
                assert np.isfinite(og.analyze(found, "waist").distance_m), number


@pytest.mark.parametrize("kind", ["bag", "mcap", "db3"])
def test_a_mutated_bag_gives_a_sound_result_or_an_input_error(tmp_path, kind):
    path = bag(tmp_path, walk()[600:640], kind)
    seed = path.read_bytes()
    for number in range(ROUNDS // 4):
        rng, data = random.Random(f"{kind}{number}"), bytearray(seed)
        for _ in range(rng.choice((1, 8, 40))):  # Its offsets hold only while no byte moves.
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(mutated(data, rng) if rng.random() < 0.2 else data)
        with contextlib.suppress(og.InputError):
            assert (np.diff(og.read(path).t) >= 0).all(), number
