"""Every form of rows gives the samples that were written, and those that a file would give."""

import json
import struct
from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from bench import datasets
from exports import EPOCH_S, G, clean, codes, text, write
from odograph.live._limits import RefusedError
from odograph.live.decoders.decoder import Decoder, Form
from odograph.live.decoders.frames import FrameFormat
from streams import TABLE, Read, other_walk, pushes

ROWS = TABLE[:400]
NAMES = ("t", "ax", "ay", "az", "gx", "gy", "gz")


def lines(form, table=ROWS):
    return [form.format(*row, ms=round(row[0] * 1000)) + "\n" for row in table.tolist()]


def as_json(make, table=ROWS):
    return [json.dumps(make(*row)) + "\n" for row in table.tolist()]


def xyz(values):
    return dict(zip("xyz", values, strict=True))


def in_turn(*lists):
    return list(chain(*zip(*lists, strict=True)))


FORMS = {
    "csv": ["t,ax,ay,az,gx,gy,gz\n", *lines("{0},{1},{2},{3},{4},{5},{6}")],
    "bare": lines("{0} {1} {2} {3} {4} {5} {6}"),
    "json": as_json(lambda *row: dict(zip(NAMES, row, strict=True))),
    "json arrays": as_json(lambda *row: row),
    "json nested": as_json(lambda t, *v: {"time": t, "accel": xyz(v[:3]), "gyro": xyz(v[3:])}),
    "json vectors": as_json(lambda t, *v: {"t": t, "acc": v[:3], "gyr": v[3:], "ok": True}),
    "json optional fields": as_json(
        lambda *row: (
            dict(zip(NAMES, row, strict=True)) | ({"battery": 3.7} if row[0] % 1 == 0.5 else {})
        )
    ),
    "json by sensor": in_turn(
        as_json(lambda t, *v: {"sensor": "accelerometer", "t": t, **xyz(v[:3])}),
        as_json(lambda t, *v: {"sensor": "orientation", "t": t, **xyz(v[1:4])}),
        as_json(lambda t, *v: {"sensor": "gyroscope", "t": t, **xyz(v[3:])}),
    ),
    "json values": in_turn(
        as_json(lambda t, *v: {"type": "android.sensor.gyroscope", "t": t, "values": v[3:]}),
        as_json(lambda t, *v: {"type": "android.sensor.accelerometer", "t": t, "values": v[:3]}),
    ),
    "json of two shapes": in_turn(
        as_json(lambda t, *v: dict(zip(NAMES, (t, *v[:3]), strict=False))),
        as_json(lambda t, *v: {"t": t, **dict(zip(NAMES[4:], v[3:], strict=True))}),
    ),
    "json batches": [
        json.dumps({"samples": [dict(zip(NAMES, row, strict=True)) for row in part.tolist()]})
        + "\n"
        for part in np.split(ROWS, 20)
    ],
    "json columns": [
        json.dumps(dict(zip(NAMES, part.T.tolist(), strict=True))) + "\n"
        for part in np.split(ROWS, 20)
    ],
    "ros": as_json(
        lambda t, *v: {
            "header": {
                "stamp": {"sec": EPOCH_S + int(t), "nanosec": round(t % 1 * 1e9)},
                "frame_id": "imu, left",
            },
            "orientation": {"x": 0, "y": 0, "z": 0, "w": 1},
            "angular_velocity": xyz(v[3:]),
            "linear_acceleration": xyz(v[:3]),
            "linear_acceleration_covariance": [0] * 9,
        }
    ),
    "labelled": lines("t:{0},ax:{1},ay:{2},az:{3},gx:{4},gy:{5},gz:{6}"),
    "labelled with blanks": lines(
        "t_ms = {ms} | aX = {1} | aY = {2} | aZ = {3}\tgX={4} gY={5} gZ={6}"
    ),
    "labelled one by one": lines(">t:{0}\n>ax:{1}\n>ay:{2}\n>az:{3}\n>gx:{4}\n>gy:{5}\n>gz:{6}"),
    "labelled by sensor": lines(
        "t: {0} Accel X: {1}, Y: {2}, Z: {3}\nt: {0} Gyro X: {4}, Y: {5}, Z: {6}"
    ),
    "tagged": ["sensor,t,x,y,z\n", *lines("ACC,{0},{1},{2},{3}\nGYR,{0},{4},{5},{6}")],
    "tagged bare": lines("G,{0},{4},{5},{6}\nA,{0},{1},{2},{3}"),
    "tagged as on Android": lines(
        "{0}\tTYPE_ACCELEROMETER\t{1}\t{2}\t{3}\t3\n{0}\tTYPE_ROTATION_VECTOR\t0.1\t0.2\t0.3\t3\n"
        "{0}\tTYPE_GYROSCOPE\t{4}\t{5}\t{6}\t3"
    ),
    "sparse": ["t,ax,ay,az,gx,gy,gz\n", *lines("{0},{1},{2},{3},,,\n{0},,,,{4},{5},{6}")],
}


