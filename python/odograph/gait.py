"""Building blocks of the published gait methods: evenly spaced arrays in, arrays out.

Most take the acceleration and rate that `body_axes` returns. Times count from the first sample.
"""

from odograph._building_blocks.andersson import (
    classify_motions,
    motion_features,
    motion_lengths,
    valley_steps,
)
from odograph._building_blocks.body_axes import body_axes
from odograph._building_blocks.drorsen import (
    DRORSEN_K,
    cut,
    drorsen_lengths,
    forward_contacts,
    replace_outliers,
    segment,
    vertical_contacts,
)
from odograph._building_blocks.norm_steps import NormSteps, norm_steps
from odograph._building_blocks.orlowski import ShankCurves, shank_velocity

__all__ = [
    "DRORSEN_K",
    "NormSteps",
    "ShankCurves",
    "body_axes",
    "classify_motions",
    "cut",
    "drorsen_lengths",
    "forward_contacts",
    "motion_features",
    "motion_lengths",
    "norm_steps",
    "replace_outliers",
    "segment",
    "shank_velocity",
    "valley_steps",
    "vertical_contacts",
]
