"""What a column holds, from its name and unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from odograph._core import InputError
from odograph.formats._units import Unit, unit_named

#: The dimension of each quantity that has three axes.
VECTORS = {"acc": "acc", "linear": "acc", "gravity": "acc", "gyr": "gyr", "mag": "mag"}


@dataclass
class Column:
    """`quantity` is one of VECTORS, or time, nanos, counter, label, lat, lon, speed, accuracy."""

    index: int
    name: str = ""
    quantity: str = ""
    axis: int | None = None
    scale: float | None = None  #: The SI value of one count, if it is stated.
    sign: float = 1.0
    device: str = ""
    #: Of several columns that hold the same quantity, the one of highest rank is read.
    rank: int = 0
    #: Whether the column is named by its axis alone.
    bare: bool = False
    #: Its device is read only if the user names it, or if there is no other.
    on_request: bool = False
    wrap: float | None = None  #: The count at which it returns to zero, if that is known.
    undated: bool = False  #: It is a time whose numbers only look like a date.
    interleaves: bool = False  #: It is a label, and the signal shows that it tells sensors apart.

    @property
    def key(self) -> str:
        return squashed(self.name)


def squashed(text: str) -> str:
    return "".join(_words(text))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())


_WITH_GRAVITY = "(with|including|incl)g(rav|$)|totalacc"
_SENSORS = [
    (quantity, re.compile(pattern))
    for quantity, pattern in (
        (
            "",
            "bias|drift|offset|covar|std|error|angular?acc|angacc|filtered|orient|quat|euler"
            "|rotationvector",
        ),
        ("acc", _WITH_GRAVITY),
        ("linear", "(lin|linear|lineare|user|free|body)(acc|beschl)|acc.*lin(ear|$)|withoutg"),
        ("gravity", "grav"),
        ("acc", "acc(?!ur)|acel|beschleun|versnel|gforce|gsensor|加速度|ускор|가속"),
        ("gyr", "gyr|giro|ang(ular)?(vel|rate|speed)|rot(ation)?rate|omega|drehrate|角速度|гиро"),
        ("mag", "magn(?!itude)|mag(?![a-z])|mag(raw|cal|uncal)|compass|磁|магн"),
    )
]
_SHORT = {"a": "acc", "gf": "acc", "la": "linear", "g": "gyr", "w": "gyr", "as": "gyr"}
_SHORT |= {"m": "mag", "h": "mag", "b": "mag", "ac": "acc", "gy": "gyr", "mg": "mag"}
#: A short name with a prefix glued to it, such as that of a side or a chip.
_PREFIXED = re.compile(r"(?P<prefix>.+?)(?P<short>ac|gy|mg|a|g|w|m)(?P<axis>[xyz])")
#: A browser's names for the rates about x, y and z, which are in deg/s.
_BROWSER_AXES = ("alpha", "beta", "gamma")
_ANATOMICAL = {"is": 0, "v": 0, "vt": 0, "ml": 1, "pa": 2, "ap": 2}
_SECOND_CHOICE = re.compile("uncal|highg|lownoise|raw")
_NOT_DEVICE = re.compile(
    r"acc(el(er(ometer|ation))?)?|gyr(o(scope)?)?|mag(net(ometer|ic))?|angular|velocity|linear|user"
    r"|gravity|total|(un)?cal(ibrated)?|raw|axis|field|highg|location|gps|inertial|rotation|rate"
)
_TIME = re.compile(
    r"time|stamp|epoc|elapsed|^date|datum|zeit|temps$|tiempo|tempo|tijd|时间|時間|время|^latency$"
    r"|^(t|ts|utc|clock|s|secs?|seconds?|ms|msec|millis(econds?)?|us|micros(econds?)?|ns|nanos)$"
)
_NOT_TIME = re.compile("delta|diff|interval|zone|duration|step|stride|offset")
_PLAIN = [
    (quantity, re.compile(pattern))
    for quantity, pattern in (
        ("nanos", "stamp(nsecs?|nanosec)$"),
        ("counter", "^(packet|sample|frame|seq(uence)?|counter)(counter|number|no|index|id)?$"),
        ("lat", "latitude|^(gps|location|position)?lat(deg)?$"),
        ("lon", "longitude|^(gps|location|position)?(lon|lng|long)(deg)?$"),
        ("", "vertical|bearing|speedacc|courseacc|heading|angular"),
        ("accuracy", "(^|horizontal|location|gps|position)accuracy$|^hacc$|^eph$"),
        ("speed", "(^|location|gps|ground)(speed|velocity)$"),
        ("label", "^(device|sensor|imu|node)(name|id|type|tag|address)?$|^(mac|type)$"),
    )
]


def sensor_named(text: str) -> str:
    """The vector quantity that some words name, or nothing."""
    key = squashed(text)
    return next((quantity for quantity, words in _SENSORS if words.search(key)), "")


def sensor_tagged(tag: str) -> str:
    """The tag of a row or record, spelt out if it is short. Empty if it names no sensor."""
    if sensor_named(tag):
        return tag
    return _SHORT[tag.lower()] if tag.lower() in ("a", "g", "m", "ac", "gy", "mg") else ""


def are_sensor_tags(tags: Iterable[str]) -> bool:
    """Whether some labels tell sensors apart. A lone letter may as well stand for a person."""
    lower = {tag[:100].lower() for tag in tags}
    kinds = set(map(sensor_named, lower))
    return bool(kinds & {"acc", "linear", "gyr"}) or lower >= {"a", "g"} or lower >= {"ac", "gy"}


def device_named(text: str) -> str:
    """What is left of a name without the words for kinds of sensor."""
    return " ".join(filter(None, (_NOT_DEVICE.sub("", word) for word in _words(text))))


def is_second_choice(text: str) -> bool:
    return bool(_SECOND_CHOICE.search(squashed(text)))


def column_named(index: int, name: str, unit_cell: str = "") -> Column:
    stem, unit = _split_unit(name[:200])
    unit = unit or unit_named(unit_cell[:50])
    if match := re.fullmatch(
        f"(.*(?:rotationrate|gyro.*))({'|'.join(_BROWSER_AXES)})", squashed(stem)
    ):
        stem = f"{match[1]} {'xyz'[_BROWSER_AXES.index(match[2])]}"
        unit = unit or unit_named("deg/s")
    column = Column(index, name)
    if not _read_vector(column, stem, unit):
        key = squashed(stem)
        column.quantity = next((quantity for quantity, words in _PLAIN if words.search(key)), "")
        if not column.quantity and _TIME.search(key) and not _NOT_TIME.search(key):
            column.quantity = "time"
            glued = re.search(
                "(milli|micro|nano)s(ec(ond)?s?)?|(?<=time|tamp)[mun]s$|^[mun]s$", key
            )
            unit = unit or unit_named(glued[0] if glued else "seconds" * ("second" in key))
    wanted = VECTORS.get(column.quantity) or {"accuracy": "length"}.get(column.quantity)
    if unit and unit.dimension == (wanted or column.quantity):
        column.scale = unit.scale
    elif unit and column.quantity == "mag" and unit.dimension == "acc":
        column.scale = as_gauss(unit.scale)
    return column


def as_gauss(acc_scale: float) -> float:
    """In a magnetometer's column, G and mG are gauss. This gives their size in microtesla."""
    return 100.0 if acc_scale > 1 else 0.1


