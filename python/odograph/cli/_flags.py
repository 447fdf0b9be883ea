"""The flags that several commands share."""

import argparse
import math
from collections.abc import Callable
from typing import Any, TypeAlias

from odograph._core import pipeline

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_HINTS = (
    "rate_hz",
    "acc_unit",
    "gyr_unit",
    "time_unit",
    "date_order",
    "columns",
    "device",
    "timezone",
    "gps",
    "gps_offset_s",
)
_OPTIONS = ("placement", "height_m", "sensor_height_m", "profile", "method", "treadmill", "forward")


def add_command(
    subparsers: Subparsers,
    name: str,
    run: Callable[[argparse.Namespace], int | None],
    summary: str,
    *examples: str,
) -> argparse.ArgumentParser:
    """A subcommand whose help ends in examples. `args.usage_error(text)` exits with status 2."""
    parser = subparsers.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog="\n  ".join(("examples:" if len(examples) > 1 else "example:", *examples)),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run, usage_error=parser.error)
    return parser


def add_batch_flags(parser: argparse.ArgumentParser, resume_help: str) -> None:
    add = parser.add_argument_group("many files").add_argument
    add("--jobs", type=count, metavar="N", help="files at a time (default: one per core)")
    add("--dask", metavar="ADDRESS", help="work on the Dask cluster with this scheduler")
    add("--resume", action="store_true", help=resume_help)


def add_reader_flags(parser: argparse.ArgumentParser, *, gps: bool = True) -> None:
    """The hints of `read`. Without `gps`, not those for a track in a file of its own."""
    add = parser.add_argument_group("what the input does not say").add_argument
    add("--rate", dest="rate_hz", type=positive, metavar="HZ", help="samples a second")
    add("--acc-unit", metavar="UNIT", help="m/s2, g, mg, or the m/s2 of one count")
    add("--gyr-unit", metavar="UNIT", help="rad/s, deg/s, or the rad/s of one count")
    add(
        "--columns", metavar="NAMES", help='in order, such as "t_ms ax ay az gx gy gz"; - skips one'
    )
    add("--time-unit", metavar="UNIT", help="s, ms, us, ns; none ignores the stamps")
    add("--device", metavar="NAME", help="the sensor to read, where there are several")
    add("--date-order", choices=("dmy", "mdy"), help="of dates such as 01/02/2024")
    add("--timezone", metavar="ZONE", help="of local times, such as Europe/Berlin or +01:00")
    if not gps:
        return
    add("--gps", metavar="FILE", help="a GPS track: GPX, NMEA or CSV")
    add(
        "--gps-offset",
        dest="gps_offset_s",
        type=number,
        metavar="S",
        help="seconds added to the GPS times; if the recording has no date, its time at the "
        "first fix",
    )


def reader_hints(args: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `read`."""
    return {name: value for name in _HINTS if (value := getattr(args, name, None)) is not None}


def add_analysis_flags(parser: argparse.ArgumentParser, *, live: bool = False) -> None:
    """The options of `analyze`. A `live` command cannot look ahead to find the placement."""
    add = parser.add_argument_group("sensor and walker").add_argument
    add(
        "--placement",
        type=str.lower,
        choices=pipeline.PLACEMENTS if live else ("auto", *pipeline.PLACEMENTS),
        default=None if live else "auto",
        help="where the sensor sits (default: the profile's" + (")" if live else ", or find out)"),
    )
    add("--height", dest="height_m", type=positive, metavar="M", help="of the walker, in metres")
    add(
        "--sensor-height",
        dest="sensor_height_m",
        type=positive,
        metavar="M",
        help="above the floor, standing",
    )
    add("--profile", metavar="FILE", help="from odograph calibrate or odograph train")
    add("--method", default="auto", metavar="NAME", help="a published method (default: our best)")
    add(
        "--param",
        dest="params",
        type=parameter,
        action="append",
        metavar="NAME=VALUE",
        help="a parameter of the published method, such as shoe.threshold=3e4; may be repeated",
    )
    add("--treadmill", action=argparse.BooleanOptionalAction, help="(default: find out)")
    add(
        "--forward",
        type=number,
        nargs=3,
        metavar=("X", "Y", "Z"),
        help="in sensor axes; only for walks that are mostly backward or sideways",
    )


def add_origin_flag(parser: argparse.ArgumentParser) -> None:
    """`args.origin` is the option `start`. The flag `--start` is a time."""
    parser.add_argument(
        "--origin",
        type=number,
        nargs=3,
        metavar=("X", "Y", "DEG"),
        help="where the walk begins in a local frame, in metres, facing DEG anticlockwise from x",
    )


def analysis_options(args: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `analyze`, `calibrate` and `Tracker`."""
    params = dict(sorted(dict(args.params).items())) if args.params else None
    return {name: getattr(args, name) for name in _OPTIONS} | {"params": params}


def parameter(text: str) -> tuple[str, float]:
    name, _, value = (part.strip() for part in text.partition("="))
    try:
        return name, float({"false": "0", "true": "1"}.get(value.lower(), value))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not NAME=NUMBER, such as shoe.threshold=3e4"
        ) from None


def number(text: str) -> float:
    value = float(text)
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text} is not a finite number")
    return value


def positive(text: str) -> float:
    value = number(text)
    if value <= 0:
        raise argparse.ArgumentTypeError(f"{text} is not above zero")
    return value


def count(text: str) -> int:
    return int(positive(str(int(text))))
