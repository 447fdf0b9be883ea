"""The recordings with ground truth, read in place from ODOGRAPH_DATA."""

import json
import os
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

import odograph as og

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("ODOGRAPH_DATA", ROOT.parent / "shared" / "data"))
#: Their licences forbid commercial use, so no shipped model is fitted on them.
TEST_ONLY = ("chest_bandai", "shank_vermont", "hand_advio")
#: In a set that models are fitted on, but added after the shipped ones were.
NOT_FITTED = ("pocket_gps/a_walk2",)


@dataclass(frozen=True, eq=False)
class Case:
    """One recording with what is known about it."""

    path: Path
    meta: dict[str, Any]

    @property
    def set_name(self) -> str:
        return self.path.parent.name

    @property
    def name(self) -> str:
        return f"{self.set_name}/{self.path.stem}"

    @property
    def truth(self) -> dict[str, Any]:
        return self.meta["truth"]

    @property
    def source(self) -> str:
        return self.meta["source"]["repo"]

    @property
    def person(self) -> str:
        """The same for one person in every set of a source."""
        study = self.set_name.split("_")[1]  # Sets that share people share this part of the name.
        subject = self.meta["subject"]
        if study in ("clinic", "ipol"):
            subject = int(re.findall(r"\d+", subject)[-1])
        return f"{study}-{subject}"

    @property
    def options(self) -> dict[str, Any]:
        """All that `analyze` is told for a figure."""
        told = {key: self.meta.get(key) for key in ("placement", "height_m", "sensor_height_m")}
        return told | {"forward": (1, 0, 0) if self.meta.get("virtual") else None}

    @property
    def fittable(self) -> bool:
        """Whether a shipped model may be fitted on it."""
        return self.set_name not in TEST_ONLY and self.name not in NOT_FITTED

    @property
    def supported(self) -> bool:
        """Whether odograph has this placement. Some recordings are from others."""
        return _has_placement(self.meta["placement"])

    @cached_property
    def recording(self) -> og.Recording:
        table = np.loadtxt(self.path, delimiter=",", skiprows=1)
        gyr = table[:, 4:7] if table.shape[1] >= 7 else None
        mag = table[:, 7:10] if table.shape[1] >= 10 else None
        return og.Recording(table[:, 1:4], gyr, t=table[:, 0], mag=mag)

    def analyze(self, **options: Any) -> og.Walk | None:
        """None where the analysis refuses, which scores as 0 m."""
        try:
            return og.analyze(self.recording, **(self.options | options))
        except og.InputError:
            return None


@cache
def _has_placement(placement: str) -> bool:
    try:
        og.methods(placement)
    except og.InputError:
        return False
    return True


def set_names() -> list[str]:
    return sorted(folder.name for folder in DATA.glob("*_*") if folder.is_dir())


def sets_named(beginnings: list[str]) -> list[str]:
    """For a command line: the sets whose names begin so, or all of them. Exits if there is none."""
    names = [name for name in set_names() if name.startswith(tuple(beginnings or [""]))]
    if not names:
        raise SystemExit(f"no such set in {DATA}: set ODOGRAPH_DATA")
    return names


@cache
def load(set_name: str) -> list[Case]:
    files = sorted((DATA / set_name).glob("*.json"))
    return [Case(file.with_suffix(".csv"), json.loads(file.read_text())) for file in files]


def write_model(name: str, fields: dict[str, Any], digits: int = 5) -> None:
    """Store a fitted default in cpp/models, to so many significant digits."""

    def text(values: Any) -> str:
        numbers = [f"{number:.{digits}g}" for number in np.ravel(values)]
        rows = (", ".join(numbers[i : i + 10]) for i in range(0, len(numbers), 10))
        return numbers[0] if np.ndim(values) == 0 else "[" + ",\n    ".join(rows) + "]"

    lines = ",\n".join(f'  "{field}": {text(values)}' for field, values in fields.items())
    (ROOT / "cpp" / "models" / f"{name}.json").write_text("{\n" + lines + "\n}\n")
