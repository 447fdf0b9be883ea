"""Vendors' layouts for which no real export is at hand, in the shape that their documents give."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import odograph as og
from exports import EPOCH_S, START, G, assert_reads, codes, cwa, dates, text, walk, write

T, ACC, GYR = walk()[:, 0], walk()[:, 1:4], walk()[:, 4:]


@pytest.mark.parametrize(
    ("platform", "standard", "sign"), [("ios", "false", -1), ("ios", "true", 1), ("android", "", 1)]
)
def test_sensor_logger_adds_gravity_with_the_platforms_sign(tmp_path, platform, standard, sign):
    stamps = [EPOCH_S * 10**9 + i * 10**7 for i in range(len(T))]
    gravity = np.tile([1.0, 2.0, 9.5], (len(T), 1))
    files = {"Accelerometer": sign * (ACC - gravity), "Gravity": sign * gravity, "Gyroscope": GYR}
    for name, values in files.items():
        content = text("time,seconds_elapsed,z,y,x", stamps, T, values[:, ::-1])
        write(tmp_path, content, f"{name}.csv")
    about = (
        f"version,recording timezone,platform,standardisation\n3,Asia/Tokyo,{platform},{standard}"
    )
    write(tmp_path, about, "Metadata.csv")
    rec = og.read(tmp_path)
    assert_reads(rec)
    assert (rec.start_time.isoformat(), codes(rec)) == ("2024-03-15T22:05:09+09:00", [])


def test_sensorlog_uses_the_accelerometers_own_clock(tmp_path):
    header = ",".join(
        ["loggingTime(txt)", "locationTimestamp_since1970(s)", "locationLatitude(WGS84)"]
        + [
            "locationLongitude(WGS84)",
            "locationSpeed(m/s)",
            "accelerometerTimestamp_sinceReboot(s)",
        ]
        + [f"accelerometerAcceleration{axis}(G)" for axis in "XYZ"]
        + [f"gyroRotation{axis}(rad/s)" for axis in "XYZ"]
        + [f"motionUserAcceleration{axis}(G)" for axis in "XYZ"]
    )
    logged = dates(T + 0.004 * (np.arange(len(T)) % 2), "%Y-%m-%d %H:%M:%S.%3 +0100")
    place = np.column_stack([EPOCH_S + T // 1, 48 + T // 1 * 1e-5, 11 + 0 * T, -1 + 0 * T])
    rec = og.read(write(tmp_path, text(header, logged, place, 5000 + T, -ACC / G, GYR, 0 * ACC)))
    assert_reads(rec)
    assert rec.start_time.isoformat() == "2024-03-15T13:05:09+01:00"
    assert rec.gps.t == pytest.approx(np.arange(20))
    assert np.isnan(rec.gps.speed_mps).all()


def test_a_dot_counts_microseconds_and_degrees_and_wraps(tmp_path):
    ticks = (2**32 - 5_000_000 + 10_000 * np.arange(len(T))) % 2**32
    header = "PacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"
    rec = og.read(
        write(tmp_path, text(header, range(len(T)), ticks, ACC, np.degrees(GYR), sep=", "))
    )
    assert_reads(rec)
    assert codes(rec) == []


def test_xsens_free_acceleration_is_turned_back_by_the_quaternion(tmp_path):
    earth_from_sensor = Rotation.from_rotvec(np.outer(T, [0.3, -0.2, 0.5]))
    free = earth_from_sensor.apply(ACC.copy()) - [0, 0, 9.8127]
    names = (
        "PacketCounter SampleTimeFine FreeAcc_E FreeAcc_N FreeAcc_U Quat_q1 Quat_q2 Quat_q3 Quat_q0"
    )
    header = "// General information:\n" + names.replace(" ", "\t")
    ticks = range(0, 100 * len(T), 100)
    content = text(header, range(len(T)), ticks, free, earth_from_sensor.as_quat(), sep="\t")
    assert_reads(og.read(write(tmp_path, content)), walk()[:, :4])


def test_motion_bids(tmp_path):
    channels = ["name\tcomponent\ttype\ttracked_point\tunits"] + [
        f"{point}_{kind}_{axis}\t{axis}\t{kind}\t{point}\t{unit}"
        for point in ("head", "leftFoot")
        for kind, unit in (("ACCEL", "g"), ("GYRO", "deg/s"))
        for axis in "xyz"
    ]
    stem = "sub-01_task-walk_tracksys-imu"
    write(tmp_path, "\n".join(channels), f"{stem}_channels.tsv")
    write(
        tmp_path,
        '{"SamplingFrequency": 90, "SamplingFrequencyEffective": 100}',
        f"{stem}_motion.json",
    )
    content = text("", ACC[::-1] / G, GYR, ACC / G, np.degrees(GYR), sep="\t")
    path = write(tmp_path, content, f"{stem}_motion.tsv")
    with pytest.raises(og.InputError, match="'head', 'leftFoot'"):
        og.read(path)
    assert_reads(og.read(path, device="leftFoot"))
    assert_reads(og.read(tmp_path, device="leftfoot"))


def test_ros_with_seconds_and_nanoseconds_apart(tmp_path):
    names = ["Time", "header.stamp.secs", "header.stamp.nsecs"]
    names += [
        f"{part}.{axis}" for part in ("angular_velocity", "linear_acceleration") for axis in "xyz"
    ]
    rows = np.arange(len(T))
    stamps = np.column_stack([EPOCH_S + rows // 100, rows % 100 * 10**7])
    assert_reads(
        og.read(write(tmp_path, text(",".join(names), EPOCH_S + T**1.01, stamps, GYR, ACC)))
    )


def test_metawear_devices_in_one_folder(tmp_path):
    stamps = EPOCH_S * 1000 + np.arange(len(T)) * 10
    for device, order in (("Left_2024_AABBCCDDEE01", -1), ("Right_2024_AABBCCDDEE02", 1)):
        for name, unit, values in (
            ("Accelerometer_100.000Hz", "g", ACC / G),
            ("Gyroscope_200.000Hz", "deg/s", np.degrees(GYR)),
        ):
            header = "epoch (ms),elapsed (s)," + ",".join(f"{axis}-axis ({unit})" for axis in "xyz")
            write(tmp_path, text(header, stamps, T, values[::order]), f"{device}_{name}_1.4.5.csv")
    assert_reads(og.read(tmp_path, device="Right"))


def test_witmotions_second_layout(tmp_path):
    names = ["Time", "Device name", "Chip Time()"] + [f"Acceleration {axis}(g)" for axis in "XYZ"]
    names += [f"Angular velocity {axis}(°/s)" for axis in "XYZ"]
    stamps = dates(T, " %H:%M:%S.%3"), ["COM3"] * len(T), ["null"] * len(T)
    assert_reads(og.read(write(tmp_path, text(",".join(names), *stamps, ACC / G, np.degrees(GYR)))))


def test_a_cwa_file_is_timed_by_its_marks_and_survives_a_damaged_sector(tmp_path):
    data = bytearray(cwa(walk(), rate_hz=98.7))
    rec = og.read(write(tmp_path, bytes(data), "walk.cwa"))
    assert (rec.start_time, rec.rate_hz) == (START, pytest.approx(98.7, rel=1e-5))
    np.testing.assert_allclose(rec.acc, ACC, atol=0.003)
    np.testing.assert_allclose(rec.gyr, GYR, atol=0.001)
    data[1024 + 512 * 10 + 100] ^= 1
    rec = og.read(write(tmp_path, bytes(data[:-100]), "walk.cwa"))
    assert codes(rec) == ["bad_rows"]
    kept = np.delete(np.arange(len(T) - 40), slice(400, 440))
    np.testing.assert_allclose(rec.t, kept / 98.7, atol=1e-4)


@pytest.mark.parametrize(
    "names",
    [
        "dv[1],dv[2],dv[3],dq_X,dq_Y,dq_Z",
        "VelInc_X,VelInc_Y,VelInc_Z,OriInc_q1,OriInc_q2,OriInc_q3",
    ],
)
def test_xsens_increments_are_in_the_axes_at_the_start_of_their_interval(tmp_path, names):
    """The sensor turns about z at 6 rad/s, and feels a constant force in its own axes."""
    angle, interval_s = 0.1, 1 / 60
    dv = interval_s * np.array([5 * np.sin(angle) / angle, 5 * (1 - np.cos(angle)) / angle, 8.4])
    cells = ",".join(f"{value:.9f}" for value in (*dv, 0, 0, np.sin(angle / 2)))
    rows = [f"{i},{round(1e6 * i * interval_s)},{cells}" for i in range(120)]
    path = tmp_path / "dot.csv"
    path.write_text("\n".join([f"PacketCounter,SampleTimeFine,{names}", *rows, ""]))
    rec = og.read(path)
    assert rec.acc[5] == pytest.approx([5, 0, 8.4], abs=1e-3)
    assert rec.gyr[5] == pytest.approx([0, 0, 6], abs=5e-3)
