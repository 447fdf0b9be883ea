"""The core's input stage by itself, for those who need the corrected samples and not the steps."""

import copy
from collections.abc import Iterator

import numpy as np

from odograph._base.arrays import Floats
from odograph._core import InputError
from odograph._core.input import Correction, Corrector
from odograph._input.blocks import Blocks
from odograph._types.recording import Recording, rows_of
from odograph._types.warnings import QualityWarning, first_of_each

#: This much signal is left out after a pause, so that the pause counts as a gap.
_PAUSE_S = 0.3
#: A search that may end early takes the samples in parts of this many seconds.
_PART_S = 64.0


def in_si(correction: Correction, acc: Floats, gyr: Floats | None) -> tuple[Floats, Floats | None]:
    """With the sensors in their places and in SI units. The axes are left as they are."""
    if correction.swap and gyr is not None:
        acc, gyr = gyr, acc
    with np.errstate(over="ignore"):
        if correction.acc_scale != 1.0:
            acc = acc * correction.acc_scale
        if gyr is not None and correction.gyr_scale != 1.0:
            gyr = gyr * correction.gyr_scale
    return acc, None if correction.drop_gyr else gyr


def survey_units(blocks: Blocks, acc_unit: float | None, gyr_unit: float | None) -> Corrector:
    """Reads until the units are settled. A stated unit is what the reader has multiplied by."""
    first = blocks.first()
    corrector = Corrector(
        first.rate_hz, first.gyr is not None, keeps_rows=False, acc_unit=acc_unit, gyr_unit=gyr_unit
    )
    for part in _parts(blocks):
        corrector.push(part.acc, part.gyr, part.t, None)
        if corrector.is_settled():
            return corrector
    corrector.flush()
    return corrector


def checked_recording(rec: Recording) -> Recording:
    """The recording as an analysis sees it, with all warnings so far in its `warnings`."""
    corrector = Corrector(rec.rate_hz, rec.gyr is not None, sees_all=True)
    corrector.push(broken_at_pauses(rec).acc, rec.gyr, rec.t, rec.mag)
    corrector.flush()
    if corrector.refusal():
        raise InputError(corrector.refusal())
    whole = _taken(corrector, rec)
    found = (QualityWarning(*warning) for warning in corrector.warnings())
    whole.warnings = first_of_each([*rec.warnings, *found])
    return whole


def broken_at_pauses(block: Recording) -> Recording:
    """The recorder's clock stood still in its pauses, but no stride may span one."""
    if not block._pauses_s:
        return block
    broken = copy.copy(block)
    broken.acc = block.acc.copy()
    lost_s = max(_PAUSE_S, 4 / block.rate_hz)
    for pause_s in block._pauses_s:
        broken.acc[slice(*np.searchsorted(block.t, (pause_s, pause_s + lost_s)))] = np.nan
    return broken


def _parts(blocks: Blocks) -> Iterator[Recording]:
    for block in blocks:
        rows = max(round(_PART_S * block.rate_hz), 1000)
        for first in range(0, len(block), rows):
            yield rows_of(block, slice(first, first + rows))


def _taken(corrector: Corrector, like: Recording) -> Recording:
    t, acc, gyr, mag = corrector.take()
    has_gyr = len(gyr) > 0 and (corrector.has_changed() or not corrector.correction().drop_gyr)
    rec = copy.copy(like)
    rec.t, rec.acc = t, acc.reshape(-1, 3)
    rec.gyr = gyr.reshape(-1, 3) if has_gyr else None
    rec.mag = mag.reshape(-1, 3) if len(mag) else None
    return rec
