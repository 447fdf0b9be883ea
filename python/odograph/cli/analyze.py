"""`odograph analyze`"""

import argparse
import os

from odograph._analysis.analyze import analyze
from odograph._base.files import write_atomically
from odograph._base.text import duration_text
from odograph._clinical.daily import DAILY_COLUMNS, daily, daily_dict, with_day_warnings
from odograph._clinical.wear import not_worn_s
from odograph._types.gait_text import turns_text
from odograph._types.walk import Walk, is_timed_part, summary_rows, walk_members, walk_periods
from odograph.cli import _flags
from odograph.cli._local_frame import add_fixes_flag, read_fixes
from odograph.cli._output import (
    Progress,
    csv_with_settings,
    print_aligned,
    print_json,
    print_warnings,
)
from odograph.cli._replacing import PAGE, TABLE, TRACK, check_replaceable
from odograph.cli._summary import day_rows, minute_rows


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "analyze",
        run,
        "find the distance, steps and strides of recordings",
        "odograph analyze walk.csv --placement waist --height 1.80",
        "odograph analyze walk.csv --start 12 --end 72 --report part.html",
        "odograph analyze walk.csv --gps phone.gpx --gpx track.gpx",
        "odograph analyze left.csv --pair right.csv",
        "odograph analyze week.cwa --daily",
        "odograph analyze cohort/*.cwa --csv summary.csv --resume",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a file, folder or zip, as the device wrote it")
    add("--start", type=_flags.number, metavar="S", help="the second at which a part begins")
    add("--end", type=_flags.number, metavar="S", help="and ends; the result is of that part")
    add("--daily", action="store_true", help="give steps, wear and Mobilise-D outcomes per day")
    add("--json", action="store_true", help="print the whole result as JSON, one line per file")
    add("--csv", metavar="FILE", help="write the steps; or a row per file, or with --daily per day")
    add("--report", metavar="FILE", help="write a web page with pictures, which needs no network")
    add("--gpx", metavar="FILE", help="write the track for a map; needs GPS")
    _flags.add_origin_flag(parser)
    add_fixes_flag(parser)
    _flags.add_analysis_flags(parser)
    _flags.add_reader_flags(parser)
    add = parser.add_argument_group("both feet or shanks, with FILE from the left leg").add_argument
    add("--pair", metavar="FILE", help="from the right leg; --csv then writes both legs' strides")
    add(
        "--pair-offset",
        type=_flags.number,
        metavar="S",
        help="seconds added to the right leg's times (default: from the stamps or the movement)",
    )
    add("--pair-device", metavar="NAME", help="the right leg's sensor, where a file has several")
    _flags.add_batch_flags(parser, "pass over the files that the --csv table has already")


def run(args: argparse.Namespace) -> int:
    if args.resume and not args.csv:
        args.usage_error("--resume needs --csv, the table to go on with")
    if args.csv and TABLE.wrote(args.csv):
        # On a second run, a pattern such as *.csv also matches the table of the first.
        table = os.path.realpath(args.csv)
        args.files = [file for file in args.files if os.path.realpath(file) != table] or args.files
    if args.gps and len(args.files) > 1 and args.gps_offset_s is not None:
        args.usage_error("--gps-offset fits one recording only")
    many = len(args.files) > 1 or args.resume or args.dask
    if args.pair is None and (args.pair_offset is not None or args.pair_device):
        args.usage_error("--pair-offset and --pair-device need --pair, the right leg's file")
    if args.pair is not None and (many or args.daily or args.gpx or args.gps or args.forward):
        args.usage_error(
            "--pair takes one file of the left leg; for --daily, --gps, --gpx, --forward, "
            "--resume or --dask, analyze each leg alone"
        )
    if args.fixes and (len(args.files) > 1 or args.pair is not None):
        args.usage_error("--fixes fits one recording only")
    if many and (args.report or args.gpx):
        args.usage_error("--report and --gpx take one recording, without --resume or --dask")
    outputs = {
        "--csv": (args.csv, TABLE),
        "--report": (args.report, PAGE),
        "--gpx": (args.gpx, TRACK),
    }
    check_replaceable(outputs, [*args.files, args.pair, args.gps, args.profile, args.fixes])
    options = _flags.analysis_options(args) | _flags.reader_hints(args)
    if args.origin:
        options["start"] = args.origin
    if args.fixes:
        options["fixes"] = read_fixes(args.fixes)
    if args.pair is not None:
        from odograph.cli import _pair

        return _pair.run(args, options)
    options |= {"start_s": args.start, "end_s": args.end}
    if many:
        from odograph.cli import _many

        return _many.run(args, options)

    with Progress(args.files[0]) as progress:
        walk = analyze(args.files[0], progress=progress, **options)
    days = daily(walk) if args.daily else None
    if days is not None:
        walk = with_day_warnings(walk, days, args.timezone is not None)
    print_warnings(walk.warnings)
    if args.gpx:  # The GPX file is written first, because it may be refused.
        from odograph.views.gpx import write_gpx

        write_gpx(walk, args.gpx)
    if args.report:
        from odograph.views.report import page_html

        write_atomically(args.report, page_html(walk))
    if args.csv and days is not None:
        write_atomically(args.csv, csv_with_settings(DAILY_COLUMNS, days.tolist(), walk.settings))
    elif args.csv:
        write_atomically(
            args.csv,
            csv_with_settings(walk.steps.dtype.names or (), walk.steps.tolist(), walk.settings),
        )
    if args.json:
        print_json(walk_members(walk) | ({} if days is None else daily_dict(days)))
    elif days is not None:
        print_aligned(day_rows(days))
    else:
        _print_summary(walk)
    return 0


def _print_summary(walk: Walk) -> None:
    rows = summary_rows(walk)
    if (off_s := not_worn_s(walk)) > 0:
        rows.append(("not worn", duration_text(off_s)))
    if not is_timed_part(walk):
        print_aligned(rows)
        return
    print_aligned([*rows, ("turns", turns_text(walk))])
    print()
    print_aligned(minute_rows(walk_periods(walk)))
