"""`odograph analyze` on many files: a table that grows as the results arrive."""

import argparse
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from odograph._analysis.analyze import analyze
from odograph._analysis.batch import failure_text, run_many, shared_options
from odograph._base.files import PathLike, is_stream
from odograph._base.text import printable
from odograph._clinical.daily import daily, daily_dict, with_day_warnings
from odograph._core import InputError
from odograph._types.settings import checksum, options_text, profile_digest, settings_row
from odograph._types.walk import steady_row, walk_row
from odograph._types.warnings import QualityWarning
from odograph.cli._output import Progress, print_json, print_warnings
from odograph.cli._streams import ReaderGoneError
from odograph.cli._summary import brief_cells, speed_text
from odograph.cli._table import ResultTable, file_key
from odograph.formats import read_gps

_CELL_WIDTH = 12


@dataclass
class _Outcome:
    """All that is printed of one file, and so all that a worker sends back."""

    rows: list[dict[str, Any]]
    warnings: list[QualityWarning] = field(default_factory=list)
    whole: dict[str, Any] = field(default_factory=dict)
    error: str = ""


def _work(
    options: dict[str, Any],
    by_day: bool,
    whole: bool,
    path: PathLike,
    progress: Callable[[float], object] | None = None,
) -> _Outcome:
    walk = analyze(path, progress=progress, **options)
    rows, more = [walk_row(walk) | steady_row(walk)], {}
    if by_day:
        days = daily(walk)
        walk = with_day_warnings(walk, days, "timezone" in options)
        more = daily_dict(days)
        rows = more["daily"]
    rows = [row | settings_row(walk.settings) for row in rows]
    return _Outcome(rows, walk.warnings, walk.to_dict() | more if whole else {})


def run(args: argparse.Namespace, options: dict[str, Any]) -> int:
    options = shared_options(options)
    if args.gps and not args.dask:  # A cluster's files need not be on this computer.
        read_gps(args.gps, timezone=args.timezone, date_order=args.date_order)
    table = None
    if args.csv:
        table = ResultTable(args.csv, args.daily, _options_text(options), args.resume)
    named: dict[str, str] = {}
    for file in args.files:
        named.setdefault(file_key(file), file)
    files = [file for file in named.values() if not (table and table.has(file))]
    if args.resume:
        print(f"{len(named) - len(files)} file(s) are done already", file=sys.stderr)
    try:
        failures = _analyze_all(args, options, files, table)
    except (InputError, OSError) as error:
        if table is None or table.untouched or is_stream(table.path):
            raise
        raise InputError(f"{error}. Then --resume completes {table.path}") from None
    if failures:
        spared = f", so {table.path} is left as it was" if table and table.untouched else ""
        print(
            printable(f"odograph: error: {failures} of {len(files)} file(s) failed{spared}"),
            file=sys.stderr,
        )
    return 1 if failures else 0


def _analyze_all(
    args: argparse.Namespace, options: dict[str, Any], files: list[str], table: ResultTable | None
) -> int:
    """Returns the number of files that failed."""
    work = partial(_work, options, args.daily, args.json)
    show = partial(_print_row, max(len(file) for file in ["file", *files]))
    failures = 0
    with ExitStack() as stack:
        if args.dask:
            from odograph.cli._cluster import Cluster

            cluster = stack.enter_context(Cluster(args.dask))
            jobs = cluster.thread_count() or None
            results = run_many(work, files, cluster.client, jobs, False, cluster.watch)
        else:
            results = run_many(work, files, None, args.jobs, False)
        stack.enter_context(closing(results))
        if table:
            stack.enter_context(table)
        progress = stack.enter_context(Progress(f"{len(files)} files"))
        # A table is finished even if nobody reads along. Without one, the work has lost its use.
        stack.enter_context(suppress(ReaderGoneError))
        printing = suppress(ReaderGoneError) if table else nullcontext()
        if not args.json:
            with printing:
                show(
                    "file",
                    *["date"] * args.daily,
                    "distance",
                    "steps",
                    "speed",
                    *["steady speed"] * (not args.daily),
                )
        for count, (file, result) in enumerate(results, 1):
            outcome = result if isinstance(result, _Outcome) else _failure(file, result)
            failures += bool(outcome.error)
            if table:
                codes = " ".join(warning.code for warning in outcome.warnings)
                table.add(file, outcome.rows, codes, outcome.error)
            progress.clear()
            with printing:
                _report(file, outcome, None if args.json else show)
            progress(count / len(files))
    return failures


def _options_text(options: dict[str, Any]) -> str:
    """All that decides a result, with the placement first. A checksum stands for a file."""
    stated = {name: value for name, value in options.items() if value is not None}
    if "profile" in stated:
        stated["profile"] = profile_digest(stated["profile"])
    if "gps" in stated and stated["gps"].is_file():
        stated["gps"] = checksum(stated["gps"].read_bytes())
    if "columns" in stated:
        stated["columns"] = stated["columns"].replace(",", " ").split()
    return options_text(stated)


def _failure(file: str, error: Exception) -> _Outcome:
    return _Outcome([{}], error=failure_text(error, file, Path(file).absolute()))


def _report(file: str, outcome: _Outcome, show: Callable[..., None] | None) -> None:
    print_warnings(outcome.warnings, file)
    if show is None:
        print_json({"file": file} | (outcome.whole or {"error": outcome.error}))
    elif outcome.error:
        show(file, f"error: {outcome.error}")
    else:
        for row in outcome.rows:
            if "date" in row:
                show(file, row["date"], *brief_cells(row))
            else:
                show(file, *brief_cells(row), speed_text(row["steady_speed_mps"]))


def _print_row(width: int, file: str, *cells: str) -> None:
    line = "  ".join([file.ljust(width), *(cell.rjust(_CELL_WIDTH) for cell in cells)])
    print(printable(line), flush=True)
