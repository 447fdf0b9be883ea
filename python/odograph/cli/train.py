"""`odograph train`"""

import argparse

from odograph._calibration.calibrate import calibrate
from odograph._calibration.train_motions import train_motions
from odograph._core import pipeline
from odograph._types.profile import Profile, check_profile
from odograph.cli import _flags
from odograph.cli._output import Progress, print_aligned, print_warnings
from odograph.cli._replacing import PROFILE, check_replaceable
from odograph.cli.calibrate import distance
from odograph.formats import read
from odograph.formats._labels import read_labels


def add_parser(subparsers: _flags.Subparsers) -> None:
    parser = _flags.add_command(
        subparsers,
        "train",
        run,
        "train a personal step-length network, or the motion classifier",
        "odograph train slow.csv usual.csv fast.csv --distance 20 20 20 --output me.json",
        "odograph train course.csv --labels course_labels.csv --output me.json",
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="recordings of one person, with one mounting")
    add(
        "--distance",
        nargs="+",
        type=distance,
        metavar="M",
        help="for each file: its metres, or spans as START:END:METRES, with commas between them; "
        "trains --method, by default cgan",
    )
    add(
        "--labels",
        nargs="+",
        metavar="CSV",
        help=f"for each file: rows of start_s,end_s,label ({', '.join(pipeline.MOTIONS)})",
    )
    add("--output", "-o", required=True, metavar="FILE", help="the profile to write")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same profile")
    _flags.add_analysis_flags(parser)
    _flags.add_reader_flags(parser)


def run(args: argparse.Namespace) -> int:
    if not args.distance and not args.labels:
        args.usage_error("give --distance, --labels or both")
    inputs = [*args.files, *(args.labels or ()), args.gps]
    check_replaceable({"--output": (args.output, PROFILE)}, inputs)
    labels = [read_labels(file) for file in args.labels or ()]
    recs = [read(file, **_flags.reader_hints(args)) for file in args.files]
    options = _flags.analysis_options(args)
    profile, warnings = args.profile, []
    if labels:
        given = {name: options[name] for name in ("profile", "placement", "forward")}
        profile = train_motions(recs, labels, seed=args.seed, **given)
        if args.height_m is not None:
            profile._core.height_m = args.height_m
            check_profile(profile)
        warnings += profile.warnings
    if args.distance:
        options |= {"profile": profile, "method": "cgan" if args.method == "auto" else args.method}
        with Progress("training") as progress:
            profile = calibrate(recs, args.distance, seed=args.seed, progress=progress, **options)
        warnings += profile.warnings
    print_warnings(dict.fromkeys(warnings))
    profile.save(args.output)
    print_aligned([("profile", args.output), *_summary(profile)])
    return 0


def _summary(profile: Profile) -> list[tuple[str, str]]:
    models = profile._core.models()
    rows = [("placement", profile.placement), ("method", profile.method)]
    if errors_m := models.get(profile.method, {}).get("validation_rmse"):
        rows.append(("step error", f"{100 * errors_m[0]:.1f} cm RMS on held-out steps"))
    if "motion_hmm" in models:
        names = (pipeline.MOTIONS[int(label)] for label in models["motion_hmm"]["labels"])
        rows.append(("motions", ", ".join(names)))
    return rows