def _split_unit(name: str) -> tuple[str, Unit | None]:
    name = name.replace("（", "(").replace("）", ")")
    if match := re.search(r"[(\[](.*)[)\]]", name):
        unit = unit_named(match[1])
        if unit or not re.fullmatch(r"[0-3xyzXYZ]", match[1]):
            return f"{name[: match.start()]} {name[match.end() :]}", unit
    for match in re.finditer(r"(?<=\w)[ _/,:-]+(?:in )?", name):
        if unit := unit_named(name[match.end() :]):
            return name[: match.start()], unit
    glued = r"(?i)(?:(?<=[xyz])|(?<=speed)|(?<=accuracy))(?=[a-z][a-z\d]{2,}$)"  # As in AccelXMps2.
    for match in re.finditer(glued, name):
        if unit := unit_named(name[match.end() :]):
            return name[: match.start()], unit
    return name, None


def _read_vector(column: Column, stem: str, unit: Unit | None) -> bool:
    found = _split_axis(_words(stem))
    if found is None:
        return False
    column.axis, words, glued = found
    text = " ".join(words)
    short = glued if glued in _SHORT else next((word for word in words if word in _SHORT), "")
    column.quantity = sensor_named(text)
    if not column.quantity and not _SENSORS[0][1].search(squashed(text)):
        column.quantity = _SHORT.get(short, "")
        column.bare = not short and (not device_named(text) or (text == "sensor" and not unit))
        words = [word for word in words if word != short]
        named = VECTORS.get(column.quantity)
        if unit and unit.dimension in VECTORS and named not in ("mag", unit.dimension):
            column.quantity = unit.dimension
            column.rank -= 0 if column.bare else 1
    column.device = "" if column.bare else device_named(" ".join(words))
    column.rank -= 2 * is_second_choice(text)
    return True