def assert_rows(found, table=ROWS, within=1e-6):
    np.testing.assert_allclose(found, table, rtol=0, atol=within)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_samples_as_a_stream(form):
    read = Read(["ets Jul 29 2019 12:21:46\r\nrst:0x1 (POWERON),boot:0x13\r\n", *FORMS[form]])
    assert_rows(read.table()[:-1], ROWS[: len(read.table()) - 1])
    assert len(read.table()) >= len(ROWS) - ("one by one" in form)
    assert read.codes() == set()


@pytest.mark.parametrize("form", [form for form in FORMS if "one by one" not in form])
def test_each_form_gives_the_samples_as_messages(form):
    read = Read([line.rstrip() for line in FORMS[form]], messages=True)
    assert_rows(read.table())
    assert read.codes() == set()


@pytest.mark.parametrize("form", ["csv", "bare", "labelled", "json"])
def test_a_boot_message_that_looks_like_a_record_decides_nothing(form):
    boot = ['{"firmware": 3, "rate": 100}\n', "Offsets ax=0.01 ay=-0.02 az=0.03\n"]
    assert_rows(Read([*boot, *FORMS[form]]).table())


def test_records_that_never_hold_samples_are_not_waited_on_in_silence():
    record = '{"p": 1, "q": 2, "r": 3}\n'
    with pytest.raises(og.InputError, match="names such as ax"):
        Decoder(Form()).feed(record.encode() * 3000)
    with pytest.raises(RefusedError, match="no rows"):
        Read([record], messages=True)
    assert Read([*FORMS["json"], record], messages=True).codes() == set()


@given(st.sampled_from(["json by sensor", "tagged", "labelled"]), st.integers(1, 3000))
def test_how_the_bytes_arrive_changes_nothing(form, size):
    content = "".join(FORMS[form][:301]).encode()
    found = Read([content[at : at + size] for at in range(0, len(content), size)], rate_hz=100)
    np.testing.assert_array_equal(found.table(), Read(content, rate_hz=100).table())


@pytest.mark.parametrize("form", ["json", "labelled", "tagged"])
def test_torn_lines_cost_only_themselves(form):
    rows = list(FORMS[form])
    rows[1], rows[200] = rows[1][9:], rows[200][:13] + "\n"
    read = Read(rows)
    found = read.table()
    found = found[np.isfinite(found).all(axis=1)]
    assert len(found) >= len(ROWS) - 3
    assert_rows(found[-100:, 1:], ROWS[-100:, 1:])
    assert "bad_rows" in read.codes()


VENDORS = {
    "SensorLog": text(
        "accelerometerTimestamp_sinceReboot(s),"
        + ",".join(f"accelerometerAcceleration{axis}(G)" for axis in "XYZ")
        + "".join(f",gyroRotation{axis}(rad/s)" for axis in "XYZ"),
        *(ROWS[:, 0] + 500, -ROWS[:, 1:4] / G, ROWS[:, 4:]),
    ),
    "Xsens": text(
        "// Start Time: Unknown\nSampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z",
        *(7000 + 100 * np.arange(len(ROWS)), ROWS[:, 1:]),
    ),
    "DOT": text(
        "SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z",
        *((2**32 - 10**6 + 10_000 * np.arange(len(ROWS))) % 2**32, ROWS[:, 1:4]),
        np.degrees(ROWS[:, 4:]),
    ),
    "ROS": text(
        "%time,"
        + ",".join(
            f"field.{v}.{a}" for v in ("linear_acceleration", "angular_velocity") for a in "xyz"
        ),
        *([EPOCH_S * 10**9 + 10**7 * i for i in range(len(ROWS))], ROWS[:, 1:]),
    ),
}


