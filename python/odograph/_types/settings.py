"""What decided a result, so that it can be made again."""

import hashlib
import os
import shlex
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from odograph._base.version import __version__
from odograph._types.options import Options
from odograph._types.profile import Profile

#: The last columns of every table that is written.
SETTINGS_COLUMNS = ("options", "version", "profile_digest", "assumed_height_m")
#: The core takes this height where it is told none.
_TYPICAL_HEIGHT_M = 1.70


def make_settings(
    options: Options, others: Mapping[str, Any], hints: Mapping[str, Any], height_m: float
) -> dict[str, Any]:
    """`others` are the options that the core does not see, and `height_m` is the one it used."""
    stated = {each.name: getattr(options, each.name) for each in fields(options)}
    profile = stated.pop("profile")
    calibrated = profile is not None and any(n.endswith("_scale") for n in profile._core.models())
    told = options.height_m is not None or (profile is not None and profile.height_m is not None)
    return {
        "version": __version__,
        "options": plain({**others, **stated}),
        "hints": plain({name: value for name, value in hints.items() if value is not None}),
        "profile_digest": None if profile is None else profile_digest(profile),
        "height_m": height_m,
        "height_assumed": height_m == _TYPICAL_HEIGHT_M and not (told or calibrated),
    }


def plain(value: Any) -> Any:
    """In types that strict JSON takes. A file is named without its folders."""
    if isinstance(value, Mapping):
        return {str(name): plain(_named(name, each)) for name, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    if hasattr(value, "__array__"):
        return plain(np.asarray(value).tolist())
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, (str, int)) else str(value)


def _named(name: str, value: Any) -> Any:
    return Path(value).name if name == "gps" and isinstance(value, (str, os.PathLike)) else value


def checksum(data: bytes) -> str:
    return "sha256:" + hashlib.sha256(data).hexdigest()[:12]


def profile_digest(profile: Profile) -> str:
    """It depends on the profile's content, and not on how its file is laid out."""
    return checksum(profile._core.to_json().encode())


def options_text(options: Mapping[str, Any]) -> str:
    """The placement, then the other options that were stated, as `name=value`."""
    stated = {name: value for name, value in options.items() if value not in (None, "auto", {})}
    pairs = [("placement", stated.pop("placement", "auto")), *sorted(stated.items())]
    return " ".join(f"{name}={shlex.quote(_value_text(value))}" for name, value in pairs)


def _value_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={each}" for name, each in sorted(value.items()))
    if not isinstance(value, (list, tuple)):
        return str(value)
    is_table = any(isinstance(row, list) for row in value)
    return checksum(repr(value).encode()) if is_table else ",".join(map(str, value))


def settings_row(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The values of SETTINGS_COLUMNS."""
    options = {**settings["options"], **settings["hints"], **settings.get("test", {})}
    if options.get("refine"):
        del options["refine"]
    assumed_m = settings["height_m"] if settings["height_assumed"] else None
    values = options_text(options), settings["version"], settings["profile_digest"], assumed_m
    return dict(zip(SETTINGS_COLUMNS, values, strict=True))


def assumed_height_text(settings: Mapping[str, Any]) -> str:
    """Empty unless the height was assumed."""
    return f"{settings['height_m']:.2f} m, assumed" if settings.get("height_assumed") else ""
