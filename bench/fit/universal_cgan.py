"""Fit Pham's universal model, with which `cgan` runs without a profile: cpp/models/cgan.json.

    python -m bench.fit.universal_cgan [--held-out]

With --held-out nothing is written, and each of three sets is scored with its source left out.
"""

import argparse

import numpy as np

from bench import datasets
from bench.labels import labelled, spans_of
from bench.metrics import format_figures, score
from odograph._analysis.internals import internals
from odograph._calibration.fit_learned import Fields, fit_steps
from odograph._calibration.fit_methods import default_values
from odograph._calibration.step_labels import LabelledSteps, join_steps

#: The sets, and how many steps are drawn from each.
SETS = {"waist_felius": 2400, "waist_ipol": 1000, "waist_rtk": 600, "waist_sle": 500}
SETS |= {"waist_clinic": 300, "chest_dsads": 400}
#: More steps than one person's make for more batches in an epoch, and need fewer epochs.
TRAINING = {"training.batches": 24, "training.max_epochs": 400, "training.patience": 400}
#: The relative SD of the distance between people who were left out.
SCALE_SIGMA = 0.15
#: The network has seen fainter steps than these, but misjudges them, so they are to give a warning.
LEAST_SD_MPS2 = 1.3


def drawn(name: str) -> LabelledSteps:
    cases = [case for case in datasets.load(name) if spans_of(case) and "run" not in case.name]
    steps = join_steps([labelled(case) for case in cases])
    return steps[np.random.default_rng(0).permutation(len(steps.lengths_m))[: SETS[name]]]


def fit(parts: list[LabelledSteps]) -> Fields:
    fields = fit_steps("cgan", join_steps(parts), default_values("waist", "cgan") | TRAINING)
    shipped = {name: row for name, row in fields.items() if "." not in name and name != "revision"}
    return shipped | {"scale_sigma": [SCALE_SIGMA]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true")
    held_out = parser.parse_args().held_out
    steps = {name: drawn(name) for name in SETS}
    if not held_out:
        fields = fit(list(steps.values()))
        fields["spreads_mps2"][0] = LEAST_SD_MPS2
        datasets.write_model("cgan", fields, digits=4)
        return
    for name in ("waist_ipol", "waist_rtk", "waist_sle"):
        with internals(models={"cgan": fit([steps[other] for other in SETS if other != name])}):
            figures = score((case, case.analyze(method="cgan")) for case in datasets.load(name))
        print(f"{name:12} {format_figures(figures)}", flush=True)


if __name__ == "__main__":
    main()
