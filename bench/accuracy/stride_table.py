"""Print the errors of the leg's stride table: stance, swing, foot angles and lift.

python -m bench.accuracy.stride_table [--live]
"""

import argparse
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

import odograph as og
from bench import datasets

_MATCH_S = 0.25
_LONGEST_PHASE_S = 1.2
_UNITS = {"s": ("ms", 1000), "deg": ("deg", 1), "m": ("mm", 1000)}


def true_strides(truth: dict[str, Any]) -> list[dict[str, float]]:
    """The true values of each stride, with the `initial_contact_s` that ends its swing."""
    if truth.get("strides"):
        return [{"initial_contact_s": s["end_s"]} | s for s in truth["strides"] if "swing_s" in s]
    return strides_between(truth["initial_contacts_s"], truth["final_contacts_s"])


def strides_between(initial_s: Any, final_s: Any) -> list[dict[str, float]]:
    """From one foot's contacts. A stride with an unlabelled contact is left out."""
    final_s, rows = np.asarray(final_s), []
    for before_s, after_s in pairwise(initial_s):
        off_s = final_s[(final_s > before_s) & (final_s < after_s)]
        if len(off_s) == 1 and max(off_s[0] - before_s, after_s - off_s[0]) < _LONGEST_PHASE_S:
            phases = {"stance_s": off_s[0] - before_s, "swing_s": after_s - off_s[0]}
            rows.append({"initial_contact_s": after_s, **phases})
    return rows


def errors(pairs: list[tuple[og.Walk, list[dict[str, float]]]]) -> dict[str, np.ndarray]:
    """For each column with a truth: estimate less truth, or NaN where there is no estimate."""
    found = defaultdict(list)
    for walk, strides in pairs:
        for true in strides:
            apart_s = abs(walk.initial_contacts_s - true["initial_contact_s"])
            if apart_s.min() > _MATCH_S:
                continue
            contact_s = walk.initial_contacts_s[apart_s.argmin()]
            row = walk.strides[np.searchsorted(walk.strides["end_s"], contact_s)]
            for name in ("stance_s", "swing_s", "contact_angle_deg", "lift_off_angle_deg"):
                if name in true:
                    found[name].append(row[name] - true[name])
            if "heel_lift_m" in true:
                found["max_lift_m"].append(row["max_lift_m"] - true["heel_lift_m"])
    return {name: np.array(values) for name, values in found.items()}


def set_errors(name: str, **options: Any) -> dict[str, np.ndarray]:
    cases = [case for case in datasets.load(name) if not case.path.stem.startswith("als")]
    return errors([(case.analyze(**options), true_strides(case.truth)) for case in cases])


def shank_errors(**options: Any) -> dict[str, np.ndarray]:
    """Against the foot of the same leg, which was recorded on the same clock."""
    pairs = []
    for foot, shank in zip(*map(datasets.load, ("foot_clinic", "shank_clinic")), strict=True):
        walk = foot.analyze(**options)
        true = strides_between(walk.initial_contacts_s, walk.final_contacts_s)
        pairs.append((shank.analyze(**options), true))
    return errors(pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--live", action="store_true", help="with refine=False")
    refine = not parser.parse_args().live
    names = datasets.sets_named(["foot_markers", "foot_pennstate", "foot_ipol"])
    sets = {name: set_errors(name, refine=refine) for name in names}
    sets["shank_clinic, against the foot"] = shank_errors(refine=refine)
    print("mean error ± SD; mean absolute error; share given. Lift is against the heel marker's.")
    for title, columns in sets.items():
        print(title)
        for name, values in columns.items():
            unit, factor = _UNITS[name.rpartition("_")[2]]
            known = factor * values[np.isfinite(values)]
            print(
                f"  {name:20} {known.mean():+6.1f} ± {known.std():4.1f} {unit:4}"
                f"{abs(known).mean():6.1f}  {len(known)} of {len(values)}"
            )


if __name__ == "__main__":
    main()
