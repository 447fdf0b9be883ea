"""Wear and distance on assembled days: one person's real walks, with simulated time between them.

    python -m bench.accuracy.days [--report FOLDER]

Each recording has four days, with nights worn and not, a bath, a day on the table, rides and a
change of summer time. A walk passes if its distance there lies in the interval that it has alone.
"""

import argparse
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

import odograph as og
from bench import datasets
from bench.accuracy._assembled import TURN_S, Assembly, Part
from odograph._types.steps import walked_m

ZONE = ZoneInfo("Europe/Berlin")
SPRING, AUTUMN = date(2024, 3, 29), date(2024, 10, 25)
MAX_WEAR_ERROR_MIN = 30.0
#: What happens on each day, and until when. A walk takes as long as its recording.
PLAN = (
    "sleep 6:50, walk, sit 8:10, ride 8:55, walk, sit 12:20, walk, sit 17:05, ride 17:40, walk, "
    "sit 19:13, table 20:31, sit 22:47",
    "table 7:22, walk, sit 10:02, ride 11:30, walk, sit 15:00, walk, sit 22:35",
    "still_sleep 7:41, walk, sit 9:08, table 13:52, walk, ride 16:00, walk, sit 21:26",
    "idle 24:00",
)
#: The set, the beginnings of one person's files of walks and of rides, the rate and the first day.
PEOPLE = (
    ("waist_felius", ("h11_",), (), 50.0, SPRING),
    ("waist_felius", ("s010p",), (), 50.0, AUTUMN),
    ("waist_sle", ("p01_",), (), 50.0, AUTUMN),
    ("wrist_bangle", ("p1_walking",), ("p1_driving", "p1_train"), 12.5, SPRING),
    ("foot_ipol", ("s01_",), (), 100.0, AUTUMN),
)


def second_of(first_day: date, number: int, clock: str = "0:00") -> float:
    hours, minutes = map(int, clock.split(":"))
    midnight = datetime.combine(first_day, time(), ZONE)
    moment = midnight + timedelta(days=number, hours=hours, minutes=minutes)
    return moment.timestamp() - midnight.timestamp()


def planned(first_day: date, walks: list[og.Recording], rides: list[og.Recording]) -> list[Part]:
    parts: list[Part] = []
    for number, day in enumerate(PLAN):
        for kind, *clock in map(str.split, day.split(",")):
            if real := {"walk": walks, "ride": rides}.get(kind):
                earlier = sum(part.kind == f"real {kind}" for part in parts)
                parts.append(Part(f"real {kind}", recording=real[earlier % len(real)]))
            if clock:
                parts.append(Part("sit" if real else kind, second_of(first_day, number, *clock)))
    return parts


def measure(
    set_name: str,
    walk_names: tuple[str, ...],
    ride_names: tuple[str, ...],
    rate_hz: float,
    first_day: date,
    report: Path | None,
) -> bool:
    cases = [case for case in datasets.load(set_name) if "right" not in case.path.stem]
    own = [case for case in cases if case.path.stem.startswith(walk_names)]
    rides = [case.recording for case in cases if case.path.stem.startswith(ride_names)]
    gyroscope, options = own[0].recording.gyr is not None, own[0].options
    assembly = Assembly(planned(first_day, [c.recording for c in own], rides), rate_hz, gyroscope)
    walk = og.analyze(
        assembly.recording(start_time=datetime.combine(first_day, time(), ZONE)), **options
    )
    errors_min = [
        60 * day[column]
        - assembly.worn_s(*(second_of(first_day, number, clock) for clock in clocks)) / 60
        for number, day in enumerate(og.daily(walk))
        for column, clocks in (("wear_h", ("0:00", "24:00")), ("waking_wear_h", ("7:00", "22:00")))
    ]
    inside, changes, walks_m = [], [], 0.0
    for part, start_s, end_s in assembly.spans:
        if part.kind == "real walk":
            rows = assembly.resampled(part.recording)
            rec = og.Recording(rows[:, :3], rows[:, 3:] if gyroscope else None, rate_hz=rate_hz)
            alone = og.analyze(rec, **options)
            found_m = walked_m(walk.steps, start_s, end_s + TURN_S)
            inside.append(alone.distance_interval_m[0] <= found_m <= alone.distance_interval_m[1])
            changes.append(abs(found_m / alone.distance_m - 1))
            walks_m += found_m
    worst_min = np.abs(errors_min).max()
    print(
        f"{own[0].name}: wear is off by at most {worst_min:.1f} min a day; {sum(inside)} of "
        f"{len(inside)} walks inside, off by at most {max(changes):.1%}; "
        f"{walk.distance_m - walks_m:.0f} m outside the walks, {walks_m:.0f} m in them; "
        f"warnings: {', '.join(warning.code for warning in walk.warnings) or 'none'}",
        flush=True,
    )
    if report:
        og.report(walk, report / f"{own[0].path.stem}.html")
    return worst_min <= MAX_WEAR_ERROR_MIN and all(inside)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help="only these")
    parser.add_argument("--report", type=Path, help="write each recording's page there")
    asked = parser.parse_args()
    names = datasets.sets_named(asked.sets)
    passed = [measure(*person, asked.report) for person in PEOPLE if person[0] in names]
    raise SystemExit(0 if all(passed) else "a limit was missed")
