"""The spellings of units."""

import re
import unicodedata
from typing import NamedTuple

from odograph._base.constants import DEGREE, GRAVITY_MPS2


class Unit(NamedTuple):
    dimension: str
    scale: float  #: Its value in SI units; in microtesla for a magnetic field.


_SPELLINGS = {
    Unit("acc", 1.0): "m/s2 ms-2 ms2 m/s/s mps2 mss m/ss m/sec2 m/sec/sec meters/second2",
    Unit("acc", GRAVITY_MPS2): "g gs g's gn",
    Unit("acc", GRAVITY_MPS2 / 1000): "mg millig",
    Unit("acc", 0.01): "cm/s2 gal",
    Unit("acc", 0.001): "mm/s2",
    Unit("acc", 0.3048): "ft/s2",
    Unit("gyr", 1.0): "rad/s rads-1 rads radps rad/sec radians/s radians/second radpersec",
    Unit("gyr", DEGREE): "deg/s degs-1 degs dps degps deg/sec degrees/s degrees/second °/sec °s-1"
    " d/s degpersec",
    Unit("gyr", DEGREE / 1000): "mdps mdeg/s",
    Unit("gyr", 0.001): "mrad/s",
    Unit("mag", 1.0): "ut microt microtesla",
    Unit("mag", 100.0): "gauss ga",
    Unit("mag", 0.1): "mgauss",
    Unit("mag", 0.001): "nt",
    Unit("mag", 1e6): "tesla",
    Unit("time", 1.0): "s sec secs second seconds",
    Unit("time", 1e-3): "ms msec millis millisecond milliseconds",
    Unit("time", 1e-6): "us usec micros microsecond microseconds",
    Unit("time", 1e-9): "ns nsec nanos nanosecond nanoseconds",
    Unit("time", 60.0): "min minutes",
    Unit("time", 3600.0): "hours",
    Unit("time", 86400.0): "days",
    Unit("speed", 1.0): "m/s mps ms-1",
    Unit("speed", 1 / 3.6): "km/h kmh kph kmph",
    Unit("speed", 0.44704): "mph",
    Unit("speed", 1852 / 3600): "kn kt knots",
    Unit("length", 1.0): "m meters metres",
    Unit("length", 0.3048): "ft feet",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def unit_named(text: str) -> Unit | None:
    plain = re.sub(r"[\s^()\[\]{}*·._]", "", text.lower().replace("_per_", "/"))
    if plain.isascii():
        return _UNITS.get(plain)
    plain = unicodedata.normalize("NFKC", plain).replace("μ", "u").replace("−", "-")
    if plain in _UNITS:
        return _UNITS[plain]
    # In an unknown code page only the place of a sign is certain: ², ° or µ.
    outline = re.sub(r"(?:[^\x00-\x7f]|^[ao](?=.*/s$))+", "?", plain)
    known = {"m/s?": "m/s2", "m/s?2": "m/s2", "?/s": "deg/s", "?t": "ut", "?s": "us"}
    return _UNITS.get(known.get(outline, ""))


def unit_text(dimension: str, scale: float) -> str:
    for unit, words in _SPELLINGS.items():
        if unit.dimension == dimension and abs(scale / unit.scale - 1) < 1e-9:
            return words.split()[0].replace("ut", "uT")
    return f"{scale:.6g} {unit_text(dimension, 1.0)}"
