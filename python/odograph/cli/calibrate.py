"""`odograph calibrate`"""

import argparse
from typing import Any

from odograph._calibration.calibrate import calibrate
from odograph.cli import _flags
from odograph.cli._output import Progress, print_aligned, print_warnings
from odograph.cli._replacing import PROFILE, check_replaceable
from odograph.formats import read


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "calibrate",
        run,
        "learn a person's step length from walks of known length",
        "odograph calibrate hall1.csv hall2.csv --distance 20 20 --output me.json",
        "odograph calibrate test.csv --distance 5.1:13.6:10,16:24.2:10 --output me.json",
        "odograph calibrate waist.csv --reference foot.csv --output me.json",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="walks of one person, with one mounting")
    known = parser.add_mutually_exclusive_group().add_argument
    known(
        "--distance",
        nargs="+",
        type=distance,
        metavar="M",
        help="for each file: its metres, or spans as START:END:METRES, with commas between them",
    )
    known("--reference", nargs="+", metavar="FILE", help="for each file: a foot recording of it")
    add("--output", "-o", required=True, metavar="FILE", help="the profile to write")
    add("--leg-length", type=_flags.positive, metavar="M", help="from the floor to the hip joint")
    add("--foot-length", type=_flags.positive, metavar="M", help="from heel to toe")
    _flags.add_analysis_flags(parser)
    _flags.add_reader_flags(parser)


def distance(text: str) -> Any:
    if ":" not in text:
        return _flags.number(text)
    return [[_flags.number(part) for part in span.split(":")] for span in text.split(",")]


def run(args: argparse.Namespace) -> int:
    inputs = [*args.files, *(args.reference or ()), args.gps]
    check_replaceable({"--output": (args.output, PROFILE)}, inputs)
    recs = [read(file, **_flags.reader_hints(args)) for file in args.files]
    with Progress("calibrating") as progress:
        profile = calibrate(
            recs,
            args.distance,
            references=args.reference,
            leg_length_m=args.leg_length,
            foot_length_m=args.foot_length,
            progress=progress,
            **_flags.analysis_options(args),
        )
    print_warnings(profile.warnings)
    profile.save(args.output)
    rows = [("profile", args.output), ("placement", profile.placement), ("method", profile.method)]
    for name, fields in profile._core.models().items():
        if name.endswith("_scale") and "scale" in fields:
            rows.append((name.replace("_", " "), f"{fields['scale'][0]:.3f}"))
    if profile.k is not None:
        rows.append(("K", f"{profile.k:.3f}"))
    print_aligned(rows)
    return 0
