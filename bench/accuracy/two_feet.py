"""Print how well two legs give support and step times, and how well their offset is found.

python -m bench.accuracy.two_feet
"""

from collections import Counter
from collections.abc import Iterator
from itertools import permutations

import numpy as np

import odograph as og
from bench import datasets
from bench.datasets import Case

#: In these sets both legs were recorded on one clock.
SYNCHRONOUS = ("foot_ipol", "foot_markers", "foot_clinic", "shank_clinic")
_MATCH_S = 0.25
_CUT_S = 1.37


def pairs_of(name: str) -> Iterator[tuple[Case, Case]]:
    cases = {case.path.stem: case for case in datasets.load(name)}
    for stem, case in cases.items():
        if stem.endswith("_left"):
            yield case, cases[stem.replace("_left", "_right")]


def true_gait(left: Case, right: Case, strides: np.ndarray) -> dict[str, float]:
    """Double support and step-time asymmetry from the labelled contacts of these strides."""
    double_pct, step_s = [], {"left": [], "right": []}
    for stride in strides:
        own, other = (left, right) if stride["side"] == "left" else (right, left)
        contacts_s = np.array(own.truth["initial_contacts_s"])
        last = np.searchsorted(contacts_s, stride["end_s"]) - 1
        if last < 1 or abs(contacts_s[last - 1] - stride["start_s"]) > 2 * _MATCH_S:
            continue
        start_s, end_s = contacts_s[last - 1 : last + 1]
        events = [
            [t for t in case.truth[f"{kind}_contacts_s"] if start_s < t < end_s]
            for case, kind in ((other, "final"), (other, "initial"), (own, "final"))
        ]
        if all(len(times) == 1 for times in events):
            (other_off_s,), (other_on_s,), (off_s,) = events
            double_pct.append(
                100 * (other_off_s - start_s + off_s - other_on_s) / (end_s - start_s)
            )
            step_s[stride["side"]].append(end_s - other_on_s)
    left_s, right_s = np.mean(step_s["left"]), np.mean(step_s["right"])
    return {
        "double_support_pct": np.mean(double_pct),
        "step_time_asymmetry_pct": 200 * (left_s - right_s) / (left_s + right_s),
    }


def support_errors() -> dict[str, np.ndarray]:
    """Estimate and truth for each walk of `foot_ipol`."""
    rows = []
    for left, right in pairs_of("foot_ipol"):
        pair = og.analyze_pair(left.recording, right.recording, "foot", offset_s=0)
        true = true_gait(left, right, pair.strides[pair.strides["steady"]])
        row = {name: (pair.gait[name][0], value) for name, value in true.items()}
        rows.append(row | {"step_count": (pair.step_count, left.truth["step_count"])})
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def offset_errors_s(name: str) -> np.ndarray:
    """With the start of either leg cut off. NaN where the offset is said to be unknown."""
    errors_s = []
    for left, right in pairs_of(name):
        for sign in (1, -1):
            cuts_s = max(-sign * _CUT_S, 0), max(sign * _CUT_S, 0)
            parts = map(og.Recording.between, (left.recording, right.recording), cuts_s)
            pair = og.analyze_pair(*parts, left.meta["placement"])
            errors_s.append(np.nan if pair.offset_s is None else pair.offset_s - sign * _CUT_S)
    return np.array(errors_s)


def strangers(name: str) -> tuple[int, int]:
    """How many left and right legs of different walks are given an offset, and of how many."""
    walks = [(left.analyze(), right.analyze()) for left, right in pairs_of(name)]
    pairs = [og.analyze_pair(a[0], b[1]) for a, b in permutations(walks, 2)]
    return sum(pair.offset_s is not None for pair in pairs), len(pairs)


def main() -> None:
    datasets.sets_named(["foot_ipol"])
    print("foot_ipol, for each walk: mean error ± SD; mean absolute error; largest; correlation")
    for name, values in support_errors().items():
        errors = values[:, 0] - values[:, 1]
        print(
            f"  {name:24} {errors.mean():+.2f} ± {errors.std():.2f}  {abs(errors).mean():.2f}  "
            f"{abs(errors).max():.2f}  {np.corrcoef(values.T)[0, 1]:.2f}"
        )
    print("the offset from the movement, and the warnings of pairs on a stated clock")
    for name in SYNCHRONOUS:
        errors_s = offset_errors_s(name)
        known_ms = 1000 * abs(errors_s[np.isfinite(errors_s)])
        stated = [og.analyze_pair(a.analyze(), b.analyze(), offset_s=0) for a, b in pairs_of(name)]
        codes = Counter(w.code for p in stated for w in p.warnings if w.code.startswith("legs"))
        print(
            f"  {name:13} found in {len(known_ms)} of {len(errors_s)}, median error "
            f"{np.median(known_ms):.0f} ms, largest {known_ms.max():.0f} ms; for legs of different "
            "walks in {} of {}; {}".format(*strangers(name), dict(codes) or "no warning")
        )


if __name__ == "__main__":
    main()
