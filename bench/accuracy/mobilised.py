"""Holds our walking bouts and daily outcomes against mobgap's, from the same strides.

    python -m bench.accuracy.mobilised [--python PATH]

The strides are those of real walks, laid end to end over days with pauses of many lengths, and
random ones that lie on the rules' limits. `make bench` sets up mobgap in its own environment.
"""

import argparse
import dataclasses
import json
import subprocess
from datetime import datetime
from pathlib import Path

import numpy as np

import odograph as og
from bench import datasets
from odograph._clinical.walking_bouts import OUTCOMES, walking_bouts
from odograph._types.tables import make_table

SETS = ("waist_felius", "waist_mobilised", "waist_ipol", "waist_stanford", "foot_ipol")
PAUSES_S = (0.0, 1.0, 2.9, 3.1, 20.0, 600.0, 7000.0)
TOLERANCE = 1e-9


def laid_end_to_end(set_name: str) -> og.Walk:
    walks = [walk for case in datasets.load(set_name) if (walk := case.analyze())]
    pauses_s = np.random.default_rng(0).choice(PAUSES_S, len(walks))
    lengths_s = [walk.strides["end_s"].max(initial=0) for walk in walks] + pauses_s
    tables = {}
    for name in ("steps", "strides", "turns"):
        tables[name] = np.concatenate([getattr(walk, name) for walk in walks])
        shifts_s = np.repeat(lengths_s.cumsum() - lengths_s, [len(getattr(w, name)) for w in walks])
        tables[name]["start_s"] += shifts_s
        tables[name]["end_s"] += shifts_s
    return dataclasses.replace(walks[0], duration_s=lengths_s.sum(), **tables)


def on_the_limits(like: og.Walk) -> og.Walk:
    random, count = np.random.default_rng(0), 5000
    times_s = random.choice(
        [0.2, 0.3, 1.0, 1.5, 3.0, 3.1], count, p=[0.02, 0.02, 0.7, 0.2, 0.03, 0.03]
    )
    breaks_s = random.choice([-0.1, 0, 3.0, 3.1, 2000], count, p=[0.05, 0.87, 0.03, 0.03, 0.02])
    ends_s = 1 + np.cumsum(times_s + breaks_s)
    lengths_m = random.choice([0.1, 0.15, 0.16, 0.9, 1.3], count, p=[0.02, 0.02, 0.06, 0.4, 0.5])
    strides = make_table({"start_s": ends_s - times_s, "end_s": ends_s, "length_m": lengths_m})
    return dataclasses.replace(
        like, duration_s=ends_s[-1], strides=strides, steps=strides, turns=strides[::7]
    )


def compare(name: str, walk: og.Walk, python: Path) -> bool:
    walk = dataclasses.replace(walk, start_time=datetime(2024, 5, 1))
    given = {column: walk.strides[column].tolist() for column in ("start_s", "end_s", "length_m")}
    given["contacts_s"] = walk.steps["end_s"].tolist()
    given["turns_s"] = ((walk.turns["start_s"] + walk.turns["end_s"]) / 2).tolist()
    script = Path(__file__).with_name("_mobgap_outcomes.py")
    theirs = json.loads(subprocess.check_output([python, script], input=json.dumps(given).encode()))
    bouts, days = walking_bouts(walk), og.daily(walk)
    if len(bouts) != len(theirs["bouts"]["start_s"]) or set(theirs["days"]) != set(OUTCOMES):
        print(f"{name}: the number of bouts, or the names of the outcomes, differ")
        return False
    days = days[days["wb_all__count"] > 0]  # mobgap has no row for a day without bouts.
    pairs = [(bouts[column], theirs["bouts"][column]) for column in bouts.dtype.names]
    pairs += [(days[column], theirs["days"][column]) for column in OUTCOMES]
    ours, wanted = (np.concatenate(side) for side in zip(*pairs, strict=True))
    differing = np.sum(~np.isclose(ours, wanted, rtol=0, atol=TOLERANCE, equal_nan=True))
    print(
        f"{name}: {len(walk.strides)} strides, {len(bouts)} bouts, {len(days)} days: {differing} "
        f"of {len(ours)} values differ; the largest difference is "
        f"{np.nanmax(np.abs(ours - wanted)):.1e}",
        flush=True,
    )
    return differing == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    usual = datasets.ROOT / ".venv-bench-mobgap" / "bin" / "python"
    parser.add_argument("--python", type=Path, default=usual, help="one that has mobgap")
    peer = parser.parse_args().python
    if not peer.exists():
        raise SystemExit(f"no {peer}: run make bench")
    cases = {name: laid_end_to_end(name) for name in datasets.sets_named(list(SETS))}
    cases["on the limits"] = on_the_limits(next(iter(cases.values())))
    equal = [compare(name, walk, peer) for name, walk in cases.items()]
    raise SystemExit(0 if all(equal) else "the outcomes differ")
