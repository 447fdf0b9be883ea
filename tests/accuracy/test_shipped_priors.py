"""Scores the compiled-in step-length priors on real recordings, as a user gets them.

An in-sample figure guards the shipped constants, and says little about strangers.
`python -m bench.accuracy --method auto` prints the figures.
"""

import json

import numpy as np
import pytest

from bench import datasets
from bench.fit._prior_recipes import RECIPES
from bench.fit.step_priors import profile_with
from bench.metrics import score

#: In per cent: the largest mean error of the distance, and the range of its bias.
BOUNDS = {
    "waist_ipol": (2.7, (-1.0, 1.0)),
    "waist_clinic": (8.0, (-3.3, -0.8)),
    "waist_mobilised": (8.5, (-1.1, 1.1)),
    "waist_rtk": (4.4, (1.3, 3.4)),
    "waist_felius": (7.5, (-2.7, -0.5)),
    "waist_sle": (4.9, (-5.0, 0.0)),
    "waist_stanford": (11.3, (-3.0, 5.0)),
    "pocket_sle": (5.1, (-1.5, 0.8)),
    "pocket_inria": (8.0, (0.0, 5.0)),
    "chest_dsads": (6.0, (1.3, 3.3)),
    # The prior is fitted on real sensors, and is short for virtual ones.
    "chest_accad": (15.0, (-14.5, 0.0)),
}


def label(name):
    fitted = name in RECIPES[name.split("_")[0]][0].sets
    return f"{name}, {'in' if fitted else 'out of'} sample"


def breaches(cases, name, profile=None):
    figures = score((case, case.analyze(profile=profile)) for case in cases(name))
    error, (low, high) = BOUNDS[name]
    held = {
        "distance_%": figures["distance_%"] <= error,
        "bias_%": low <= figures["bias_%"] <= high,
    }
    return {metric: figures[metric] for metric, holds in held.items() if not holds}


def scaled_prior(placement, factor):
    """A profile with the shipped prior, whose walking steps are longer by `factor`."""
    path = datasets.ROOT / "cpp" / "models" / f"step_prior_{placement}.json"
    fields = json.loads(path.read_text())
    fields["walk"][0] += np.log(factor)
    return profile_with(placement, fields)


@pytest.mark.parametrize("name", BOUNDS, ids=label)
def test_distance_error_and_bias(cases, name):
    assert breaches(cases, name) == {}


@pytest.mark.parametrize("name", ["waist_ipol", "pocket_sle", "chest_dsads"])
@pytest.mark.parametrize("factor", [0.95, 1.0, 1.05])
def test_the_bounds_notice_a_prior_that_is_5_percent_off(cases, name, factor):
    profile = scaled_prior(name.split("_")[0], factor)
    assert bool(breaches(cases, name, profile)) == (factor != 1.0)
