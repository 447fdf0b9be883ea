"""Vendors' layouts for which no real export is at hand, in the shape that their documents give."""

import shutil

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


@pytest.mark.parametrize("standard", [False, True])
def test_sensor_logger_with_a_watch_headphones_and_cached_rows(tmp_path, standard):
    elapsed = np.r_[-300_000, -0.01, T]
    stamps = [EPOCH_S * 10**9 + round(t * 1e9) for t in elapsed]
    gravity, sign = np.tile([0, 0, G], (len(T), 1)), 1 if standard else -1
    in_g = sign if standard else sign / G

    def sensor(name, header, *values):
        rows = np.vstack([np.zeros((2, 3 * len(values))), np.hstack(values)])
        write(tmp_path, text(f"time,seconds_elapsed,{header}", stamps, elapsed, rows), name)

    sensor("Accelerometer.csv", "x,y,z", sign * (ACC - gravity))
    sensor("Gravity.csv", "x,y,z", sign * gravity)
    names = ",".join(
        f"{p}{axis}" for p in ("acceleration", "gravity", "rotationRate") for axis in "XYZ"
    )
    sensor("WristMotion.csv", names, in_g * (ACC[::-1] - gravity), in_g * gravity, -GYR[::-1])
    sensor("Headphone.csv", names, in_g * (ACC - gravity), sign * gravity, GYR)
    write(tmp_path, f"platform,standardisation\nios,{str(standard).lower()}", "Metadata.csv")
    phone = og.read(tmp_path)
    assert_reads(phone, walk()[:, :4])
    assert (phone.start_time.timestamp(), phone.gyr, codes(phone)) == (EPOCH_S, None, [])
    assert_reads(og.read(tmp_path, device="headphone"))
    assert_reads(og.read(tmp_path, device="phone"), walk()[:, :4])
    assert_reads(og.read(tmp_path, device="watch"), np.column_stack([T, ACC[::-1], -GYR[::-1]]))


def test_shimmer3r_prefers_the_low_noise_accelerometer_to_the_high_g_one(tmp_path):
    names = [
        f"S_{part}_{axis}_CAL" for part in ("Accel_HighG", "Accel_LN", "Gyro") for axis in "XYZ"
    ]
    units = ["ms"] + ["m/(s^2)"] * 6 + ["deg/s"] * 3
    header = ",".join(["S_Timestamp_Unix_CAL", *names]) + "\n" + ",".join(units)
    stamps = 1000 * EPOCH_S + 10 * np.arange(len(T))
    assert_reads(og.read(write(tmp_path, text(header, stamps, ACC.round(), ACC, np.degrees(GYR)))))


@pytest.mark.parametrize("stamped", [False, True])
@pytest.mark.parametrize(
    ("stated", "form"),
    [
        ("yy/MM/dd", "%y/%m/%d"),
        ("M.d.yyyy", "%m.%d.%Y"),
        ("dd-MMM-yy", "%d-%b-%y"),
        ("d/M/yy", "%d/%m/%y"),
    ],
)
@pytest.mark.parametrize("start", [START, START.replace(day=2)])
def test_actigraphs_banner_gives_the_format_of_dates(tmp_path, stamped, stated, form, start):
    banner = f"--- Data File Created By ActiGraph GT3X+ date format {stated} at 100 Hz ---\n"
    banner += f"Start Time 13:05:09\nStart Date {start:{form}}\n" + "-" * 50
    stamps = [dates(T[:200], f"{form} %H:%M:%S.%3", start)] * stamped
    rec = og.read(write(tmp_path, text(banner, *stamps, ACC[:200] / G)))
    assert_reads(rec, walk()[:200, :4])
    assert (rec.start_time, codes(rec)) == (start, [])


def test_an_mti_clock_wraps_after_a_day(tmp_path):
    ticks = (864_000_000 - 50_000 + 100 * np.arange(len(T))) % 864_000_000
    header = "// MTi\nPacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"
    rec = og.read(write(tmp_path, text(header, range(len(T)), ticks, ACC, GYR)))
    assert_reads(rec)
    assert codes(rec) == []


def test_bids_sidecars_are_inherited_and_the_nearest_counts(tmp_path):
    channels = "name\tcomponent\ttype\ttracked_point\tunits\n"
    channels += "".join(f"{axis}\t{axis}\tACCEL\tfoot\tm/s^2\n" for axis in "xyz")
    write(tmp_path, channels, "set/tracksys-imu_channels.tsv")
    write(tmp_path, "name\n", "set/sub-01/sub-01_tracksys-optical_channels.tsv")
    write(tmp_path, '{"SamplingFrequency": 60}', "set/task-walk_motion.json")
    write(tmp_path, '{"SamplingFrequency": 100}', "set/sub-01/sub-01_task-walk_motion.json")
    name = "set/sub-01/motion/sub-01_task-walk_tracksys-imu_motion.tsv"
    path = write(tmp_path, text("", ACC, sep="\t"), name)
    for given in (
        path,
        path.parent,
        shutil.make_archive(tmp_path / "set", "zip", tmp_path / "set"),
    ):
        assert_reads(og.read(given), walk()[:, :4])


def test_a_polar_sensors_clock_is_no_date(tmp_path):
    header = "Phone timestamp;sensor timestamp [ns];X [mg];Y [mg];Z [mg]"
    stamps = dates(T, "%Y-%m-%dT%H:%M:%S.%3"), [8 * 10**17 + i * 10**7 for i in range(len(T))]
    rec = og.read(write(tmp_path, text(header, *stamps, 1000 * ACC / G, sep=";")))
    assert_reads(rec, walk()[:, :4])
    assert rec.start_time == START
