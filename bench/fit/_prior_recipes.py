"""Which sets each placement's step-length prior is fitted on, and how far its weights may move."""

from dataclasses import dataclass

import numpy as np

TERMS = (
    "one", "excursion", "anteroposterior", "coherence", "step_time",
    "pelvis", "overtone", "acc_sd", "asymmetry", "turn",
)  # fmt: skip


def terms_of(**values: float) -> np.ndarray:
    return np.array([values.get(name, 0.0) for name in TERMS])


#: A pendulum that rises by h steps 2·√(2·leg·h); people go a quarter further (Zijlstra & Hof 2003).
START = {
    "walk": terms_of(one=np.log(1.25 * np.sqrt(8)), excursion=0.5),
    "run": terms_of(one=1.3, excursion=0.5),
}
SHAPE_SD = terms_of(excursion=1, step_time=1, pelvis=1, acc_sd=1, turn=1)
RUN_SIGMA = 0.15


@dataclass(frozen=True, eq=False)
class Recipe:
    """How one power law is fitted."""

    #: The sets, each with the weight of one of its people.
    sets: dict[str, float]
    #: The prior SD, about the start, of the log of a typical step and of each other weight.
    prior_sd: np.ndarray
    gait: str = "walk"
    #: Whether it has a shape. The weight of turning is then the shape's.
    shaped: bool = False
    #: Its weights start at this recipe's result, in place of the pendulum's.
    parent: "Recipe | None" = None
    #: `walk_sigma` and `limp_sigma` where too few people walked to fit them: the error on a
    #: stranger as bench/accuracy/held_out.py shows it, rounded up.
    sigmas: tuple[float, float] | None = None


_BASIC_SD = terms_of(one=0.3, excursion=0.15, anteroposterior=0.1, coherence=0.3, step_time=0.2)
# A phone's GPS is a weak truth.
_RUN = Recipe({"chest_dsads": 1.0, "pocket_gps": 0.5}, _BASIC_SD, "run")
_LIMB_RUN = Recipe(
    {
        "pocket_gps": 1,
        "pocket_inria": 0.5,
        "hand_inria": 0.5,
        "thigh_dsads": 0.4,
        "wrist_dsads": 0.4,
    },
    terms_of(one=0.3, excursion=0.15, turn=0.3),
    "run",
)

_WAIST_SETS = ("waist_ipol", "waist_clinic", "waist_mobilised", "waist_rtk", "waist_sle")
# A source of many people counts for less per person: they share a sensor and a protocol.
_WAIST = Recipe(
    {"waist_felius": 0.3} | dict.fromkeys(_WAIST_SETS, 1.0),
    terms_of(
        one=0.3,
        excursion=0.3,
        anteroposterior=0.3,
        coherence=2,
        step_time=0.5,
        overtone=0.3,
        asymmetry=2,
    ),
    shaped=True,
)
# The chest rises and falls as the waist does, which adds other sources to its one.
_CHEST = Recipe(
    {"chest_dsads": 1.0, "waist_ipol": 0.3},
    terms_of(one=0.3, excursion=0.15, step_time=0.2),
    sigmas=(0.1, 1.0),
)

_TURN_SD = terms_of(turn=0.4)
_POCKET = Recipe(
    {"pocket_sle": 1.0, "pocket_inria": 1.0, "pocket_gps": 0.5},
    _BASIC_SD + _TURN_SD,
    sigmas=(0.08, 0.1),
)
# Strapped on, it shows the thigh's swing as well as the hip's rise.
_THIGH = Recipe(
    {"thigh_sle": 1.5, "thigh_dsads": 0.8, "thigh_marpino": 0.25},
    terms_of(one=0.3, excursion=0.3, step_time=0.5, anteroposterior=0.3, pelvis=0.3)
    + terms_of(overtone=0.3, asymmetry=0.5, turn=0.3),
    sigmas=(0.1, 0.1),
)
# An arm or a strap adds its own bounce, so the amplitude says less here than on the trunk.
_HAND = Recipe(
    {"hand_sle": 0.7, "hand_mall": 1.0, "hand_inria": 1.0},
    terms_of(one=0.3, excursion=0.5, step_time=1, overtone=0.3, turn=0.3),
    sigmas=(0.11, 0.1),
)
_OWN_SD = terms_of(one=0.1, excursion=0.05, step_time=0.1)
# These have few sources, some with only one speed, so they start from the hand's weights.
_WRIST = Recipe(
    {"wrist_dsads": 1.0, "wrist_stanford": 0.5},
    _OWN_SD + _TURN_SD,
    parent=_HAND,
    sigmas=(0.15, 0.1),
)
_ARM = Recipe({"arm_sle": 1.0}, _OWN_SD, parent=_HAND, sigmas=(0.11, 0.1))
_BAG = Recipe({"bag_sle": 1.0}, _OWN_SD, parent=_HAND, sigmas=(0.12, 0.1))


#: The recipes for walking and for running.
RECIPES = {
    "waist": (_WAIST, _RUN),
    "chest": (_CHEST, _RUN),
    "pocket": (_POCKET, _LIMB_RUN),
    "thigh": (_THIGH, _LIMB_RUN),
    "hand": (_HAND, _LIMB_RUN),
    "wrist": (_WRIST, _LIMB_RUN),
    "arm": (_ARM, _LIMB_RUN),
    "bag": (_BAG, _LIMB_RUN),
}
