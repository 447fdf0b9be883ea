"""Fails unless each wheel is small, and holds the package, its types and licences, and no more."""

import re
import sys
import zipfile
from fnmatch import fnmatch
from pathlib import Path

MAX_BYTES = 3_000_000
NEEDED = (
    *("odograph/py.typed", "odograph/_core/*.pyi", "*/licenses/LICENSE", "*/licenses/NOTICE"),
    *("*/licenses/Eigen-MPL-2.0.txt", "*/licenses/pybind11-BSD-3-Clause.txt"),
)


def faults(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        metadata = archive.read(next(name for name in names if name.endswith("/METADATA")))
    found = [f"no {need}" for need in NEEDED if not any(fnmatch(name, need) for name in names)]
    found += [f"stray {name}" for name in names if not fnmatch(name, "odograph[/.-]*")]
    if re.search(rb"\]\((?!https?:|#)", metadata):
        found.append("the description has a relative link")
    binaries = [name for name in names if fnmatch(name, "odograph/*.so") or name.endswith(".pyd")]
    if len(binaries) != 1:
        found.append(f"wanted one extension, found {binaries}")
    if wheel.stat().st_size >= MAX_BYTES:
        found.append(f"larger than {MAX_BYTES:,} bytes")
    return found


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        if problems := faults(path):
            sys.exit(f"{path.name}: {'; '.join(problems)}")
        print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB")