@pytest.mark.parametrize("vendor", VENDORS)
def test_the_rules_for_vendors_apply(vendor):
    assert_rows(Read(VENDORS[vendor]).table())


def real_tables():
    shared = datasets.DATA.parent
    found = [*shared.glob("formats/*/*/expected.json"), *shared.glob("reported/*/expected.json")]
    for expected in sorted(found):
        about = json.loads(expected.read_text("utf-8"))
        path = expected.parent / about["open"]
        is_plain = not any(map(about.get, ("needs", "refuse", "may_refuse")))
        if path.suffix in (".csv", ".txt") and "acc" in about.get("has", ()) and is_plain:
            yield pytest.param(path, id=f"{expected.parts[-3]}-{expected.parts[-2]}")


@pytest.mark.parametrize("path", list(real_tables()))
def test_a_real_export_streams_as_it_reads(path, tmp_path):
    try:
        rec = og.read(write(tmp_path, path.read_bytes(), "stream.csv"))
    except og.InputError:
        pytest.skip("it needs the files beside it, or a device")
    read = Read(path.read_bytes())
    (device,) = read.rows
    np.testing.assert_allclose(read.joined("t", device), rec.t, atol=1e-4)
    # Reading a file also finds the units that are not stated, as the tracker does later.
    scale = np.nanmedian(np.abs(rec.acc)) / np.nanmedian(np.abs(read.joined("acc", device)))
    assert scale == pytest.approx(1) or "acc_unit" in codes(rec) or scale == pytest.approx(G)
    np.testing.assert_allclose(scale * read.joined("acc", device), rec.acc, atol=1e-9)


def test_a_gyroscope_with_stamps_of_its_own_is_interpolated_through_a_wrap_and_a_restart():
    def rate(ms):
        return np.sin(ms / 300) + np.zeros((3, 1))

    rows = []
    for start_ms, length_ms in ((64_000, 4000), (503, 3000)):
        for ms in range(length_ms):
            stamp = (start_ms + ms) % 2**16
            rows += [f"ACC,{stamp},0.1,0.2,9.8\n"] * (ms % 10 == 0)
            rows += [f"GYR,{stamp},{','.join(map(str, rate(ms)[:, 0]))}\n"] * (ms % 7 == 3)
    read = Read(rows, columns="sensor t_ms x y z")
    wanted = np.hstack([rate(np.arange(0, 4000, 10)), rate(np.arange(0, 3000, 10))]).T
    inside = np.r_[1:399, 401:699]
    assert_rows(read.joined("gyr")[inside], wanted[inside], 1e-4)
    assert read.codes() == {"restart"}


def test_rows_without_stamps_pair_up_again_after_one_is_lost():
    rows = "".join(lines("A,{1},{2},{3}\nG,{4},{5},{6}")).splitlines(keepends=True)
    pairs = ["".join(rows[at : at + 2]) for at in range(0, len(rows), 2)]
    pairs[100] = rows[200]
    read = Read(pairs, rate_hz=100)
    assert_rows(read.table()[150:], ROWS[150:])
    assert read.codes() == {"unpaired_rows"}


DEVICES = {
    "column": ("t,device,ax,ay,az,gx,gy,gz\n", "{0},NAME,{1},{2},{3},{4},{5},{6}"),
    "first cell": ("", "NAME,{0},{1},{2},{3},{4},{5},{6}"),
    "field": ("", '{{"deviceId":"NAME","t":{0},"acc":[{1},{2},{3}],"gyro":[{4},{5},{6}]}}'),
    "label": ("", "device:NAME t:{0} ax:{1} ay:{2} az:{3} gx:{4} gy:{5} gz:{6}"),
    "and tag": ("node,type,t,x,y,z\n", "NAME,acc,{0},{1},{2},{3}\nNAME,gyro,{0},{4},{5},{6}"),
}


