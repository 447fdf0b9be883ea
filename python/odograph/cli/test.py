"""`odograph test`"""

import argparse

from odograph._base.files import write_atomically
from odograph._clinical.walk_test import walk_test
from odograph._types.gait_text import gait_rows, has_steady_gait
from odograph._types.walk_test import (
    TEST_COLUMNS,
    TEST_KINDS,
    WalkTest,
    span_tables,
    unscaled_text,
    walk_test_row,
    walk_test_rows,
)
from odograph.cli import _flags
from odograph.cli._output import (
    Progress,
    csv_with_settings,
    print_aligned,
    print_json,
    print_warnings,
)
from odograph.cli._replacing import PAGE, TABLE, check_replaceable
from odograph.cli._summary import minute_rows

_OWN_OPTIONS = ("course_m", "timed_m", "age_years", "sex", "weight_kg", "start_s", "end_s")


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "test",
        run,
        "find and measure a clinical walk test",
        "odograph test 6mwt walk.csv --course 30 --report test.html",
        "odograph test 6mwt walk.csv --course 30 --age 67 --sex female --height 1.64 --weight 70",
        "odograph test 10mwt walk.csv --course 14 --timed 2 12",
        "odograph test tug chair.csv --json",
    )
    add = parser.add_argument
    add(
        "kind",
        type=str.lower,
        choices=TEST_KINDS,
        help="six minutes, two minutes, ten metres, or timed up-and-go",
    )
    add("file", metavar="FILE", help="a file, folder or zip, as the device wrote it")
    add(
        "--course",
        dest="course_m",
        type=_flags.positive,
        metavar="M",
        help="from turn to turn, of a lap, of a pass, or from the chair to the turn",
    )
    add(
        "--timed",
        dest="timed_m",
        type=_flags.number,
        nargs="+",
        metavar="M",
        help="of a 10mwt: the length of the middle part (default: 6), or two marks from the start",
    )
    add("--start", dest="start_s", type=_flags.number, metavar="S", help="(default: find out)")
    add("--end", dest="end_s", type=_flags.number, metavar="S", help="nothing later counts")
    add("--json", action="store_true", help="print the whole result as JSON")
    add("--csv", metavar="FILE", help="write a row for each test")
    add("--report", metavar="FILE", help="write a web page, with one printed sheet for each test")
    add("--title", default="", metavar="TEXT", help="of that page, such as the patient and visit")
    add = parser.add_argument_group("the predicted six-minute distance, with --height").add_argument
    add("--age", dest="age_years", type=_flags.positive, metavar="YEARS")
    add("--sex", metavar="SEX", help="male or female")
    add("--weight", dest="weight_kg", type=_flags.positive, metavar="KG")
    _flags.add_analysis_flags(parser)
    _flags.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    outputs = {"--csv": (args.csv, TABLE), "--report": (args.report, PAGE)}
    check_replaceable(outputs, [args.file, args.gps, args.profile])
    options = _flags.analysis_options(args) | _flags.reader_hints(args)
    options |= {name: getattr(args, name) for name in _OWN_OPTIONS}
    with Progress(args.file) as progress:
        first = walk_test(args.file, args.kind, progress=progress, **options)
    for number, test in enumerate(first.tests, 1):
        print_warnings(test.warnings, f"test {number}" * (len(first.tests) > 1))
    if args.report:
        from odograph.views.walk_test_page import walk_test_html

        write_atomically(args.report, walk_test_html(first, args.title))
    if args.csv:
        rows = (
            (args.file, *walk_test_row(test).values(), " ".join(w.code for w in test.warnings))
            for test in first.tests
        )
        names = "file", *TEST_COLUMNS, "warnings"
        write_atomically(args.csv, csv_with_settings(names, rows, first.settings))
    if args.json:
        print_json(first.to_dict())
        return 0
    for number, test in enumerate(first.tests):
        print(end="\n\n" * (number > 0))
        _print_test(test)
    return 0


def _print_test(test: WalkTest) -> None:
    print_aligned(walk_test_rows(test))
    tables = [minute_rows(test.minutes)] if len(test.minutes) else []
    tables += span_tables(test).values()
    if has_steady_gait(test.walk):
        tables.append(gait_rows(test.walk.gait))
    for rows in tables:
        print()
        print_aligned(rows)
    if has_steady_gait(test.walk) and (note := unscaled_text(test)):
        print(note)
