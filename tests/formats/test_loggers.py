"""The files that loggers write themselves: ActiGraph's, GENEActiv's and Axivity's."""

import json
import struct
import zipfile
from datetime import timedelta, timezone

import numpy as np
import pytest

import odograph as og
from bench import logger_files as files
from bench.logger_files import ACTIVITY, BATTERY, EVENT, PARAMETERS, SLEEP, WAKE, gt3x_record
from exports import START, G, codes, cwa, walk, write
from odograph._core import io
from odograph.cli import main

TABLE = walk("waist", 30.0)
T, ACC, GYR = TABLE[:, 0], TABLE[:, 1:4], TABLE[:, 4:]
COUNT_MPS2 = G / 256
RECORDS = list(files.activity_records(ACC, 100))
STILL = np.tile([0.4, 0.0, 9.9], (200, 1))


def gt3x(folder, records, info=None, name="log.bin"):
    files.write_gt3x(folder / "walk.gt3x", records, info or files.gt3x_info(100), name)
    return folder / "walk.gt3x"


def assert_has_rows(rec, rows):
    np.testing.assert_allclose(rec.t, T[rows], atol=1e-6)
    np.testing.assert_allclose(rec.acc, ACC[rows], atol=0.51 * COUNT_MPS2)


def test_the_example_in_actigraphs_document():
    counts = io.unpack_gt3x_samples(bytes.fromhex("00 60 08 EB D0 07 00 9E BF 00 70 08 EB F0"))
    assert counts.tolist() == [8, 6, -323, 9, 7, -321, 8, 7, -321]


@pytest.mark.parametrize("kind", [ACTIVITY, files.ACTIVITY2])
def test_gt3x_with_padding_a_repeated_record_and_a_docking(tmp_path, kind):
    records = list(files.activity_records(ACC, 100, kind=kind))
    records[5:5] = [bytes(40), records[4], gt3x_record(BATTERY, 5, b"\x00\x10")]
    rec = og.read(gt3x(tmp_path, [*records, gt3x_record(kind, 30, b"\x5a")]))
    assert_has_rows(rec, slice(None))
    start = START.replace(tzinfo=timezone(timedelta(hours=-5)))
    assert (rec.start_time, rec.rate_hz, codes(rec)) == (start, 100, [])


def test_the_older_gt3x_without_records_or_a_stated_scale(tmp_path):
    info = files.gt3x_info(100).replace("TAS", "NEO").partition("Acceleration")[0]
    counts = (ACC / G * 341).round()
    rec = og.read(gt3x(tmp_path, [files.packed_counts(counts)], info, "activity.bin"))
    assert_has_rows(rec, slice(None))
    assert rec.start_time.replace(tzinfo=None) == START


def test_raw_counts_take_the_calibration_beside_them(tmp_path):
    path = gt3x(tmp_path, files.activity_records(ACC + 10 * COUNT_MPS2, 100))
    stated = {"isCalibrated": False, "calibrationMethod": 2}
    stated |= {f"offset{axis}_100": 10 for axis in "XYZ"}
    stated |= {f"sensitivity{axis * 2}_100": 25600 for axis in "XYZ"}
    stated |= {f"sensitivity{pair}_100": 0 for pair in ("XY", "XZ", "YZ")}
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("calibration.json", json.dumps(stated))
    assert_has_rows(og.read(path), slice(None))


@pytest.mark.parametrize("logs_sleep", [True, False])
def test_idle_sleep_is_rest_and_other_missing_time_is_a_gap(tmp_path, logs_sleep):
    records = [gt3x_record(PARAMETERS, -60, struct.pack("<HHI", 1, 2, 4)), *RECORDS]
    records += files.activity_records(STILL, 100, 30)
    records += [gt3x_record(EVENT, 32, SLEEP), gt3x_record(EVENT, 900, WAKE)] * logs_sleep
    records += files.activity_records(ACC, 100, 900)
    found = og.analyze(gt3x(tmp_path, records), "waist")
    assert not {"gap", "frozen"} & set(codes(found))
    assert found.step_count == pytest.approx(
        2 * og.analyze(gt3x(tmp_path, RECORDS), "waist").step_count, abs=2
    )
    rec = og.read(gt3x(tmp_path, records))
    np.testing.assert_allclose(rec.t, np.arange(93_000) / 100, atol=1e-6)
    assert (rec.acc[3200:90_000] == rec.acc[3199]).all()
    del records[15:18]
    assert "gap" in codes(og.analyze(gt3x(tmp_path, records), "waist"))


def flipped(record, at):
    return record[:at] + bytes([record[at] ^ 0x55]) + record[at + 1 :]


@pytest.mark.parametrize(
    "damaged",
    [
        *(flipped(RECORDS[10], at) for at in (0, 5, 7, 300)),
        RECORDS[10][:200],
        b"\x1e" * 70_000,
        gt3x_record(files.ACTIVITY2, 10**8, RECORDS[10][8:-1]),
        gt3x_record(files.ACTIVITY2, -(10**8), RECORDS[10][8:-1]),
    ],
    ids=["separator", "time", "size", "sample", "torn", "noise", "far ahead", "far back"],
)
def test_a_damaged_record_costs_only_itself(tmp_path, damaged):
    rec = og.read(gt3x(tmp_path, [*RECORDS[:10], damaged, *RECORDS[11:]]))
    assert_has_rows(rec, np.r_[:1000, 1100:3000])
    assert codes(rec) == ["bad_rows"]


