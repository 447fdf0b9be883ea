"""What was learned about one person."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from odograph._base.files import PathLike, write_atomically
from odograph._core import InputError, pipeline
from odograph._types.warnings import QualityWarning

_MAX_BYTES = 16_000_000


class Profile:
    """A calibration, from `calibrate`, `train_motions` or `Profile.load`.

    `warnings` holds the warnings of the run that made it; they are not saved.
    """

    def __init__(self, core: pipeline.Profile, warnings: Iterable[QualityWarning] = ()) -> None:
        self._core = core
        self.warnings = list(warnings)

    @property
    def placement(self) -> str:
        return self._core.placement

    @property
    def method(self) -> str:
        """What `method="auto"` means with this profile."""
        return self._core.method

    @property
    def height_m(self) -> float | None:
        return self._core.height_m

    @property
    def leg_length_m(self) -> float | None:
        return self._core.leg_length_m

    @property
    def foot_length_m(self) -> float | None:
        return self._core.foot_length_m

    @property
    def k(self) -> float | None:
        """The fitted K of a method `drorsen-1` to `drorsen-8`, for a stride; else None."""
        return self._calibration()["k"][0] if "k" in self._calibration() else None

    @property
    def params(self) -> dict[str, float]:
        """All parameters that its published method was fitted with. Version 0.1.0 stored none."""
        fields = self._calibration()
        names = (row[0] for row in pipeline.parameters(self.placement, self.method))
        return {name: fields[name][0] for name in names if name in fields}

    def _calibration(self) -> dict[str, list[float]]:
        return self._core.models().get(pipeline.calibration_name(self.method), {})

    def save(self, path: PathLike) -> None:
        """Write it as JSON, atomically."""
        write_atomically(path, self._core.to_json())

    @classmethod
    def load(cls, path: PathLike) -> "Profile":
        """Read a saved profile. Raises InputError if it is damaged or from a newer version."""
        name = os.fspath(path)
        try:
            with Path(name).open("rb") as file:
                data = file.read(_MAX_BYTES)
        except OSError as error:
            raise InputError(f"cannot read the profile {name}: {error.strerror}") from None
        wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        try:
            profile = _from_json(data.decode("utf-16" if wide else "utf-8", errors="replace"))
            check_profile(profile)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return profile

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_json, (self._core.to_json(), self.warnings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self._core.to_json() == other._core.to_json()

    def __repr__(self) -> str:
        return f"<Profile {self.placement}, {self.method}: {', '.join(self._core.models())}>"


def _from_json(text: str, warnings: Iterable[QualityWarning] = ()) -> Profile:
    return Profile(pipeline.Profile.from_json(text), warnings)


def check_profile(profile: Profile) -> None:
    """Raise InputError if its method, body measures or models could not be used."""
    core = profile._core
    options = pipeline.Options(core.placement, 100.0, True, "auto", None, None, None, None, core)
    pipeline.Analyzer(options, True)


def with_models(
    base: Profile,
    models: Mapping[str, Mapping[str, Sequence[float]]],
    warnings: Iterable[QualityWarning] = (),
) -> Profile:
    """A copy of `base` that also holds these models and warnings."""
    profile = _from_json(base._core.to_json(), [*base.warnings, *warnings])
    for name, fields in models.items():
        profile._core.set_model(name, fields)
    return profile
