"""JSON of many shapes, and logs whose rows are tagged by sensor."""

import json

import numpy as np
import pandas as pd
import pytest

import odograph as og
from exports import EPOCH_S, G, assert_reads, codes, text, walk, write

TABLE = walk()[500:1100]
ROWS = TABLE.tolist()
NAMES = ["t", "ax", "ay", "az", "gx", "gy", "gz"]
FLAT = [dict(zip(NAMES, row, strict=True)) for row in ROWS]


def xyz(values, factor=1.0):
    return {axis: factor * value for axis, value in zip("xyz", values, strict=True)}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def by_sensor(make):
    return [
        make(name, r[0], r[at : at + 3]) for r in ROWS for name, at in (("acc", 1), ("gyro", 4))
    ]


def packets(size=8):
    for first in range(0, len(ROWS), size):
        rows = ROWS[first : first + size]
        acc, gyr = [xyz(r[1:4]) for r in rows], [xyz(r[4:], 180 / np.pi) for r in rows]
        yield round(rows[0][0] * 1000), acc, gyr


NESTED = [{"time": r[0], "accel": xyz(r[1:4]), "gyro": xyz(r[4:])} for r in ROWS]
SHAPES = {
    "array": json.dumps(FLAT),
    "names with units": json.dumps(
        {
            "interval_ms": 10,
            "sensors": [
                {"name": name + axis, "units": unit}
                for name, unit in (("acc", "m/s2"), ("gyr", "rad/s"))
                for axis in "XYZ"
            ],
            "values": [row[1:] for row in ROWS],
        }
    ),
    "seconds and nanoseconds": lines(
        r | {"t": None, "time": {"_seconds": r["t"] // 1, "_nanoseconds": round(r["t"] % 1 * 1e9)}}
        for r in FLAT
    ),
    "inner tags": lines(by_sensor(lambda n, t, v: {"sensor": {"type": n, "values": v}, "time": t})),
    "Android's numbers": lines(
        by_sensor(lambda n, t, v: {"type": 1 if n == "acc" else 4, "time": t, "values": v})
    ),
    "indented": json.dumps(FLAT, indent=2),
    "utf-16": json.dumps(FLAT).encode("utf-16"),
    "under a remark": "// made by hand\n" + json.dumps({"data": FLAT}),
    "lines": lines(FLAT),
    "lines with commas": lines(FLAT).replace("\n", ",\r\n"),
    "run together": "".join(json.dumps(record, indent=1) for record in FLAT),
    "arrays on lines": lines([FLAT[:300], FLAT[300:]]),
    "numbers as text": json.dumps([{k: str(v) for k, v in r.items()} for r in FLAT]),
    "wrapped": json.dumps({"user": {"age": 3}, "session": {"data": FLAT}, "marks": [1, 2]}),
    "keyed": json.dumps({f"-N{i:018}": record for i, record in enumerate(FLAT)}),
    "nested": lines(NESTED),
    "in an envelope": lines({"device": "a", "topic": "imu", "payload": r} for r in NESTED),
    "with an activity": lines(r | {"type": "walk" if r["t"] < 7 else "sit"} for r in FLAT),
    "vectors": lines({"t": r[0], "acc": r[1:4], "gyro": r[4:], "q": [1, 0, 0, 0]} for r in ROWS),
    "columns": json.dumps(dict(zip(NAMES, TABLE.T.tolist(), strict=True))),
    "nested columns": json.dumps(
        {"t": TABLE[:, 0].tolist(), "acc": TABLE[:, 1:4].tolist()}
        | {"gyro": dict(zip("xyz", TABLE[:, 4:].T.tolist(), strict=True))}
    ),
    "a stated rate": json.dumps(
        {"fs": 100, "acc": TABLE[:, 1:4].tolist(), "gyr": TABLE[:, 4:].tolist()}
    ),
    "pandas": pd.DataFrame(FLAT).to_json(),
    "pandas split": pd.DataFrame(FLAT).to_json(orient="split"),
    "pandas index": pd.DataFrame(FLAT).to_json(orient="index"),
    "pandas table": pd.DataFrame(FLAT).to_json(orient="table"),
    "a list for each sensor": json.dumps(
        {"accelerometer": [{"t": r[0], **xyz(r[1:4])} for r in ROWS]}
        | {"gyroscope": [{"t": r[0], **xyz(r[4:])} for r in ROWS]}
    ),
    "rows for each sensor": json.dumps(
        {"accelerometer": TABLE[:, :4].tolist(), "gyroscope": TABLE[:, [0, 4, 5, 6]].tolist()}
    ),
    "tagged": lines(by_sensor(lambda name, t, v: {"type": name, "t": t, **xyz(v)})),
    "tagged values": lines(by_sensor(lambda name, t, v: {"name": name, "time": t, "values": v})),
    "keyed by sensor": lines(by_sensor(lambda name, t, v: {name: {"timestamp": t, **xyz(v)}})),
    "sensors in turn": lines(by_sensor(lambda name, t, v: {"t": t, name: xyz(v)})),
    "packets of columns": lines(
        {"t": TABLE[at, 0]} | dict(zip(NAMES[1:], TABLE[at : at + 3, 1:].T.tolist(), strict=True))
        for at in range(0, len(TABLE), 3)
    ),
    "ROS": lines(
        {"header": {"stamp": {"sec": i // 100, "nanosec": i % 100 * 10**7}, "frame_id": "imu"}}
        | {"linear_acceleration": xyz(r[1:4]), "angular_velocity": xyz(r[4:])}
        | {"linear_acceleration_covariance": [0] * 9}
        for i, r in enumerate(ROWS)
    ),
    "ResearchKit": json.dumps(
        {
            "items": [
                {"timestamp": r[0], "rotationRate": xyz(r[4:]), "gravity": xyz([0, -1, 0])}
                | {"userAcceleration": xyz([r[1], r[2] - G, r[3]], -1 / G)}
                | {"attitude": {"x": 0, "y": 0, "z": 0, "w": 1}}
                | {"magneticField": {"x": 0, "y": 0, "z": 0, "accuracy": -1}}
                for r in ROWS
            ]
        }
    ),
    "Movesense": json.dumps(
        {
            "data": [
                {"imu": {"ArrayAcc": a, "ArrayGyro": g, "Timestamp": t}} for t, a, g in packets()
            ]
        }
    ),
    "Movesense apart": json.dumps(
        {
            "Meas": {
                "Acc": [{"Timestamp": t, "ArrayAcc": a} for t, a, _ in packets()],
                "Gyro": [{"Timestamp": t, "ArrayGyro": g} for t, _, g in packets(4)],
            }
        }
    ),
    "Movesense live": lines(
        {"Body": {"Timestamp": t, "ArrayAcc": a, "ArrayGyro": g}, "Method": "PUT"}
        for t, a, g in packets()
    ),
    "Sensor Logger pushed": lines(
        {"messageId": i, "sessionId": "s", "deviceId": "acc0"}
        | {
            "payload": [
                {"name": name, "time": EPOCH_S * 10**9 + i * 10**7, "values": xyz(values)}
                for name, values in (("totalacceleration", r[1:4]), ("gyroscope", r[4:]))
            ]
            + [
                {
                    "name": "accelerometer",
                    "time": EPOCH_S * 10**9 + i * 10**7,
                    "values": xyz([0, 0, 1]),
                }
            ]
        }
        for i, r in enumerate(ROWS)
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_json_of_any_shape(tmp_path, shape):
    rec = og.read(write(tmp_path, SHAPES[shape], "walk.json"))
    assert_reads(rec, TABLE)
    assert codes(rec) == []


@pytest.mark.parametrize("form", [lines, lambda records: json.dumps({"data": records})])
def test_json_of_several_pieces_that_is_cut_short(tmp_path, form):
    table = np.column_stack([np.arange(15_000) / 100, np.tile(TABLE[:, 1:], (25, 1))])
    content = form([dict(zip(NAMES, row, strict=True), ok=False) for row in table.tolist()])
    rec = og.read(write(tmp_path, content[:-20].encode() + bytes(3_000_000), "walk.json"))
    assert_reads(rec, table[:-1])
    assert codes(rec) == ["bad_rows"]


@pytest.mark.parametrize("number", [0, 1, 300])
@pytest.mark.parametrize("damage", [lambda s: s[:30], lambda s: s[30:], lambda s: "boot ok"])
def test_a_torn_json_line_is_left_out_and_named(tmp_path, number, damage):
    written = lines(FLAT).splitlines()
    written[number] = damage(written[number])
    rec = og.read(write(tmp_path, "\n".join(written), "walk.jsonl"))
    assert_reads(rec, np.delete(TABLE, number, axis=0))
    assert f"line {number + 1}." in rec.warnings[0].message


def test_json_with_two_devices_and_with_fixes(tmp_path):
    other = [r | {"device": "left", "ax": 0} for r in FLAT]
    path = write(tmp_path, lines(other + [r | {"device": "right"} for r in FLAT]), "walk.json")
    with pytest.raises(og.InputError, match=r"--device.*left.*right"):
        og.read(path)
    assert_reads(og.read(path, device="right"), TABLE)
    fixes = [{"t": 6 + i, "lat": 48 + i / 1e5, "lon": 11} for i in range(4)]
    path = write(tmp_path, json.dumps({"imu": FLAT, "gps": fixes}), "walk.json")
    assert og.read(path).gps.t.tolist() == [1, 2, 3, 4]
    assert og.read_gps(path).lat.tolist() == [fix["lat"] for fix in fixes]


def test_a_copy_as_json_does_not_compete_with_the_table_beside_it(tmp_path):
    write(tmp_path, json.dumps(FLAT[:99]), "copy.json")
    write(tmp_path, "{broken", "about.json")
    assert_reads(og.read(tmp_path), TABLE[:99])
    write(tmp_path, text(",".join(NAMES), TABLE))
    assert_reads(og.read(tmp_path), TABLE)


def log(head, acc, gyr, other="", sep=","):
    rows = []
    for i, (t, *values) in enumerate(ROWS):
        cells = {"s": t, "ms": 1000 * EPOCH_S + 10 * i, "ns": 5 * 10**12 + 10**7 * i, "i": i}
        for form, part in ((acc, values[:3]), (gyr, values[3:])):
            rows.append(form.format(v=sep.join(map(str, part)), **cells))
        rows += [other.format(**cells)] * (bool(other) and i % 100 == 0)
    return head + "\n".join(rows) + "\n"


GNSS_LOGGER = log(
    "# Version: v3\n#\n# Raw,utcTimeMillis,TimeNanos,BiasNanos\n"
    "# Accel,utcTimeMillis,elapsedRealtimeNanos,AccelXMps2,AccelYMps2,AccelZMps2\n"
    "# UncalAccel,utcTimeMillis,elapsedRealtimeNanos,"
    "UncalAccelXMps2,UncalAccelYMps2,UncalAccelZMps2\n"
    "# Gyro,utcTimeMillis,elapsedRealtimeNanos,GyroXRadPerSec,GyroYRadPerSec,GyroZRadPerSec\n"
    "# Fix,Provider,LatitudeDegrees,LongitudeDegrees,SpeedMps,AccuracyMeters,UnixTimeMillis\n",
    "Accel,{ms},{ns},{v}\nUncalAccel,{ms},{ns},1,2,9\nRaw,{ms},{ns},,1,2,3,4,5,6,7,C",
    "Gyro,{ms},{ns},{v}",
    "Fix,NLP,50,12,,90,{ms}\nFix,GPS,48.{i:06},11,1.5,4,{ms}",
)
LOGS = {
    "GnssLogger": GNSS_LOGGER,
    "GetSensorData": log(
        "% Accelerometer data: \t'"
        "ACCE;AppTimestamp(s);Acc_X(m/s^2);Acc_Y(m/s^2);Acc_Z(m/s^2);Q'\n"
        "% Gyroscope data: \t'"
        "GYRO;AppTimestamp(s);Gyr_X(rad/s);;Gyr_Y(rad/s);Gyr_Z(rad/s);Q'\n\n",
        *("ACCE;{s};{v};3", "GYRO;{s};{v};3", "WIFI;{s};a b;00:11;-70", ";"),
    ),
    "time first": log(
        "",
        "{ms}\tTYPE_ACCELEROMETER\t{v}\t2",
        "{ms}\tTYPE_GYROSCOPE\t{v}\t3",
        "{ms}\tTYPE_WIFI\tx",
        "\t",
    ),
    "blanks": log("", "{s} ACC {v}", "{s} GYR {v}", "{s} PRS 1013", " "),
    "tag last": log("", "{s},{v},acc", "{s},{v},gyro"),
    "letters": log("", "A,{s},{v}", "G,{s},{v}"),
    "accuracy first": log("", "accelerometer,{ms},3,{v}", "gyroscope,{ms},3,{v}"),
    "chip names": log("", '{s},"BMI160 Acceleration Sensor",{v}', '{s},"BMI160 Gyroscope",{v}'),
    "one header": log("time,source,v0,v1,v2\n", "{s},accel,{v}", "{s},gyro,{v}", "{s},light,3,,"),
    "one after the other": "".join(
        sorted(log("", "{s},ACC,{v}", "{s},GYR,{v}").splitlines(True), key=lambda row: "GYR" in row)
    ).replace("\n", ",padding" * 30 + "\n"),
}


@pytest.mark.parametrize("name", LOGS)
def test_rows_that_are_tagged_by_sensor(tmp_path, name):
    rec = og.read(write(tmp_path, LOGS[name], "log.txt"))
    assert_reads(rec, TABLE)
    assert codes(rec) == []


def test_gnsslogger_gives_its_gps_fixes_and_names_a_bad_line(tmp_path):
    rec = og.read(write(tmp_path, GNSS_LOGGER, "log.txt"))
    assert rec.gps.t == pytest.approx(np.arange(6))
    assert (rec.gps.lon[0], rec.gps.speed_mps[0], rec.gps.accuracy_m[0]) == (11, 1.5, 4)
    written = GNSS_LOGGER.splitlines()
    number = [at for at, line in enumerate(written) if line.startswith("Gyro")][50]
    written[number] += "x"
    rec = og.read(write(tmp_path, "\n".join(written), "log.txt"))
    assert f"line {number + 1} " in rec.warnings[0].message


@pytest.mark.parametrize("garbled", ["ACC", "acce", "cel", "ａｃｃｅｌ", "0.3accel"])
def test_a_row_with_a_garbled_tag_is_left_out_and_named(tmp_path, garbled):
    written = log("", "accel,{s},{v}", "gyro,{s},{v}").splitlines()
    written[200] = written[200].replace("accel", garbled)
    rec = og.read(write(tmp_path, "\n".join(written), "log.txt"))
    assert_reads(rec, np.delete(TABLE, 100, axis=0))
    assert repr(garbled) in rec.warnings[0].message


@pytest.mark.parametrize("labels", ["AB", "MF", ["gravel", "tar"], ["accelerating", "steady"]])
def test_labels_of_people_or_activities_are_no_tags(tmp_path, labels):
    column = np.resize(np.repeat(list(labels), 50), len(TABLE))
    assert_reads(og.read(write(tmp_path, text("what,t,x,y,z", column, TABLE[:, :4]))), TABLE[:, :4])
