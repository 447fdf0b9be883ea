"""CPU time and peak memory of `odograph study`, on one worker (Linux).

    python -m bench.speed.study [short] [weeks]

`short` has real walks of 20 s to 2 minutes, and `weeks` assembled weeks at 100 Hz with a
gyroscope, which need 3 GB of disk. Each study is run at two sizes, to show how time grows.
"""

import argparse
import itertools
import subprocess
import sys
import tempfile
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from bench import datasets
from bench.accuracy._assembled import Assembly, Part
from bench.speed.__main__ import ENVIRONMENT, HEADER, RATE_HZ

MAX_PEAK_MB = 400
#: The time for a file may grow by this factor from the small study to the large one.
MAX_GROWTH = 1.25
HOUR_S = 3600
#: Each hour of this many, from 08:00 on, has `WALKS_AN_HOUR` walks of two minutes.
ACTIVE_HOURS, WALKS_AN_HOUR = 14, 6
MEASURED = """import sys, time
from odograph.cli import main
status = main(sys.argv[1:])
peak_kb = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
print(status, time.process_time(), peak_kb)"""


def write_week(path: Path) -> None:
    """An hour each of sleep, activity and the table, repeated. A second is formatted only once."""
    walk = next(case for case in datasets.load("waist_felius") if case.path.stem == "h10_1")
    active = [
        part
        for number in range(1, WALKS_AN_HOUR + 1)
        for part in (
            Part("walk", recording=walk.recording),
            Part("sit", HOUR_S * number / WALKS_AN_HOUR),
        )
    ]
    hours = {}
    for kind in ("active", "sleep", "table"):
        parts = active if kind == "active" else [*active[:1], Part(kind, 2 * HOUR_S)]
        rows = np.vstack(list(Assembly(parts, RATE_HZ, gyroscope=True)))[-HOUR_S * RATE_HZ :]
        form = "".join(f"@.{k:02}{',%.3f' * 6}\n" for k in range(RATE_HZ))
        hours[kind] = [form % tuple(second) for second in rows.reshape(HOUR_S, -1).tolist()]
    day = ["sleep"] * 8 + ["active"] * ACTIVE_HOURS + ["table"] * 2
    stamps = itertools.count(int(datetime(2024, 5, 6, tzinfo=timezone.utc).timestamp()))
    with path.open("w") as file:
        file.write(HEADER)
        for kind in day * 7:
            file.writelines(second.replace("@", str(next(stamps))) for second in hours[kind])


def measure(folder: Path, sources: list[Path], count: int) -> tuple[float, float]:
    """The CPU seconds for a file, and the peak in MB."""
    home = folder / f"{sources[0].stem}_{count}"
    home.mkdir()
    lines = ["file,subject,placement,timezone"]
    for number, source in zip(range(count), itertools.cycle(sources), strict=False):
        (home / f"{number}.csv").symlink_to(source)
        lines.append(f"{number}.csv,s{number},waist,UTC")
    (home / "manifest.csv").write_text("\n".join(lines))
    words = ["study", home / "manifest.csv", "--out", home / "out", "--jobs", "1"]
    command = [sys.executable, "-c", MEASURED, *words]
    printed = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, check=True)
    status, cpu_s, peak_kb = map(float, printed.stdout.split()[-3:])
    if status:
        raise SystemExit(printed.stderr)
    with (home / "out" / "strides.csv").open("rb") as file:
        strides = sum(1 for _ in file) - 1
    peak_mb = peak_kb * 1024 / 1e6
    print(
        f"{count} files, {strides} strides: {cpu_s:.1f} s ({cpu_s / count:.4f} s a file), "
        f"peak {peak_mb:.0f} MB",
        flush=True,
    )
    return cpu_s / count, peak_mb


def holds(folder: Path, sources: list[Path], few: int, many: int) -> bool:
    (small_s, _), (large_s, peak_mb) = (measure(folder, sources, n) for n in (few, many))
    return large_s < MAX_GROWTH * small_s and peak_mb < MAX_PEAK_MB


def main(folder: Path, parts: list[str]) -> bool:
    passed = []
    if "short" in parts:
        cases = [
            case
            for name in datasets.sets_named(["waist_felius", "waist_ipol"])
            for case in datasets.load(name)
        ]
        passed.append(holds(folder, [case.path.resolve() for case in cases[::2][:100]], 200, 2000))
    if "weeks" in parts:
        write_week(folder / "week.csv")
        passed.append(holds(folder, [folder / "week.csv"], 1, 8))
    return all(passed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["short", "weeks"])
    parser.add_argument("--keep", type=Path, help="work in this new folder, and leave it")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if asked.keep:
            asked.keep.mkdir()
        place = (asked.keep or Path(name)).resolve()
        raise SystemExit(0 if main(place, asked.parts) else "a limit was missed")
