"""GPS tracks: reading them, and putting them on a recording's clock."""

from datetime import datetime, timedelta, timezone

import gpxpy
import numpy as np
import pytest

import odograph as og
from exports import EPOCH_S, START, clean, codes, dates, gpx, nmea, sentence, text, walk, write
from odograph.live._fixes import LiveFixes

UTC = START.replace(tzinfo=timezone.utc)


def recording(folder, stamps):
    return write(folder, text("time,ax,ay,az,gx,gy,gz", stamps, walk()[:, 1:]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_gpx_agrees_with_gpxpy(tmp_path, encoding):
    track = og.read_gps(write(tmp_path, gpx().encode(encoding)))
    points = gpxpy.parse(gpx()).tracks[0].segments[0].points
    assert track.lat.tolist() == [point.latitude for point in points]
    assert [track.start_time + timedelta(seconds=t) for t in track.t] == [p.time for p in points]


def test_nmea_skips_and_counts_what_is_void_or_damaged(tmp_path):
    lines = nmea().splitlines(keepends=True)
    lines[4:6] = [sentence(lines[4][1:-5].replace(",A,", ",V,")), lines[5]]
    lines[8:10] = [line.replace("4807", "4907") for line in lines[8:10]]
    lines[12:12] = ["\xb5b\x01\x07\0\0"]
    lines += [sentence("GPGST,130518.00,1.0,1,1,0,3.0,4.0,9"), *lines[:2]]
    track = og.read_gps(write(tmp_path, "".join(lines).encode("latin-1")))
    assert track.skipped == {"checksum": 2, "void": 1, "repeated": 1}
    assert (track.t.tolist(), track.start_time) == ([0, 1, 3, 5, 6, 7, 8, 9], UTC)
    assert (track.lat[0], track.lon[0]) == pytest.approx((48 + 7.038 / 60, -11 - 31 / 60))
    assert (track.speed_mps[0], track.accuracy_m[-1]) == pytest.approx((1.02889, 5.0), abs=1e-5)


PLACE = "4807.038,N,01131.000,E"


def rmc(mode="A", knots="2.0"):
    return f"GNRMC,{{time}},A,{PLACE},{knots},0.0,150324,,,{mode}"


def gga(quality=1, hdop="1.5"):
    return f"GNGGA,{{time}},{PLACE},{quality},08,{hdop},545.4,M,46.9,M,,"


def gll(mode):
    return f"GNGLL,{PLACE},{{time}},A,{mode}"


def vtg(mode):
    return f"GNVTG,0.0,T,,M,4.0,N,7.4,K,{mode}"


def gsa(hdop, fix_type=3):
    return f"GNGSA,A,{fix_type},04,05,,09,12,,,24,,,,,9.5,{hdop},8.1,1"


@pytest.fixture(params=["file", "stream"])
def heard(request, tmp_path):
    """From the sentences of each second to rows of time, speed and accuracy."""

    def hear(*seconds):
        texts = [
            "".join(sentence(body.format(time=f"1200{i:02}.00")) for body in bodies)
            for i, bodies in enumerate(seconds)
        ]
        if request.param == "file":
            track = og.read_gps(write(tmp_path, "".join(texts)))
            return np.column_stack([track.t, track.speed_mps, track.accuracy_m])
        live = LiveFixes()
        for i, lines in enumerate(texts):
            live.hear(lines.encode(), i)
        return live.due(np.inf)[:, [0, 3, 4]]

    return hear


@pytest.mark.parametrize("form", [rmc, gll])
def test_nmea_modes_that_are_no_measurement_give_no_fix(heard, form):
    modes = ["A", "E", "D", "N", "", "M", "R", "S", "F", "P"]
    assert heard(*([gga(), form(mode)] for mode in modes))[:, 0].tolist() == [0, 2, 4, 6, 8, 9]


def test_nmea_qualities_that_are_no_measurement_give_no_fix(heard):
    qualities = [1, 0, 2, 6, 4, 7, 5, 8]
    assert heard(*([rmc(), gga(each)] for each in qualities))[:, 0].tolist() == [0, 2, 4, 6]


def test_nmea_speed_comes_from_vtg_only_if_that_measured_it(heard):
    rows = heard([gga(), vtg("A")], [gga(), vtg("E")], [gga(), vtg("D"), rmc(knots="")])
    assert rows[:, 1] == pytest.approx([2.058, np.nan, 2.058], abs=1e-3, nan_ok=True)


def test_nmea_vtg_may_come_before_its_fix(heard):
    rows = heard([vtg("A"), gga()], [vtg("E"), gga()], [vtg("D"), gga()], [gga()])
    assert rows[:, 1] == pytest.approx([2.058, np.nan, 2.058, np.nan], abs=1e-3, nan_ok=True)


def test_nmea_gns_counts_if_any_constellation_measured_it(heard):
    form = "GNGNS,{{time}},4807.038,N,01131.000,W,{},12,1.5,545.4,46.9,,,V"
    rows = heard(*([form.format(modes)] for modes in ("AN", "NNN", "NDN", "EE", "AR", "")))
    assert rows[:, [0, 2]].tolist() == [[0, 6], [2, 6], [4, pytest.approx(0.075)]]


def test_nmea_accuracy_is_from_gst_or_else_from_hdop(heard):
    rows = heard(
        [rmc(), gga(hdop="0.0")],
        [rmc(), gga()],
        [gga(4)],
        ["GNGST,{time},1.0,1,1,0,3.0,4.0,9", gga()],
        [gga(), "GNGST,{time},,,,,,,"],
        [rmc(), gsa("2.5"), gsa("99.99", fix_type=1)],
        [rmc()],
        [gga(), gsa("2.5")],
    )
    assert rows[:, 2] == pytest.approx([np.nan, 6, 0.075, 5, 6, 10, 10, 6], nan_ok=True)


@pytest.mark.parametrize("kinds", [("GGA",), ("GGA", "RMC")])
def test_nmea_across_midnight_finds_the_recordings_day(tmp_path, kinds):
    late = datetime(2024, 3, 15, 23, 59, 55)
    gps = write(tmp_path, nmea(start=late, kinds=kinds), "gps.log")
    stamps = dates(walk()[:, 0] + 7, "%Y-%m-%dT%H:%M:%S.%3Z", late)
    assert og.read(recording(tmp_path, stamps), gps=gps).gps.t.tolist() == list(range(-7, 3))


def test_absolute_times_align_and_an_offset_corrects_them(tmp_path):
    path = recording(tmp_path, EPOCH_S + walk()[:, 0])
    gps = write(tmp_path, gpx(start=START + timedelta(seconds=3)), "a.gpx")
    assert og.read(path, gps=gps).gps.t[0] == 3
    assert og.read(path, gps=og.read_gps(gps), gps_offset_s=-0.5).gps.t[0] == 2.5


def test_local_time_needs_a_zone_or_an_offset(tmp_path):
    path = recording(tmp_path, dates(walk()[:, 0] + 3598, "%Y-%m-%d %H:%M:%S.%3"))
    gps = write(tmp_path, gpx(), "a.gpx")
    with pytest.raises(og.InputError, match=r"local time.*--timezone"):
        og.read(path, gps=gps)
    assert og.read(path, gps=gps, timezone="Europe/Berlin").gps.t[0] == 2
    assert og.read(path, gps=gps, gps_offset_s=4).gps.t[0] == 4
    for zone in ("UTC", "+02:00"):
        with pytest.raises(og.InputError, match="does not overlap"):
            og.read(path, gps=gps, timezone=zone)


def test_a_recording_without_a_date_needs_an_offset(tmp_path):
    path, gps = write(tmp_path, clean()), write(tmp_path, gpx(), "a.gpx")
    with pytest.raises(og.InputError, match="--gps-offset"):
        og.read(path, gps=gps)
    assert og.read(path, gps=gps, gps_offset_s=0).gps.t[-1] == 9


def test_a_table_in_seconds_is_on_the_recordings_clock(tmp_path):
    rows = (
        "t,lat,lon,speed_mps,accuracy_m\n102,48,11,,\n103,48,11,1.5,4\n104,,,,\n105,48.1,11,-1,3\n"
    )
    gps = write(tmp_path, rows, "fixes.csv")
    assert og.read_gps(gps).t.tolist() == [102, 103, 105]
    rec = og.read(recording(tmp_path, 100 + walk()[:, 0]), gps=gps)
    assert (rec.gps.t.tolist(), codes(rec)) == ([2, 3, 5], ["gps_skipped"])
    np.testing.assert_array_equal(rec.gps.speed_mps, [np.nan, 1.5, np.nan])
    np.testing.assert_array_equal(rec.gps.accuracy_m, [np.nan, 4, 3])


def test_the_real_tracks_read_like_numpy(cases):
    for case in cases("pocket_gps") + cases("waist_rtk"):
        path = case.path.with_suffix(".gps.csv")
        table = np.genfromtxt(path, delimiter=",", skip_header=1)
        track = og.read_gps(path)
        read = np.column_stack([track.t, track.lat, track.lon, track.speed_mps, track.accuracy_m])
        np.testing.assert_allclose(read, table, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n48,11\n48,11.1\n", "no times"),
        ("t,lat,lon\n0,148,11\n1,148,11\n", "±90"),
        ("t,x,y\n0,1,2\n", "lat and lon"),
        (sentence("GPGGA,,,,,,0,00,,,M,,M,,"), "no valid fix"),
        (gpx()[:-9], "cut short"),
        ("<gpx></gpx>", "no track points"),
    ],
)
def test_a_track_that_is_of_no_use(tmp_path, content, message):
    with pytest.raises(og.InputError, match=message):
        og.read_gps(write(tmp_path, content))