def test_damage_that_also_spoils_the_zips_checksum(tmp_path):
    path = gt3x(tmp_path, RECORDS)
    path.write_bytes(flipped(path.read_bytes(), path.read_bytes().index(RECORDS[10]) + 99))
    assert_has_rows(og.read(path), np.r_[:1000, 1100:3000])


def test_the_imus_gyroscope_joins_the_main_accelerometer(tmp_path):
    columns = [(f"Gyroscope {axis}", 0x05418937) for axis in "XYZ"] + [("", 0)]
    schema = struct.pack("<3H", 7, 4, 0) + b"".join(
        struct.pack("<BBBI16s", 3, 16 * at, 16, scale, label.ljust(16).encode())
        for at, (label, scale) in enumerate(columns)
    )
    counts = np.column_stack([np.degrees(GYR) * 16.384, T]).round().astype(">i2")
    records = [gt3x_record(files.SCHEMA, 0, schema)]
    for second, rows in enumerate(counts.reshape(-1, 100, 4)):
        records += [
            RECORDS[second],
            gt3x_record(files.SENSOR_DATA, second, b"\7\0" + rows.tobytes()),
        ]
    rec = og.read(gt3x(tmp_path, records))
    assert_has_rows(rec, slice(None))
    np.testing.assert_allclose(rec.gyr, GYR, atol=6e-4)


def test_a_gt3x_file_in_a_folder_and_one_without_samples(tmp_path):
    gt3x(tmp_path, RECORDS)
    write(tmp_path, "day,hours\n1,8\n2,7\n", "diary.csv")
    assert_has_rows(og.read(tmp_path), slice(None))
    with pytest.raises(og.InputError, match="no raw acceleration"):
        og.read(gt3x(tmp_path, [gt3x_record(BATTERY, 0, b"\x00\x10")]))


def pages(times_s, acc=ACC):
    digits = files.geneactiv_digits(acc)
    return [files.geneactiv_page(n, t, 100, digits[n % len(digits)]) for n, t in enumerate(times_s)]


def geneactiv(folder, parts):
    return write(folder, files.geneactiv_header(100, len(parts)) + b"".join(parts), "walk.bin")


def test_geneactiv_is_calibrated_and_may_end_in_the_middle_of_a_page(tmp_path):
    parts = pages(range(0, 30, 3))
    rec = og.read(geneactiv(tmp_path, [*parts[:-1], parts[-1][:-1208]]))
    assert_has_rows(rec, slice(2899))
    assert (rec.start_time.isoformat(), codes(rec)) == ("2024-03-15T13:05:09+01:00", [])


@pytest.mark.parametrize(
    "damage",
    [
        lambda page: page[:-500] + b"?" + page[-499:],
        lambda page: page[:-500] + page[-499:],
        lambda page: page[:900],
        lambda page: page.replace(b"Recorded", b"Rec\0rded"),
        lambda page: page.replace(b"2024-03", b"2024-33"),
    ],
)
def test_a_damaged_page_costs_only_itself(tmp_path, damage):
    parts = pages(range(0, 30, 3))
    parts[4] = damage(parts[4])
    rec = og.read(geneactiv(tmp_path, parts))
    assert_has_rows(rec, np.r_[:1200, 1500:3000])
    assert codes(rec) == ["bad_rows"]


def test_the_half_second_steps_of_page_times_are_evened_out(tmp_path):
    """The sensor is 0.1 % slow, in a file of several pieces."""
    true_s = np.arange(700 * 300) * 0.01001
    rec = og.read(geneactiv(tmp_path, pages((true_s[::300] * 2).round() / 2)))
    assert (codes(rec), abs(rec.t - true_s).max() < 0.3) == ([], True)
    assert abs(np.diff(rec.t) / 0.01 - 1).max() < 0.02


@pytest.mark.parametrize("wrong", [[0], [4], [4, 5], [9]])
def test_a_page_with_a_wrong_time_is_timed_by_its_neighbours(tmp_path, wrong):
    rec = og.read(geneactiv(tmp_path, pages([3 * n + 9e7 * (n in wrong) for n in range(10)])))
    assert_has_rows(rec, slice(None))
    assert (rec.start_time.replace(tzinfo=None), codes(rec)) == (START, ["bad_stamp"])


@pytest.mark.parametrize("sector", [0, 20, 74])
@pytest.mark.parametrize("years", [-9, 9])
def test_so_is_a_cwa_sector(tmp_path, sector, years):
    words = np.frombuffer(cwa(TABLE), "<u2").reshape(-1, 256).astype(int)
    words[2 + sector, [8, 255]] += [years << 10, -years << 10]
    rec = og.read(write(tmp_path, words.astype("<u2").tobytes(), "walk.cwa"))
    np.testing.assert_allclose(rec.t, T, atol=0.003)
    assert (rec.start_time.year, codes(rec)) == (2024, ["bad_stamp"])


def test_the_json_of_a_long_walk_is_written_in_pieces_and_is_the_whole(tmp_path, capsys):
    path = gt3x(tmp_path, files.activity_records(np.tile(ACC, (40, 1)), 100))
    assert main(["analyze", str(path), "--placement", "waist", "--json"]) == 0
    whole = og.analyze(path, "waist").to_dict()
    assert len(whole["steps"]) > 1000
    assert capsys.readouterr().out == json.dumps(whole) + "\n"
