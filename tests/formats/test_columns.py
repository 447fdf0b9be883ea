"""Tables in memory, open files, and the formats that a library reads: Parquet, MATLAB and ROS."""

import gzip
import io
import subprocess
import sys
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import savemat

import odograph as og
from exports import EPOCH_S, START, G, assert_reads, bag, clean, codes, mobilised, walk, write

T, ACC, GYR = walk()[:, 0], walk()[:, 1:4], walk()[:, 4:]
BERLIN = START.replace(tzinfo=ZoneInfo("Europe/Berlin"))
DATES = pd.date_range(BERLIN, periods=len(T), freq="10ms")
SENSORS = {f"Accel {axis} (g)": ACC[:, at] / G for at, axis in enumerate("XYZ")}
SENSORS |= {f"gyr_{axis}_dps": np.degrees(GYR[:, at]) for at, axis in enumerate("xyz")}


def through_parquet(frame):
    data = io.BytesIO()
    frame.to_parquet(data, row_group_size=700)
    return io.BytesIO(data.getvalue())


def polars():
    return pytest.importorskip("polars", reason="it has no wheel for a Python without the GIL")


LIBRARIES = {
    "pandas": lambda frame: frame,
    "pandas on Arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "pandas with NA": lambda frame: frame.convert_dtypes(),
    "index": lambda frame: frame.set_index("time"),
    "polars": lambda frame: polars().from_pandas(frame),
    "Arrow": pa.Table.from_pandas,
    "Arrow batch": pa.RecordBatch.from_pandas,
    "dict": lambda frame: dict(frame.items()),
    "Parquet": through_parquet,
}
STAMPS = {
    "seconds": (T, None),
    "nanoseconds": (DATES.as_unit("ns").asi8, BERLIN),
    "aware": (DATES, BERLIN),
    "naive": (DATES.tz_localize(None).as_unit("ms"), START),
    "durations": (DATES - DATES[0], None),
    "text": (DATES.strftime("%d.%m.%Y %H:%M:%S.%f"), START),
}


@pytest.mark.parametrize("stamps", STAMPS)
@pytest.mark.parametrize("library", LIBRARIES)
def test_a_table_is_read_by_the_rules_for_files(library, stamps):
    time, start = STAMPS[stamps]
    rec = og.read(LIBRARIES[library](pd.DataFrame({"time": time, **SENSORS, "note": "a\tb"})))
    assert_reads(rec)
    assert (rec.start_time, codes(rec)) == (start, [])
    if stamps == "aware":
        assert rec.start_time.utcoffset() == timedelta(hours=1)


@pytest.mark.parametrize(
    "column", [lambda s: polars().Series(s), pa.array, lambda s: pa.chunked_array([s])]
)
@pytest.mark.parametrize("stamps", ["aware", "naive", "durations"])
def test_dates_from_polars_and_arrow_serve_as_t(column, stamps):
    time, start = STAMPS[stamps]
    rec = og.Recording(ACC, GYR, t=column(pd.Series(time)))
    assert_reads(rec)
    assert (rec.start_time, rec.start_time and rec.start_time.hour) == (start, start and 13)


def test_nested_columns_groups_of_columns_and_tagged_rows(tmp_path):
    nested = pa.table(
        {"t": T, "acc": [dict(zip("xyz", row, strict=True)) for row in ACC], "gyro": GYR.tolist()}
    )
    pq.write_table(nested, tmp_path / "walk.parquet")
    names = pd.MultiIndex.from_product([["left", "right"], list(SENSORS)])
    values = np.column_stack([*SENSORS.values()])
    grouped = pd.DataFrame(np.hstack([values[::-1], values]), columns=names)
    tagged = pd.DataFrame(np.vstack([walk()[:, :4], walk()[:, [0, 4, 5, 6]]]), columns=[*"txyz"])
    tagged["sensor"] = np.repeat(["accelerometer", "gyroscope"], len(T))
    for table in (
        nested,
        nested.to_pandas(),
        tmp_path / "walk.parquet",
        tagged,
    ):
        assert_reads(og.read(table))
    assert_reads(og.read(grouped, device="right", rate_hz=100))
    assert_reads(og.read(pd.DataFrame(walk()), columns="t ax ay az gx gy gz"))
    assert_reads(og.read(polars().from_arrow(nested)))