def _split_axis(words: list[str]) -> tuple[int, list[str], str] | None:
    """The axis, the other words, and the word that the axis was written onto."""
    for at in reversed(range(len(words))):
        if words[at] in ("x", "y", "z"):
            return "xyz".index(words[at]), words[:at] + words[at + 1 :], ""
    if words[:1] == ["g"] and words[1:] in (["fx"], ["fy"], ["fz"]):
        words = ["".join(words)]
    for at, word in reversed(list(enumerate(words))):
        for pattern in (
            r"(?P<name>.+)(?P<axis>[xyz])(?P<rest>\d*|raw|cal|axis)",
            r"(?P<axis>[xyz])(?P<name>acc.*|gyr.*|mag.*|axis)(?P<rest>)",
        ):
            match = re.fullmatch(pattern, word)
            name = match["name"] if match else ""
            named = name in _SHORT or name == "axis" or name in ("rate", "velocity", "field")
            if match and word != "gravity" and (named or sensor_named(name)):
                others = [*words[:at], name, match["rest"], *words[at + 1 :]]
                return "xyz".index(match["axis"]), others, name
    if len(words) > 1 and words[-1] in _ANATOMICAL and sensor_named(words[-2]):
        return _ANATOMICAL[words[-1]], words[:-1], ""
    return None


def columns_named(names: list[str], units: list[str]) -> list[Column]:
    """Also knows axes that are numbered, from 0 or from 1."""
    units = units + [""] * len(names)
    columns = [column_named(i, name, units[i]) for i, name in enumerate(names)]
    for i in range(len(names) - 2):
        if columns[i].axis is not None or not (match := re.search(r"\d(?=\D*$)", _stem(names[i]))):
            continue
        stem, at = _stem(names[i]), match.start()
        wanted = [f"{stem[:at]}{int(match[0]) + axis}{stem[at + 1 :]}" for axis in range(3)]
        if match[0] in "01" and wanted == list(map(_stem, names[i : i + 3])) and sensor_named(stem):
            for k, axis in enumerate("xyz", start=i):
                bare, _ = _split_unit(names[k])
                lettered = f"{stem[:at].rstrip('[(')} {axis} {names[k][len(bare.rstrip()) :]}"
                columns[k] = column_named(k, lettered, units[k])
                columns[k].name = names[k]
    _read_prefixed(columns, units)
    for column in columns:  # Firestore writes a time as an object of these two members.
        match = re.fullmatch(r"(.+\._?)nanoseconds", column.name[:200])
        if match and f"{match[1]}seconds" in names:
            column.quantity = "nanos"
    if any(c.quantity == "acc" and re.search(_WITH_GRAVITY, c.key[:-1]) for c in columns):
        for column in columns:  # Beside that, a browser's plain acceleration has no gravity.
            if column.quantity == "acc" and re.fullmatch("acceleration[xyz]", column.key):
                column.quantity = "linear"
    return columns


def _read_prefixed(columns: list[Column], units: list[str]) -> None:
    """Names such as imuAx count if all three axes are there, and the prefix stands apart.

    It does so by a digit or a capital, or because a second sensor shares it.
    """
    found: dict[str, dict[str, list[Column]]] = {}
    for column in columns:
        stem = _stem(column.name)
        match = _PREFIXED.fullmatch(squashed(stem))
        is_open = not column.quantity or (column.quantity == "linear" and not sensor_named(stem))
        if match and is_open and not _SENSORS[0][1].search(match[0]):
            found.setdefault(match["prefix"], {}).setdefault(match["short"], []).append(column)
    for prefix, by_short in found.items():
        triples = {short: group for short, group in by_short.items() if len(group) == 3}
        for short, group in triples.items():
            is_apart = re.search(
                rf"(\d(?i:{short})|[a-z]{short[0].upper()}\w?)\w$", _stem(group[0].name)
            )
            for column in group if len(triples) > 1 or is_apart else ():
                stem = _stem(column.name)
                spelt = f"{prefix} {_SHORT[short]} {squashed(stem)[-1]} {column.name[len(stem) :]}"
                named = column_named(column.index, spelt, units[column.index])
                columns[column.index] = replace(named, name=column.name)


def _stem(name: str) -> str:
    return _split_unit(name[:200])[0].rstrip()


def named_columns(names: list[str]) -> list[Column]:
    """Columns as the user names them: each name must be known, or `-`."""
    columns = columns_named(names, [])
    for column in columns:
        if column.name == "-":
            column.quantity = "skip"
        elif not column.quantity and not column.bare:
            raise InputError(
                f"columns= has the unknown name {column.name!r}: use t, t_ms, t_us, t_ns, "
                "ax ay az, gx gy gz, mx my mz, counter, lat, lon, or - to skip a column"
            )
    return columns