@pytest.mark.parametrize("names", [("left", "right"), ("A", "B"), ("1", "2")], ids=str)
@pytest.mark.parametrize("form", DEVICES)
def test_devices_are_told_apart(form, names):
    header, row = DEVICES[form]
    tables = dict(zip(names, (ROWS, other_walk()[:400]), strict=True))
    rows = in_turn(*(lines(row.replace("NAME", name), table) for name, table in tables.items()))
    columns = "device " + " ".join(NAMES) if (form, names[0]) == ("first cell", "1") else None
    read = Read("".join([header, *rows]), columns=columns)
    for name, table in tables.items():
        assert_rows(read.table(name), table)


@pytest.mark.parametrize("name", ["DB:08:D3:33:38:EF", "imu:1"])
@pytest.mark.parametrize("form", ["column", "first cell", "label"])
def test_a_name_with_colons_is_no_labelled_value(form, name):
    header, row = DEVICES[form]
    rows = [header, *lines(row.replace("NAME", name))]
    for messages in (False, True):
        assert_rows(Read(rows, messages=messages).table(name))


@pytest.mark.parametrize("offset_s", [0, 0.004, 500])
def test_devices_without_names_are_not_merged_in_silence(offset_s):
    other = other_walk()[:, [0, 2, 3, 1, 5, 6, 4]] + np.r_[offset_s, np.zeros(6)]
    mixed = np.hstack([TABLE, other])[:1000].reshape(-1, 7)
    assert "mixed_devices" in Read(clean(mixed)).codes()


@pytest.mark.parametrize("turn", [3, 5, 10])
def test_devices_on_one_clock_that_take_turns_are_not_merged_in_silence(turn):
    bursts = [table[:600].reshape(-1, turn, 7) for table in (TABLE, other_walk())]
    rows = clean(np.hstack(bursts).reshape(-1, 7))
    assert "mixed_devices" in Read(rows).codes()
    assert "mixed_devices" in Read(rows.splitlines(keepends=True)[:500], messages=True).codes()


@pytest.mark.parametrize("jitter_s", [0.003, 0.01, 0.03])
def test_jittered_stamps_are_not_taken_for_two_devices(jitter_s):
    table = TABLE.copy()
    table[:, 0] += 1 + np.random.default_rng(1).uniform(-jitter_s, jitter_s, len(table))
    assert "mixed_devices" not in Read(clean(table), rate_hz=100).codes()


def test_one_device_can_be_chosen():
    header, row = DEVICES["column"]
    rows = in_turn(*(lines(row.replace("NAME", name)) for name in "ab"))
    assert list(Read("".join([header, *rows]), device="b").rows) == ["b"]


def test_each_message_may_have_its_own_header():
    order = [0, 4, 5, 6, 1, 2, 3]
    messages = [clean(part) for part in np.split(TABLE[:400], 8)]
    messages += [text("t,gx,gy,gz,ax,ay,az", p[:, order]) for p in np.split(TABLE[400:1200], 8)]
    read = Read(messages, messages=True)
    assert_rows(read.table(), TABLE[:1200])
    assert read.codes() == set()


@pytest.mark.parametrize(("ios", "phone"), [(False, None), (True, "ios")])
def test_sensor_logger_in_any_order(ios, phone):
    first, *messages = pushes(TABLE[:800], ios=ios)
    shuffled = [messages[0], first, *(messages[i] for i in (2, 3, 1, 1, 4, 6, 5))]
    read = Read(shuffled, messages=True, phone=phone)
    assert_rows(read.table("phone"), TABLE[:800])
    assert read.codes("phone") == set()


def test_a_sender_that_counts_its_messages_anew_loses_none():
    messages = [json.loads(message) for message in pushes(TABLE[:800])]
    sent = [json.dumps(each | {"messageId": each["messageId"] % 4}) for each in messages]
    assert_rows(Read([*sent, sent[-1]], messages=True).table("phone"), TABLE[:800])


