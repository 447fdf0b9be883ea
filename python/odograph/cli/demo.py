"""`odograph demo`"""

import argparse

from odograph._analysis.analyze import analyze
from odograph._base.csv_text import csv_text
from odograph._base.files import write_atomically
from odograph._core import pipeline
from odograph._simulate import simulate
from odograph.cli import _flags
from odograph.cli._output import print_aligned, print_json, print_warnings
from odograph.cli._replacing import PAGE, SIMULATION, TABLE, check_replaceable, marked_row


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "demo",
        run,
        "simulate a walk, analyse it, and print the truth beside the result",
        "odograph demo --report demo.html",
        "odograph demo --placement waist --save walk.csv",
    )
    add = parser.add_argument
    add("--placement", choices=pipeline.PLACEMENTS, default="foot", help="(default: foot)")
    add("--duration", type=_flags.positive, default=60.0, metavar="S", help="(default: 60)")
    add("--seed", type=int, default=0, metavar="N", help="another number gives another walk")
    add("--json", action="store_true", help="print the whole result as JSON")
    add("--csv", metavar="FILE", help="write the steps")
    add("--report", metavar="FILE", help="write a web page with pictures")
    add("--save", metavar="FILE", help="write the simulated recording, to try other commands on")


def run(args: argparse.Namespace) -> int:
    check_replaceable(
        {
            "--csv": (args.csv, TABLE),
            "--save": (args.save, SIMULATION),
            "--report": (args.report, PAGE),
        }
    )
    rec, truth = simulate(placement=args.placement, duration_s=args.duration, seed=args.seed)
    walk = analyze(rec, args.placement, height_m=truth.get("height_m"))
    print_warnings(walk.warnings)
    if args.save and rec.gyr is not None:
        samples = zip(rec.t.tolist(), *rec.acc.T.tolist(), *rec.gyr.T.tolist(), strict=True)
        first = marked_row(",".join(f"{value:.6f}" for value in next(samples)))
        write_atomically(args.save, f"t,ax,ay,az,gx,gy,gz\n{first}\n{csv_text(samples)}")
    if args.csv:
        write_atomically(args.csv, csv_text([walk.steps.dtype.names or (), *walk.steps.tolist()]))
    if args.report:
        from odograph.views.report import report

        report(walk, args.report)
    if args.json:
        print_json(walk.to_dict())
        return 0
    low_m, high_m = walk.distance_interval_m
    print(f"A simulated walk of {args.duration:g} s, with the sensor at the {args.placement}.\n")
    print_aligned(
        [
            ("", "truth", "found"),
            (
                "distance",
                f"{truth['distance_m']:.2f} m",
                f"{walk.distance_m:.2f} m (95 %: {low_m:.2f} to {high_m:.2f})",
            ),
            ("steps", str(truth["step_count"]), str(walk.step_count)),
            ("bouts", str(len(truth["bouts"])), str(len(walk.bouts))),
            ("turns", str(len(truth["turns"])), str(len(walk.turns))),
        ]
    )
    return 0