def test_a_long_table_with_a_late_device_a_missing_value_and_a_bad_one():
    frame = pd.concat([pd.read_csv(io.StringIO(clean()))] * 40, ignore_index=True)
    frame["device"] = ["a"] * 39 * len(T) + ["b"] * len(T)
    frame["ax"] = frame["ax"].astype(object)
    frame.loc[[79_000, 79_500], "ax"] = [None, "err"]
    with pytest.raises(og.InputError, match=r"the DataFrame: .*--device.*'a', 'b'"):
        og.read(frame)
    rec = og.read(frame, device="b")
    assert np.flatnonzero(rec.acc[:, 0] != ACC[:, 0]).tolist() == [1000, 1500]
    assert "row 79501 has 'err'" in rec.warnings[0].message


def test_open_files_and_analyze(tmp_path):
    path = write(tmp_path, clean())
    packed = write(tmp_path, gzip.compress(path.read_bytes()), "walk.csv.gz")
    with path.open("rb") as plain, gzip.open(packed) as unpacking:
        for file in (plain, unpacking, io.BytesIO(packed.read_bytes()), io.StringIO(clean())):
            assert_reads(og.read(file))
            assert not file.closed
    distances = {
        og.analyze(each, "foot").distance_m
        for each in (path, pd.read_csv(path), io.StringIO(clean()))
    }
    assert len(distances) == 1
    with pytest.raises(og.InputError, match="not LazyFrame"):
        og.read(polars().LazyFrame({"t": T}))


def test_no_library_is_imported_unless_needed_and_a_missing_one_is_named(tmp_path):
    starts = {"parquet": b"PAR1", "mat": b"MATLAB 5.0", "ros": b"#ROSBAG V2.0\n"}
    paths = [str(write(tmp_path, start, name)) for name, start in starts.items()]
    program = """import sys
sys.modules.update(dict.fromkeys(["pandas", "polars", "pyarrow", "scipy", "rosbags"]))
import odograph as og
print(len(og.read({"ax": [0, 0], "ay": [0, 0], "az": [9.8, 9.8]}, rate_hz=50)))
for path in sys.argv[1:]:
    try:
        og.read(path)
    except og.InputError as error:
        print(str(error).split()[-1])"""
    said = subprocess.check_output([sys.executable, "-c", program, *paths], text=True)
    assert said.split() == ["2", *(f"'odograph[{name}]'" for name in starts)]


@pytest.mark.parametrize("compressed", [False, True])
def test_the_mobilised_layout(tmp_path, compressed):
    path = write(tmp_path, mobilised(walk(), compressed), "data.mat")
    with pytest.raises(og.InputError, match=r"--device.*Test1/Trial1/LowerBack.*Trial10"):
        og.read(path)
    rec = og.read(path, device="Trial1")
    assert_reads(rec)
    assert (rec.start_time, rec.start_time.tzinfo, codes(rec)) == (BERLIN, BERLIN.tzinfo, [])
    assert_reads(og.read(path, device="Trial1/SU_INDIP/LeftFoot"), walk()[:50])


def test_plain_arrays_in_a_matlab_file(tmp_path):
    for timing in ({"t": T}, {"fs": 100}):
        savemat(tmp_path / "walk.mat", {"acc": ACC, "gyro": GYR.T, "name": "x", **timing})
        assert_reads(og.read(tmp_path / "walk.mat"))


@pytest.mark.parametrize("kind", ["bag", "mcap", "db3"])
def test_ros_bags_with_gps(tmp_path, kind):
    path = bag(tmp_path, walk()[:300], kind)
    for given in {path, path if kind == "bag" else path.parent}:
        rec = og.read(given)
        assert_reads(rec, walk()[:300])
        assert (rec.start_time.timestamp(), rec.gps.t.tolist()) == (EPOCH_S, [1, 2])


def test_a_bag_with_a_topic_for_each_sensor(tmp_path):
    path = bag(tmp_path, walk()[:300], "bag", {"/cam/accel": (1, 0), "/cam/gyro": (0, 1)})
    assert_reads(og.read(path), walk()[:300])
