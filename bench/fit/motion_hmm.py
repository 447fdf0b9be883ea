"""Fit the GMM-HMMs of method `hmm`: cpp/models/motion_hmm.json and motion_hmm_thigh.json.

    python -m bench.fit.motion_hmm [--held-out]

With --held-out nothing is written. Each set is scored with its whole source left out, and those
that hold the only examples of some `other` motion also with each person left out.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

import odograph as og
from bench import datasets
from bench.metrics import NOT_WALKING, format_figures, score
from odograph._analysis.internals import internals
from odograph._calibration.train_motions import fit_classifier, labelled_frames

#: Each model's sets, and those that it is scored on.
SETS = {
    "motion_hmm": (
        *("chest_dsads", "waist_sisfall", "chest_accad", "chest_cmu", "waist_ipol"),
        *("waist_felius", "waist_clinic", "waist_rtk", "waist_sle"),
    ),
    "motion_hmm_thigh": (
        *("pocket_sle", "pocket_gps", "pocket_inria", "pocket_oxford", "pocket_weallwalk"),
        # A phone in a back pocket or a loose jacket moves as the waist does.
        *("thigh_dsads", "thigh_sle", "waist_ipol", "waist_sisfall"),
    ),
}
SCORED = {
    "motion_hmm": ("chest_dsads", "waist_sisfall", "chest_accad", "chest_cmu", "chest_bandai"),
    "motion_hmm_thigh": ("thigh_dsads", "pocket_gps"),
}
GAITS = ("walk", "run", "backward", "left", "right")
MIRRORED = {"left": "right", "right": "left"}
FORWARD_WITH_UP, LEFT_WITH_UP = slice(0, 10), slice(10, 20)
#: No set gives more frames of one label, so that none outweighs another by its size alone.
MOST_FRAMES = 1500
#: Phones sit in pockets in more ways than the five components of the paper can hold.
THIGH_COMPONENTS = 16
Frames = list[tuple[str, np.ndarray]]


def flipped(values: np.ndarray, *features: slice) -> np.ndarray:
    result = values.copy()
    for feature in features:
        result[:, feature] *= -1
    return result


def walking_left(values: np.ndarray) -> np.ndarray:
    """Frames of forward walking, as a body that faces to the right of its path would see them."""
    blocks = values.reshape(-1, 6, 10)[:, [1, 0, 2, 4, 3, 5]]
    return flipped(blocks.reshape(-1, 60), FORWARD_WITH_UP)


def frames_of(case: datasets.Case) -> Frames:
    """A recording's frames. Stairs are walking, and machines that mimic it are left out."""
    truth, end_s = case.truth, case.recording.t[-1]
    rows = truth.get("motion") or truth.get("bouts") or [{"start_s": end_s / 4, "end_s": end_s / 2}]
    spans = []
    for row in rows:
        label = row.get("label", "walk")
        if label != "other" or any(word in truth.get("activity", "") for word in NOT_WALKING):
            spans.append((row["start_s"], row["end_s"], "walk" if "stairs" in label else label))
    return labelled_frames(case.recording, spans, case.options["forward"])


def simulated_frames(placements: tuple[str, ...], gaits: tuple[str, ...]) -> Frames:
    found = []
    for seed in range(1000, 1012):
        placement, height_m = placements[seed % 2], 1.55 + 0.08 * (seed % 5)
        motions = gaits[seed % len(gaits) :] + gaits[: seed % len(gaits)]
        rec, truth = og.simulate(
            placement, duration_s=75, seed=seed, rate_hz=50, height_m=height_m, motions=motions
        )
        spans = [(s["start_s"], s["end_s"], s["label"]) for s in truth["motion"]]
        found += labelled_frames(rec, spans, (1, 0, 0) if "backward" in gaits else None)
    return found


def thinned(frames: Frames) -> Iterator[tuple[str, np.ndarray]]:
    for label in sorted({label for label, _ in frames}):
        values = np.concatenate([values for own, values in frames if own == label])
        yield label, values[:: 1 + len(values) // MOST_FRAMES]


def turned(frames: Iterable[tuple[str, np.ndarray]], on_trunk: bool) -> Frames:
    """On the trunk, forward walking turned round stands in for the other ways. In `other` motion,
    and on the thigh, the axis that is taken for forward is arbitrary."""
    found = []
    for label, values in frames:
        if on_trunk and label == "walk":
            found.append(("backward", flipped(values[::2], FORWARD_WITH_UP)))
            found.append(("left", walking_left(values[::4])))
        if label == "other" or not on_trunk:
            values = np.concatenate([values[::2], flipped(values[1::2], FORWARD_WITH_UP)])
        found.append((label, values))
    return found


class Examples:
    """The frames of one model's recordings."""

    def __init__(self, model: str) -> None:
        self.on_trunk = model == "motion_hmm"
        self.sets = [
            [(case, frames_of(case)) for case in datasets.load(name) if case.fittable]
            for name in SETS[model]
        ]
        if not all(self.sets):
            raise SystemExit(
                f"{', '.join(SETS[model])} must be in {datasets.DATA}: set ODOGRAPH_DATA"
            )
        if self.on_trunk:
            self.simulated = simulated_frames(("chest", "waist"), GAITS)
        else:
            self.simulated = turned(simulated_frames(("pocket", "thigh"), GAITS[:2]), False)

    def fit(self, without: str = "") -> dict[str, list[float]]:
        """`without` names a source or a person."""
        frames = list(self.simulated)
        for own in self.sets:
            kept = [
                part for c, parts in own if without not in (c.source, c.person) for part in parts
            ]
            frames += turned(thinned(kept), self.on_trunk)
        examples = defaultdict(list)
        for label, values in frames:
            examples[label].append(values[::2])
            examples[MIRRORED.get(label, label)].append(flipped(values[1::2], LEFT_WITH_UP))
        return fit_classifier(
            {label: np.concatenate(parts) for label, parts in examples.items()},
            most_components=5 if self.on_trunk else THIGH_COMPONENTS,
        )


def show(name: str, title: str, results: Iterable[tuple[datasets.Case, og.Walk | None]]) -> None:
    figures = score(results)
    shown = {k: v for k, v in figures.items() if k.startswith(("recall", "phantom"))}
    print(f"{name:14} {title:21} {format_figures(shown)}", flush=True)


def held_out(model: str, examples: Examples) -> None:
    for name in SCORED[model]:
        cases = [case for case in datasets.load(name) if case.recording.t[-1] >= 4]
        show(name, "logic", ((case, case.analyze(method="logic")) for case in cases))
        for kind in ("source", "person") if name.endswith("dsads") else ("source",):
            results = []
            for left_out in sorted({getattr(case, kind) for case in cases}):
                with internals(models={model: examples.fit(left_out)}):
                    own = (case for case in cases if getattr(case, kind) == left_out)
                    results += [(case, case.analyze(method="hmm")) for case in own]
            show(name, f"hmm, {kind} left out", results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", action="store_true")
    args = parser.parse_args()
    for model in SETS:
        if args.held_out:
            held_out(model, Examples(model))
        else:
            datasets.write_model(model, Examples(model).fit())


if __name__ == "__main__":
    main()
