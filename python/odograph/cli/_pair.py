"""`odograph analyze LEFT --pair RIGHT`"""

import argparse
from typing import Any

from odograph._base.files import write_atomically
from odograph._clinical.pair import analyze_pair, leg_walk
from odograph._types.gait_text import gait_rows
from odograph._types.pair import NO_STEP_LENGTH, pair_rows, pair_settings
from odograph.cli._output import (
    Progress,
    csv_with_settings,
    print_aligned,
    print_json,
    print_warnings,
)


def run(args: argparse.Namespace, options: dict[str, Any]) -> int:
    placement = options.pop("placement")
    with Progress(args.files[0]) as progress:
        left = leg_walk(args.files[0], "left", placement, options | {"progress": progress})
    if args.pair_device:
        options["device"] = args.pair_device
    with Progress(args.pair) as progress:
        right = leg_walk(args.pair, "right", left.placement, options | {"progress": progress})
    pair = analyze_pair(left, right, offset_s=args.pair_offset, start_s=args.start, end_s=args.end)
    print_warnings(pair.warnings)
    if args.report:
        from odograph.views.report import pair_html

        write_atomically(args.report, pair_html(pair))
    if args.csv:
        names, rows = pair.strides.dtype.names or (), pair.strides.tolist()
        write_atomically(args.csv, csv_with_settings(names, rows, pair_settings(pair)))
    if args.json:
        print_json(pair.to_dict())
        return 0
    print_aligned(pair_rows(pair))
    print()
    print_aligned(gait_rows(pair.gait))
    print(f"\n{NO_STEP_LENGTH}")
    return 0
