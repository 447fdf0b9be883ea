"""`odograph inspect`"""

import argparse
from typing import Any

from odograph._base.text import duration_text
from odograph.cli import _flags
from odograph.cli._output import Progress, print_aligned, print_json
from odograph.formats._hints import Hints
from odograph.formats._inspect import inspect

_SHOWN_GAPS = 3


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "inspect",
        run,
        "show what the reader understands of a file, and its warnings",
        "odograph inspect export.zip",
        'odograph inspect log.txt --columns "ax ay az gx gy gz t_ms" --acc-unit g --gyr-unit deg/s',
    )
    parser.add_argument("file", metavar="FILE", help="a recording or a GPS track")
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    _flags.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    with Progress(args.file) as progress:
        found = inspect(args.file, Hints.checked(**_flags.reader_hints(args)), progress)
    if args.json:
        print_json(found)
    else:
        print_aligned(_rows(found))
    return 0


def _rows(found: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [("format", found["format"])]
    if found["samples"]:
        extent = f"{duration_text(found['duration_s'])} at {found['rate_hz']:.5g} Hz"
        rows += [("samples", f"{found['samples']}, {extent}"), ("time", found["time"])]
        rows.append(("start", found["start_time"] or "unknown"))
        for quantity, names in found["columns"].items():
            unit = found["units"].get(quantity)
            rows.append((quantity, ", ".join(names) + (f"  [unit: {unit}]" if unit else "")))
        if found["gravity_mps2"] is not None:
            how = "at rest" if found["gravity_at_rest"] else "roughly, as the sensor never rests"
            rows.append(("gravity", f"{found['gravity_mps2']:.2f} m/s2 {how}"))
        rows += [("unused", ", ".join(names)) for names in found["unused"]]
        if len(found["devices"]) > 1:
            rows.append(("devices", ", ".join(found["devices"])))
        gaps = [f"{gap['start_s']:.2f} to {gap['end_s']:.2f} s" for gap in found["gaps"]]
        more = f" and {found['gap_count'] - _SHOWN_GAPS} more" * (len(gaps) > _SHOWN_GAPS)
        rows.append(("gaps", ", ".join(gaps[:_SHOWN_GAPS]) + more or "none"))
        rows += [("note", note) for note in found["notes"]]
    if gps := found["gps"]:
        skipped = "".join(f"; skipped {count} {cause}" for cause, count in gps["skipped"].items())
        span = f"from {gps['start_s']:.1f} to {gps['end_s']:.1f} s"
        rows.append(("gps", f"{gps['fixes']} fixes {span}{skipped}"))
    return rows + [("warning", f"{each['code']}: {each['message']}") for each in found["warnings"]]