def test_sensor_logger_warns_where_the_sign_is_unknown():
    assert Read(pushes(ROWS, ios=True), messages=True).codes("phone") == {"unknown_sign"}


def test_sensor_logger_gives_its_locations_as_fixes():
    messages = [json.loads(message) for message in pushes(ROWS)]
    for second, message in enumerate(messages):
        values = {"longitude": 11.5, "latitude": 48 + second / 1e5, "speed": 1.25}
        values |= {"horizontalAccuracy": 4, "speedAccuracy": 0.5, "verticalAccuracy": 9}
        stamp = (EPOCH_S + (second or -900)) * 10**9
        message["payload"].append({"name": "location", "time": stamp, "values": values})
    read = Read(map(json.dumps, messages), messages=True)
    wanted = [[second, 48 + second / 1e5, 11.5, 1.25, 4] for second in (1, 2, 3)]
    assert_rows(read.joined("gps", "phone"), wanted)
    assert read.codes("phone") == {"gps_skipped"}


@pytest.mark.parametrize("form", ["columns", "named", "own rows", "records", "fields"])
def test_local_fixes(form):
    cells = {100: "3,4,0.5", 200: "0,0,2", 300: "5,6,"}
    rows, columns = [], None
    for number, row in enumerate(ROWS.tolist()):
        plain, fix = ",".join(map(str, row)), cells.get(number)
        record = dict(zip(NAMES, row, strict=True))
        fields = dict(zip(("x_m", "y_m", "sigma_m"), (fix or "").split(","), strict=False))
        rows += {
            "columns": [f"{plain},{fix or ',,'}"],
            "named": [f"{plain},{fix or '0,0,0'}"],
            "own rows": [f"{plain},,,"] + [f"{row[0]},,,,,,,{fix}"] * bool(fix),
            "records": [json.dumps(record)] + [json.dumps({"t": row[0]} | fields)] * bool(fix),
            "fields": [json.dumps(record | (fields if fix else {}))],
        }[form]
    header = "t,ax,ay,az,gx,gy,gz,x_m,y_m,sigma_m"
    if form == "named":
        columns = header
    elif form in ("columns", "own rows"):
        rows.insert(0, header)
    read = Read([row + "\n" for row in rows], columns=columns)
    assert_rows(read.table())
    assert_rows(read.joined("fixes"), [[1, 3, 4, 0.5], [2, 0, 0, 2]])
    assert read.codes() == {"gps_skipped"}


def frames(sync=b""):
    counts = np.column_stack([ROWS[:, 0] * 1000, ROWS[:, 1:] * 1000]).round().astype(int)
    return [sync + struct.pack(">I6hx", *row) for row in counts.tolist()]


def read_frames(pieces, sync=None, **options):
    form = FrameFormat.checked(">I6hx", sync)
    hints = {"columns": "t_ms ax ay az gx gy gz", "acc_unit": 0.001, "gyr_unit": 0.001}
    return Read(pieces, frame=form, **hints, **options)


@pytest.mark.parametrize("messages", [False, True])
def test_frames(messages):
    assert_rows(read_frames(frames(), messages=messages).table(), within=6e-4)


@given(st.integers(1, 18), st.integers(1, 18), st.integers(20, 380), st.integers(1, 500))
def test_frames_are_found_again_by_their_sync_bytes(start, kept, torn, size):
    sent = frames(b"\xaa\x55")
    sent[0], sent[torn] = sent[0][start:], sent[torn][:kept]
    content = b"".join(sent)
    read = read_frames([content[at : at + size] for at in range(0, len(content), size)], "aa55")
    found = read.table()
    assert len(found) >= len(ROWS) - 3
    assert_rows(found[:, 1:], ROWS[(found[:, 0] * 100).round().astype(int) + 1, 1:], 6e-4)
    assert read.codes() == {"bad_rows"}


@pytest.mark.parametrize("layout", ["6h", "<2h", "<6z", "<9999d", "<3s3h", ""])
def test_a_wrong_frame_format_is_refused(layout):
    with pytest.raises(og.InputError, match="--frame"):
        FrameFormat.checked(layout, None)
