"""Files that were once misread or refused, read in place from ODOGRAPH_REPORTED."""

import gzip
import json
import os
from datetime import datetime
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest

import odograph as og
from bench import datasets
from exports import G, codes
from odograph.cli import main

REPORTED = Path(os.environ.get("ODOGRAPH_REPORTED", datasets.DATA.parent / "reported"))
CASES = {
    path.parent.name: json.loads(path.read_text()) for path in REPORTED.glob("*/expected.json")
}
pytestmark = pytest.mark.skipif(not CASES, reason=f"no files in {REPORTED} (ODOGRAPH_REPORTED)")


def cases_with(key):
    return pytest.mark.parametrize("name", sorted(n for n, case in CASES.items() if case.get(key)))


def opened(name):
    return CASES[name], REPORTED / name / CASES[name]["open"], CASES[name].get("needs", {})


@cases_with("samples")
def test_a_file_gives_its_known_values(name):
    expected, path, hints = opened(name)
    rec = og.read(path, **hints)
    has = [sensor for sensor in ("acc", "gyr", "mag") if getattr(rec, sensor) is not None]
    # The independent readers left out these files' other sensors, which are checked below.
    more = {"gt3x_with_imu": ["gyr"], "mobilised_mat": ["mag"], "tagged_rows_android": ["mag"]}
    more |= {"sensor_logger_json": ["mag"], "ros1_bag": ["mag"]}
    assert (len(rec), has) == (expected["samples"], expected["has"] + more.get(name, []))
    # Counts without a unit are scaled by gravity, which a moving sensor shows only roughly.
    within = 0.03 if "acc_unit" in codes(rec) else 0
    assert rec.acc[0] == pytest.approx(expected["first_acc_mps2"], rel=within, abs=1e-4)
    if expected.get("first_gyr_radps"):
        # The gyroscope of a folder has stamps of its own, which may begin well before.
        within = 1.0 if path.is_dir() else 1e-4
        assert rec.gyr[0] == pytest.approx(expected["first_gyr_radps"], abs=within)
    if expected.get("rate_hz"):
        assert (len(rec) - 1) / rec.duration_s == pytest.approx(expected["rate_hz"], rel=1e-3)
    if expected.get("duration_s"):
        # Some of the files were written with whole milliseconds from rows with finer stamps.
        within_s = 5e-4 if np.allclose(rec.t, rec.t.round(3), 0, 1e-9) else 1e-5
        assert rec.duration_s == pytest.approx(expected["duration_s"], abs=within_s)
        assert np.diff(rec.t).max() == pytest.approx(expected["longest_step_s"], abs=2 * within_s)
    if "start_time" in expected:
        start = datetime.fromisoformat(expected["start_time"])
        assert (rec.start_time, rec.start_time.utcoffset()) == (start, start.utcoffset())


@cases_with("samples")
def test_packed_or_open_it_gives_the_same_and_inspect_agrees(name, tmp_path, capsys):
    expected, path, hints = opened(name)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in hints.items()]
    assert main(["inspect", str(path), "--json", *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["samples"] == expected["samples"]
    assert found["gravity_mps2"] == pytest.approx(G, rel=0.05 if found["gravity_at_rest"] else 0.5)
    if path.is_dir() or name.startswith("ros"):
        return
    packed = tmp_path / f"{path.name}.gz"
    packed.write_bytes(gzip.compress(path.read_bytes(), 1))
    in_memory = BytesIO(path.read_bytes())
    in_memory.name = path.name
    plain = og.read(path, **hints)
    for other in (packed, in_memory):
        np.testing.assert_array_equal(og.read(other, **hints).acc, plain.acc)


@cases_with("refuse")
def test_a_file_without_an_answer_names_the_cause(name):
    expected, path, _ = opened(name)
    cause = expected["refuse"].replace("that is not read: export CSV", "which is not read.*CSV")
    with pytest.raises(og.InputError, match=cause.replace("format which", "format, which")):
        og.analyze(path)


@cases_with("walk")
def test_a_walk_is_found(name):
    expected, path, hints = opened(name)
    wanted, walk = expected["walk"], og.analyze(path, **hints)
    assert walk.placement == wanted.get("placement", walk.placement)
    if "step_count" in wanted:
        assert wanted["step_count"][0] <= walk.step_count <= wanted["step_count"][1]
    if "warning" in wanted:
        assert wanted["warning"] in codes(walk)
    if "no_warning" in wanted:
        assert "placement_mismatch" not in codes(og.analyze(path, wanted["placement"]))
    if "strides_between_7_and_19_5_s" in wanted:
        middles_s = (walk.strides["start_s"] + walk.strides["end_s"]) / 2
        assert ((middles_s > 7) & (middles_s < 19.5)).sum() == wanted[
            "strides_between_7_and_19_5_s"
        ]


def test_idle_sleep_is_rest():
    walk = og.analyze(opened("gt3x_idle_sleep")[1], "wrist")
    assert not {"gap", "frozen"} & set(codes(walk))


def test_a_gt3x_file_gives_what_actilife_exports():
    folder = REPORTED / "gt3x_with_imu"
    rec, exported = og.read(folder / "example.gt3x"), og.read(folder / "actilife_raw.csv")
    np.testing.assert_allclose(rec.acc[: len(exported)], exported.acc, atol=0.00051 * G)
    imu = og.read(folder / "example.gt3x", device="imu")
    exported = og.read(folder / "actilife_imu.csv")
    rows = slice(700)  # After these, a second holds 101 samples, which ActiLife resamples.
    np.testing.assert_allclose(imu.acc[rows], exported.acc[rows], atol=1e-5)
    np.testing.assert_allclose(imu.gyr[rows], exported.gyr[rows], atol=1e-7)
    np.testing.assert_allclose(rec.gyr[:630:90], exported.gyr[:700:100], atol=1e-7)


def test_the_parquet_file_is_analysed_alike_without_its_units():
    _, path, hints = opened("parquet")
    found, stated = og.analyze(path, "wrist"), og.analyze(path, "wrist", **hints)
    assert {"acc_unit", "gyr_unit"} <= set(codes(found))
    assert (found.step_count, found.distance_m) == pytest.approx(
        (stated.step_count, stated.distance_m)
    )


def test_magnetometers_are_in_microtesla():
    polar, android = (
        og.read(opened(name)[1]).mag for name in ("polar_gauss", "tagged_rows_android")
    )
    assert polar[np.isfinite(polar[:, 0])][0] == pytest.approx([-124.95, -41.25, 24.75], abs=1)
    assert android[0] == pytest.approx([-31.11267, -5.3085327, -24.819946])
    _, path, hints = opened("mobilised_mat")
    assert og.read(path, **hints).mag[0] == pytest.approx([-9.626, -13.742, -13.184])
