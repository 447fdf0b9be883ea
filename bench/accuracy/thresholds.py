"""Chooses the trunk's most telling thresholds again without each source, and scores them on it.

    python -m bench.accuracy.thresholds

Each takes the value, of three, that gives the other sources the least mean error of the distance.
If the result is no worse than with the shipped values, these owe little to that source.
"""

from collections import defaultdict

import numpy as np

from bench import datasets
from bench.metrics import distances
from odograph._analysis.internals import internals

SETS = (
    "waist_felius", "waist_ipol", "waist_sle", "waist_rtk", "waist_clinic", "waist_mobilised",
    "waist_stanford", "chest_dsads",
)  # fmt: skip
CHOICES = {
    "body.cutter.contacts.min_log_odds": (-1.0, -0.5, 0.0),
    "body.cutter.max_step_periods": (2.0, 2.3, 2.6),
    "body.calibration.event_mps": (0.12, 0.18, 0.25),
    "body.calibration.per_acc_sd_s": (0.25, 0.4, 0.6),
    "body.calibration.steady_mps": (0.05, 0.08, 0.12),
    "body.calibration.shortfall": (0.3, 0.45, 0.6),
    "body.calibration.void_mahalanobis2": (6.0, 8.0, 11.0),
    "body.calibration.filter.acc_bias_sigma_mps2": (0.05, 0.07, 0.1),
    "body.calibration.filter.lever_arm_sigma_m": (0.07, 0.1, 0.13),
}


def errors(overrides: dict[str, float], names: tuple[str, ...] = SETS) -> dict[str, float]:
    """The mean error of each set, which is a source of its own, in per cent."""
    ratios = defaultdict(list)
    with internals(overrides):
        for case in (case for name in names for case in datasets.load(name)):
            if distances(case, None):
                ratios[case.set_name] += [a / b for a, b in distances(case, case.analyze())]
    return {name: 100 * np.abs(np.subtract(own, 1)).mean() for name, own in ratios.items()}


def main() -> None:
    shipped = errors({})
    tried = {name: {v: errors({name: v}) for v in values} for name, values in CHOICES.items()}
    for left_out in SETS:
        others = [name for name in SETS if name != left_out]
        chosen = {
            name: min((sum(found[s] / shipped[s] for s in others), v) for v, found in own.items())[
                1
            ]
            for name, own in tried.items()
        }
        error = errors(chosen, (left_out,))[left_out]
        print(
            f"{left_out:16} shipped {shipped[left_out]:.2f}  chosen without it {error:.2f}", end=""
        )
        print("  by", *chosen.values(), flush=True)


if __name__ == "__main__":
    main()
