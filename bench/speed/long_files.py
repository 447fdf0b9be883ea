"""Times long files, whose reading and analysis overlap. Linux; it needs two idle cores.

    python -m bench.speed.long_files [--repeats N] [--days D] [csv] [cwa]

`csv` is ten hours of real foot data, tiled, with and without the overlap. `cwa` is a simulated week
of an Axivity AX6 at the waist, from the file to the daily table, beside scikit-digital-health only
reading it. The peer needs 5 GB of memory. Each run is a process of its own, less its imports.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

from bench import datasets
from bench.speed import signals
from bench.speed.__main__ import hour_of, run, write
from odograph._base.constants import GRAVITY_MPS2

CSV_HOURS = 10
#: A logger's crystal is never exact, so its samples do not fall on the nominal grid.
TRUE_RATE_HZ = 99.63
SECTOR_ROWS = 40
SECTOR = np.dtype(
    [
        ("mark", "S2"),
        ("size", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("ranges", "<u2"),
        ("unused", "V4"),
        ("rate", "u1"),
        ("layout", "u1"),
        ("offset", "<i2"),
        ("count", "<u2"),
        ("samples", "<i2", (SECTOR_ROWS, 6)),
        ("checksum", "<u2"),
    ]
)
TIMED = """import sys, time
{}
clocks = time.perf_counter, time.process_time, time.thread_time
starts_s = [clock() for clock in clocks]
found = {}
peak_kb = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
print(*(clock() - start_s for clock, start_s in zip(clocks, starts_s)), peak_kb, found)"""
OURS = "import odograph as og, odograph.formats._reading"
IN_TURNS = f"""{OURS}
from odograph._analysis import run_core
run_core.use_overlapped = lambda items, use: [None for _ in map(use, items)]"""
STEPS = "og.analyze(sys.argv[1]).step_count"
DAILY_STEPS = "og.daily(og.analyze(sys.argv[1]))['step_count'].sum()"
PEER_ROWS = "len(ReadCwa().predict(file=sys.argv[1])['accel'])"


def write_cwa(path: Path, hours: int) -> Path:
    """±16 g and ±2000 deg/s at a nominal 100 Hz, from 1 March 2024."""
    hour = signals.daily_hour()
    counts = np.hstack([np.degrees(hour[:, 3:]) * 32768 / 2000, hour[:, :3] / GRAVITY_MPS2 * 2048])
    sectors = np.zeros(len(hour) // SECTOR_ROWS, SECTOR)
    sectors["samples"] = counts.round().reshape(-1, SECTOR_ROWS, 6)
    fixed = {"mark": b"AX", "size": 508, "ranges": 3 << 13 | 2 << 10, "rate": 10, "layout": 0x62}
    for name, value in (fixed | {"count": SECTOR_ROWS}).items():
        sectors[name] = value
    with path.open("wb") as file:
        # The header names the AX6, and at byte 35 its two sensors' settings.
        file.write((b"MD\xfc\x03\x64".ljust(35, b"\0") + b"\x02\x0a").ljust(1024, b"\0"))
        for number in range(hours):
            sectors["sequence"] = number * len(sectors) + np.arange(len(sectors))
            ticks = (sectors["sequence"] * (SECTOR_ROWS / TRUE_RATE_HZ * 32768)).astype(np.int64)
            second, fraction = np.divmod(ticks, 32768)
            day, hours_of_day, minute = 1 + second // 86400, second // 3600 % 24, second // 60 % 60
            date = 24 << 26 | 3 << 22 | day << 17
            sectors["stamp"] = date | hours_of_day << 12 | minute << 6 | second % 60
            sectors["fraction"], sectors["offset"] = 0x8000 | fraction, -(fraction * 100 // 32768)
            words = sectors.view("<u2").reshape(len(sectors), -1)
            sectors["checksum"] = -words[:, :-1].sum(axis=1, dtype=np.int64) & 0xFFFF
            file.write(sectors.tobytes())
    return path


def race(path: Path, repeats: int, runners: dict[str, tuple[object, str, str]]) -> None:
    """Each runner is a Python, its imports and its work. They take turns."""
    results = [
        [run(python, "-c", TIMED.format(*code), path)[1] for python, *code in runners.values()]
        for _ in range(repeats)
    ]
    best = np.array(results, dtype=float).min(axis=0)
    print(f"{path.name}, {path.stat().st_size / 1e6:.0f} MB")
    for name, (wall_s, cpu_s, first_s, peak_kb, found) in zip(runners, best, strict=True):
        print(
            f"  {name}: {wall_s:.2f} s ({wall_s / best[0, 0]:.2f} times), {cpu_s:.2f} s of CPU, "
            f"{first_s:.2f} s on the first thread, peak {peak_kb * 1024 / 1e6:.0f} MB, "
            f"found {found:.0f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["csv", "cwa"])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--days", type=float, default=7.0)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if "csv" in args.parts:
            path = write(Path(folder, "foot.csv"), hour_of("foot_ipol"), CSV_HOURS)
            runners = {
                "overlapped": (sys.executable, OURS, STEPS),
                "in turns": (sys.executable, IN_TURNS, STEPS),
            }
            race(path, args.repeats, runners)
        if "cwa" in args.parts:
            peer = datasets.ROOT / ".venv-bench-skdh" / "bin" / "python"
            if not peer.exists():
                sys.exit(f"no {peer}: run make bench")
            runners = {
                "daily table": (sys.executable, OURS, DAILY_STEPS),
                "scikit-digital-health, reading": (peer, "from skdh.io import ReadCwa", PEER_ROWS),
            }
            race(write_cwa(Path(folder, "waist.cwa"), round(24 * args.days)), args.repeats, runners)


if __name__ == "__main__":
    main()
