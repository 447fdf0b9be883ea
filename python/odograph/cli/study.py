"""`odograph study`"""

import argparse
import sys
from contextlib import ExitStack, suppress

from odograph._base.text import counted, printable
from odograph._core import InputError
from odograph._study.folder import Folder
from odograph._study.manifest import OPTION_COLUMNS, Entry, read_manifest
from odograph._study.study import complete, open_folder
from odograph.cli import _flags
from odograph.cli._output import Progress, print_aligned, print_warnings
from odograph.cli._streams import ReaderGoneError
from odograph.views.cohort import INDEX, concerns


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "study",
        run,
        "analyze the recordings of a manifest into tables and pages",
        "odograph study manifest.csv --out results",
        "odograph study manifest.xlsx --out results --placement waist --resume",
    )
    add = parser.add_argument
    add(
        "manifest",
        metavar="MANIFEST",
        help="CSV or xlsx with a row for each recording: file, and any of "
        f"{', '.join(OPTION_COLUMNS)}. Other columns pass through. The flags below stand in for "
        "empty cells.",
    )
    add("--out", "-o", required=True, metavar="FOLDER", help="for the tables and pages")
    _flags.add_batch_flags(parser, "do only the rows that failed, or whose file or options changed")
    _flags.add_analysis_flags(parser)
    _flags.add_reader_flags(parser, gps=False)


def run(args: argparse.Namespace) -> int:
    defaults = _flags.analysis_options(args) | _flags.reader_hints(args)
    try:
        manifest = read_manifest(args.manifest, defaults)
    except InputError as error:
        for line in str(error).splitlines():
            print(printable(f"odograph: error: {line}"), file=sys.stderr)
        return 1
    for note in manifest.notes:
        print(printable(f"warning: {note}"), file=sys.stderr)
    folder = open_folder(args.out, manifest, args.resume)
    if args.resume:
        print(
            f"{folder.done_count()} of {len(manifest.entries)} row(s) are done already",
            file=sys.stderr,
        )
    try:
        _complete(args, folder)
    except (InputError, OSError) as error:
        if not folder.done_count():
            raise
        raise InputError(f"{error}. Then --resume completes {args.out}") from None
    listed = [folder.listed(entry) for entry in manifest.entries]
    failed = sum(bool(each.row.get("error")) for each in listed)
    if failed:
        print(f"odograph: error: {failed} of {len(listed)} row(s) failed", file=sys.stderr)
    status = 1 if failed else 0
    with suppress(ReaderGoneError):
        print_aligned(
            [
                ("done", f"{len(listed) - failed} of {counted(len(listed), 'recording')}"),
                ("need a look", str(len(concerns(listed)))),
                ("open", str(folder.path / INDEX)),
            ]
        )
    return status


def _complete(args: argparse.Namespace, folder: Folder) -> None:
    with ExitStack() as stack:
        progress = stack.enter_context(Progress(counted(len(folder.waiting()), "recording")))

        def tell(entry: Entry) -> None:
            listed = folder.listed(entry)
            if listed.warnings or listed.row.get("error"):
                progress.clear()
            print_warnings(listed.warnings, entry.file)
            if error := listed.row.get("error"):
                print(printable(f"error: {entry.file}: {error}"), file=sys.stderr)

        if args.dask and folder.waiting():
            from odograph.cli._cluster import Cluster

            cluster = stack.enter_context(Cluster(args.dask))
            jobs = cluster.thread_count() or None
            complete(folder, cluster.client, jobs, progress, cluster.watch, tell)
        else:
            complete(folder, None, args.jobs, progress, on_done=tell)
