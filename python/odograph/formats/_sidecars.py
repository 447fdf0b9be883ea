"""The files outside a recording that describe it, and so bear on its result."""

import os
from pathlib import Path

from odograph.formats._loggers.gt3x import LOG_NAMES
from odograph.formats._vendors import bids


def sidecars(path: Path) -> list[Path]:
    """Those that exist, of all that a reader of this file may look for."""
    names = ["Metadata.csv", "meta/time.csv", f"{path.name.rpartition('_')[0]}_Registers.csv"]
    if path.name.lower().removesuffix(".gz") in LOG_NAMES:
        names += ["info.txt", "calibration.json"]
    beside = filter(os.path.isfile, (path.parent / name for name in names))
    return [*beside, *bids.sidecar_paths(path)]
