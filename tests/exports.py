"""Small exports to test the readers on, written from a simulated walk."""

import struct
from datetime import datetime, timedelta
from functools import cache, partial
from io import BytesIO

import numpy as np

import odograph as og

G = 9.80665
START = datetime(2024, 3, 15, 13, 5, 9)
EPOCH_S = 1710507909  # START, taken as UTC


@cache
def walk(placement="foot", duration_s=20.0):
    """Columns t, acc and gyr at 100 Hz, rounded as a logger would."""
    rec, _ = og.simulate(placement, duration_s=duration_s, seed=1)
    t = np.arange(int(duration_s * 100)) / 100
    columns = [np.interp(t, rec.t, axis).round(4) for axis in (*rec.acc.T, *rec.gyr.T)]
    table = np.column_stack([t, *columns])
    table.flags.writeable = False
    return table


def text(header, *columns, sep=","):
    """Each of `columns` is one column or several."""
    parts = [np.asarray(part, dtype=object).reshape(len(part), -1) for part in columns]
    rows = [sep.join(map(str, row)) for row in np.hstack(parts)]
    return "\n".join(([header] if header else []) + rows) + "\n"


def clean(table=None):
    return text("t,ax,ay,az,gx,gy,gz", walk() if table is None else table)


def dates(t, form, start=START):
    """`%3` stands for milliseconds."""
    moments = (start + timedelta(seconds=float(each)) for each in t)
    return [m.strftime(form.replace("%3", f"{m.microsecond // 1000:03}")) for m in moments]


def write(folder, content, name="walk.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def codes(result):
    return [warning.code for warning in result.warnings]


def assert_reads(rec, table=None, within=1e-9):
    table = walk() if table is None else table
    np.testing.assert_allclose(rec.t, table[:, 0] - table[0, 0], rtol=0, atol=1e-9)
    np.testing.assert_allclose(rec.acc, table[:, 1:4], rtol=0, atol=within)
    if table.shape[1] > 4:
        np.testing.assert_allclose(rec.gyr, table[:, 4:7], rtol=0, atol=within)


def cwa(table, rate_hz=100.0):
    """An AX6 file of ±16 g and ±2000 deg/s, whose nominal rate is 100 Hz."""
    counts = np.hstack([np.degrees(table[:, 4:7]) * 32768 / 2000, table[:, 1:4] / G * 2048])
    counts = np.clip(counts.round(), -32768, 32767).astype("<i2")
    sectors = [b"MD\xfc\x03".ljust(1024, b"\0")]
    for number in range(len(table) // 40):
        at = START + timedelta(seconds=number * 40 / rate_hz)
        stamp = (at.year - 2000) << 26 | at.month << 22 | at.day << 17 | at.hour << 12
        stamp |= at.minute << 6 | at.second
        fraction = int(at.microsecond * 0.032768)
        fields = (b"AX", 508, 0x8000 | fraction, 0, number, stamp, 3 << 13 | 2 << 10, 0, 0, 0)
        head = struct.pack("<2sHHIIIHHBBBBhH", *fields, 10, 0x62, -(fraction * 100 // 32768), 40)
        body = head + counts[40 * number : 40 * number + 40].tobytes()
        sectors.append(body + struct.pack("<H", -sum(struct.unpack("<255H", body)) & 0xFFFF))
    return b"".join(sectors)


def sentence(body):
    return f"${body}*{np.bitwise_xor.reduce(list(body.encode())):02X}\r\n"


def nmea(seconds=10, start=START, kinds=("RMC", "GGA")):
    """Northward from 48° 7.038' N, 11° 31' W, at 2 knots."""
    lines = []
    for second in range(seconds):
        at = start + timedelta(seconds=second)
        place = f"{4807.038 + second / 1000:.4f},N,01131.0000,W"
        bodies = {
            "RMC": f"GNRMC,{at:%H%M%S}.00,A,{place},2.0,0.0,{at:%d%m%y},,,A",
            "GGA": f"GPGGA,{at:%H%M%S}.00,{place},1,08,0.9,545.4,M,46.9,M,,",
        }
        lines += [sentence(bodies[kind]) for kind in kinds]
    return "".join(lines)


def gpx(seconds=10, start=START):
    points = "".join(
        f'<trkpt lat="{48 + i * 1e-5:.5f}" lon="11.5"><time>{stamp}</time></trkpt>\n'
        for i, stamp in enumerate(dates(range(seconds), "%Y-%m-%dT%H:%M:%SZ", start))
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">'
        '<wpt lat="1" lon="2"><time>2020-01-01T00:00:00Z</time></wpt>'
        f"<trk><trkseg>\n{points}</trkseg></trk></gpx>"
    )


def mobilised(table, compressed=False):
    """Two trials, and a sensor of the reference system in the first."""
    from scipy.io import savemat

    def sensor(rows):
        rates = {"Acc": 100, "Gyr": 100}
        return {"Acc": rows[:, 1:4] / G, "Gyr": np.degrees(rows[:, 4:]), "Fs": rates}

    about = {"StartDateTime": "2024-03-15T13:05:09.000+01:00", "TimeZone": "Europe/Berlin"}
    first = {"SU": {"LowerBack": sensor(table)}, "SU_INDIP": {"LeftFoot": sensor(table[:50])}}
    trials = {"Trial1": about | first, "Trial10": about | {"SU": {"LowerBack": sensor(table[:20])}}}
    data = BytesIO()
    savemat(data, {"data": {"TimeMeasure1": {"Test1": trials}}}, do_compression=compressed)
    return b"MATLAB 5.0 MAT-file".ljust(116) + data.getvalue()[116:]


def bag(folder, table, kind, topics=None):
    """Each topic has a factor for each sensor. Of the fixes, one a second, the first is void."""
    from rosbags import rosbag1, rosbag2, typesys

    is_ros1 = kind == "bag"
    store = typesys.get_typestore(typesys.Stores["ROS1_NOETIC" if is_ros1 else "ROS2_HUMBLE"])
    encode = store.serialize_ros1 if is_ros1 else store.serialize_cdr

    def new(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    if is_ros1:
        writer = rosbag1.Writer(folder / "walk.bag")
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if kind == "mcap" else "SQLITE3"]
        writer = rosbag2.Writer(folder / "walk", version=9, storage_plugin=plugin)
    with writer:
        connection = cache(partial(writer.add_connection, typestore=store))
        for number, (_, *row) in enumerate(table):
            stamp = new("builtin_interfaces/Time", EPOCH_S + number // 100, number % 100 * 10**7)
            header = new("std_msgs/Header", *[number] * is_ros1, stamp, "imu")
            turn, zeros = new("geometry_msgs/Quaternion", 0, 0, 0, 1), np.zeros(9)
            messages = {}
            for topic, factors in (topics or {"/imu/data": (1, 1)}).items():
                scaled = np.reshape(row, (2, 3)) * np.c_[list(factors)]
                acc, gyr = (new("geometry_msgs/Vector3", *values) for values in scaled)
                messages[topic] = new(
                    "sensor_msgs/Imu", header, turn, zeros, gyr, zeros, acc, zeros
                )
            if number % 100 == 0:
                status = new("sensor_msgs/NavSatStatus", 0 if number else -1, 1)
                messages["/fix"] = new("sensor_msgs/NavSatFix", header, status, 48, 11, 0, zeros, 0)
            for topic, message in messages.items():
                received_ns = EPOCH_S * 10**9 + number // 7 * 7 * 10**7 + number
                data = encode(message, message.__msgtype__)
                writer.write(connection(topic, message.__msgtype__), received_ns, data)
    return next(folder.rglob(f"*.{kind}"))
