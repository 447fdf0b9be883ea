"""Real exports of each device and app, read in place from ODOGRAPH_FORMATS."""

import gzip
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from bench import datasets
from odograph.cli import main

FORMATS = Path(os.environ.get("ODOGRAPH_FORMATS", datasets.DATA.parent / "formats"))
CASES = sorted(path.parent for path in FORMATS.glob("*/*/expected.json"))
pytestmark = pytest.mark.skipif(not CASES, reason=f"no exports in {FORMATS} (ODOGRAPH_FORMATS)")
each_case = pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c.parent.name}/{c.name}")

CAUSES = {
    "activity counts": "activity counts",
    "no time column": "no time column.*--rate",
    "the track has no": "no usable times",
    "the data file is": "empty",
    "linear acceleration": "linear acceleration.*gravity",
    "no accelerometer": "no accelerometer",
    "raw counts": "raw counts",
}


def expectation(case):
    expected = json.loads((case / "expected.json").read_text())
    hints = dict(expected.get("needs", {}))
    if "acc_g_per_count" in hints:
        hints["acc_unit"] = hints.pop("acc_g_per_count") * 9.80665
        hints["gyr_unit"] = np.radians(hints.pop("gyr_dps_per_count"))
    return expected, case / expected["open"], hints


@each_case
def test_an_export_gives_its_known_values_or_names_the_cause(case):
    expected, path, hints = expectation(case)
    gps_only = case.parent.name in ("gpx", "nmea")
    if "refuse" in expected:
        cause = next(text for start, text in CAUSES.items() if expected["refuse"].startswith(start))
        with pytest.raises(og.InputError, match=cause):
            (og.read_gps if gps_only else og.read)(path)
        return
    if gps_only:
        track = og.read_gps(path)
        assert track.t[-1] - track.t[0] == pytest.approx(expected["gps_duration_s"])
    else:
        rec = og.read(path, **hints)
        track = rec.gps
        has = [name for name in ("acc", "gyr", "mag", "gps") if getattr(rec, name) is not None]
        assert has == expected["has"]
        torn = rec.warnings and rec.warnings[0].code == "bad_rows"
        assert bool(torn) == ("torn" in case.name)
        assert len(rec) == expected["samples"]
        assert rec.duration_s == pytest.approx(
            expected["duration_s"], rel=2e-3 if path.suffix == ".cwa" else 1e-5
        )
        assert np.diff(rec.t).max() == pytest.approx(expected["longest_step_s"], abs=1e-4)
        first_mps2 = np.array(expected["first_acc_mps2"])
        if case.name == "delta_quantities":  # That value is in the axes at the interval's start.
            first_mps2 -= np.cross(expected["first_gyr_radps"], first_mps2) / (2 * rec.rate_hz)
        assert rec.acc[0] == pytest.approx(first_mps2, abs=1e-4)
        sizes = np.linalg.norm(rec.acc, axis=1)
        assert np.median(sizes) == pytest.approx(expected["median_acc_norm_mps2"], rel=1e-4)
        if rec.gyr is not None:
            aligned = path.is_dir() or path.suffix == ".zip"
            assert rec.gyr[0] == pytest.approx(
                expected["first_gyr_radps"], abs=0.5 if aligned else 1e-5
            )
    if track:
        assert len(track) + track.skipped.get("repeated", 0) == expected["gps_rows"]
        assert [track.lat[0], track.lon[0]] == pytest.approx(expected["first_lat_lon"], abs=1e-7)


@each_case
def test_packed_it_gives_the_same_and_inspect_agrees(case, tmp_path, capsys):
    expected, path, hints = expectation(case)
    if not expected["samples"] or path.suffix == ".zip":
        return
    if path.is_dir():
        packed = shutil.make_archive(tmp_path / "export", "zip", path.parent, path.name)
    else:
        packed = tmp_path / f"{path.name}.gz"
        packed.write_bytes(gzip.compress(path.read_bytes(), 1))
    plain, unpacked = og.read(path, **hints), og.read(packed, **hints)
    for name in ("t", "acc", "gyr", "mag"):
        np.testing.assert_array_equal(getattr(plain, name), getattr(unpacked, name))
    assert (plain.start_time, len(plain.warnings)) == (unpacked.start_time, len(unpacked.warnings))
    flags = [f"--{name.removesuffix('_hz').replace('_', '-')}={hints[name]}" for name in hints]
    assert main(["inspect", str(packed), "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["samples"] == expected["samples"]


@pytest.mark.parametrize(
    ("name", "hints", "flag"),
    [
        ("headerless/pololu_raw_counts", {}, "--columns"),
        ("headerless/pololu_raw_counts", {"columns": "ax ay az gx gy gz - - - t_ms"}, "--gyr-unit"),
        ("witmotion/two_sensors_interleaved", {}, "--device.*000000000002"),
        ("xio/ximu_foot_no_rate", {}, "--rate"),
    ],
)
def test_what_the_file_does_not_say_is_asked_for(name, hints, flag):
    with pytest.raises(og.InputError, match=flag):
        og.read(expectation(FORMATS / name)[1], **hints)


@pytest.mark.parametrize(
    ("name", "codes", "start"),
    [
        ("phyphox/android_relabelled", ["gyr_unit"], None),
        ("phyphox/ios_paused", ["paused"], "2023-06-09T12:29:41.651591+02:00"),
        ("actigraph/raw_no_timestamps", [], "2019-02-14T08:58:00"),
        ("geneactiv/lower_back", [], "2019-08-06T10:25:50-04:00"),
        ("metawear/metabase_shank", [], "2020-08-10T07:59:34.511000-05:00"),
        ("androsensor/all_columns_2hz", [], "2017-11-09T18:53:26.471000"),
        ("xsens_mt/mtm2019_no_rate_counter_wrap", [], None),
    ],
)
def test_warnings_and_start_times(name, codes, start):
    rec = og.read(expectation(FORMATS / name)[1])
    assert [warning.code for warning in rec.warnings] == codes
    assert (rec.start_time and rec.start_time.isoformat()) == start


def test_xsens_velocity_increments_give_the_exports_own_acceleration(tmp_path):
    _, path, _ = expectation(FORMATS / "xsens_mt" / "mtm2019_no_rate_counter_wrap")
    without = tmp_path / "increments.txt"
    without.write_text(path.read_text().replace("\tAcc_", "\tUnused_").replace("FreeAcc", "Spare"))
    whole, rebuilt = og.read(path), og.read(without, rate_hz=100)
    increments = np.loadtxt(path, skiprows=13, delimiter="\t", usecols=(14, 15, 16))
    assert abs(100 * increments - whole.acc).max() > 0.15
    assert abs(rebuilt.acc - whole.acc).max() < 0.001
