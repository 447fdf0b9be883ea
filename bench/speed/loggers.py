"""The readers of loggers' own files beside independent ones, and their memory on a week.

python -m bench.speed.loggers          real files and a written hour: differences, and CPU time
python -m bench.speed.loggers 168      the command's peak memory on so many hours of each (Linux)
"""

import logging
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import odograph as og
from bench import datasets, logger_files
from bench.logger_files import PAGE_ROWS, G
from bench.speed.reading import HOUR_ROWS, MEASURED, RATE_HZ, best_s, hour_of_rows

REAL = datasets.DATA.parent / "reported"
#: In each day, these hours are tiled trials of walking, and in the others the wearer is at rest.
WALKING_HOURS = range(8, 16)
REST_SD_MPS2 = 0.03

Samples = tuple[np.ndarray, np.ndarray]


def by_pygt3x(path: Path) -> Samples:
    from pygt3x.reader import FileReader

    with FileReader(str(path)) as reader:
        rows = reader.acceleration
        return rows[:, 0], G * reader.calibrate_acceleration(rows[:, 1:4])


def by_actfast(path: Path) -> Samples:
    import actfast

    series = actfast.read(str(path))["timeseries"]
    fast = series.get("high_frequency", series.get("acceleration"))
    return (fast["datetime"] - fast["datetime"][0]) / 1e9, G * fast["acceleration"].astype(float)


def hours_of(walking: np.ndarray, hours: int) -> Iterator[np.ndarray]:
    rest = walking.mean(axis=0) * G / np.linalg.norm(walking.mean(axis=0))
    rest = rest + np.random.default_rng(0).normal(0, REST_SD_MPS2, walking.shape)
    return (walking if hours == 1 or hour % 24 in WALKING_HOURS else rest for hour in range(hours))


def write_gt3x(path: Path, walking: np.ndarray, hours: int) -> None:
    records = (
        record
        for hour, acc in enumerate(hours_of(walking, hours))
        for record in logger_files.activity_records(acc, RATE_HZ, 3600 * hour)
    )
    logger_files.write_gt3x(path, records, logger_files.gt3x_info(RATE_HZ))


def write_bin(path: Path, walking: np.ndarray, hours: int) -> None:
    pages = (
        page for acc in hours_of(walking, hours) for page in logger_files.geneactiv_digits(acc)
    )
    with path.open("wb") as file:
        file.write(logger_files.geneactiv_header(RATE_HZ, hours * HOUR_ROWS // PAGE_ROWS))
        for number, digits in enumerate(pages):
            t_s = number * PAGE_ROWS / RATE_HZ
            file.write(logger_files.geneactiv_page(number, t_s, RATE_HZ, digits))


def compare(path: Path, peer: Callable[[Path], Samples]) -> bool:
    rec, (t, acc) = og.read(path), peer(path)
    name = f"{path.parent.name}/{path.name}" if REAL in path.parents else path.name
    if len(rec) != len(t):
        print(f"{name}: {len(rec)} samples, but {len(t)} {peer.__name__}")
        return False
    late_s, off_mps2 = abs(rec.t - (t - t[0])).max(), abs(rec.acc - acc).max()
    ours_s, peer_s = best_s(partial(og.read, path), partial(peer, path))
    print(
        f"{name} {peer.__name__}: {len(rec)} samples, within {1000 * late_s:.3f} ms and "
        f"{off_mps2:.1e} m/s2; {ours_s:.4f} s against {peer_s:.4f} s"
    )
    return bool(late_s < 0.5 / rec.rate_hz and off_mps2 < 1e-4)


def measure(path: Path) -> None:
    command = [sys.executable, "-c", MEASURED, "analyze", str(path), "--daily", "--json"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    lines = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).splitlines()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    steps = lines[0].partition('"step_count": ')[2].partition(",")[0]
    size_mb, peak_mb = path.stat().st_size / 1e6, int(lines[-1]) / 1000
    print(f"{path.name}: {size_mb:.0f} MB, {steps} steps, {cpu_s:.0f} s, peak {peak_mb:.0f} MB")


def main() -> bool:
    logging.disable()
    walking = np.array([row.split(",")[:3] for row in hour_of_rows()], dtype=float)
    agreed = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write, peer in (
            (".gt3x", write_gt3x, by_pygt3x),
            (".bin", write_bin, by_actfast),
        ):
            for hours in list(map(int, sys.argv[1:])) or [1]:
                path = Path(folder, f"{hours} hours{suffix}")
                write(path, walking, hours)
                if sys.argv[1:]:
                    measure(path)
                else:
                    real = list(REAL.glob(f"g*/*{suffix}"))
                    agreed += [compare(each, peer) for each in (*sorted(real), path)]
                path.unlink()
    return all(agreed)


if __name__ == "__main__":
    raise SystemExit(0 if main() else "the readers disagree")
