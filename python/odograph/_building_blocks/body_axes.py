"""The level body axes that the published trunk methods assume."""

import numpy as np
from numpy.typing import ArrayLike

from odograph._base.arrays import Floats
from odograph._building_blocks.arguments import (
    as_direction,
    as_rate,
    finite_vectors,
)
from odograph._core import InputError
from odograph._core import gait as _core

_GRAVITY_LEFT_MPS2 = 5.0


def body_axes(
    acc: ArrayLike, gyr: ArrayLike | None, rate_hz: float, *, forward: ArrayLike | None = None
) -> tuple[Floats, Floats | None]:
    """A trunk sensor's acceleration, without gravity, and its rate: forward, left and up.

    Most of the walking is taken as forward, unless `forward` gives that in sensor axes.
    """
    forces = finite_vectors(acc, "acc")
    rates = None if gyr is None else finite_vectors(gyr, "gyr", len(forces))
    body_acc, body_gyr = _core.body_axes(forces, rates, as_rate(rate_hz), as_direction(forward))
    return body_acc, None if gyr is None else body_gyr


def levelled(acc: ArrayLike, gyr: ArrayLike | None = None) -> tuple[Floats, Floats | None]:
    """The checked arrays, which must have come from `body_axes`."""
    forces = finite_vectors(acc, "acc")
    if len(forces) and np.linalg.norm(forces.mean(axis=0)) > _GRAVITY_LEFT_MPS2:
        raise InputError("acc still holds gravity: pass it through body_axes first")
    return forces, None if gyr is None else finite_vectors(gyr, "gyr", len(forces))
