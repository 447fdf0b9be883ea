"""Finds out where the sensor sits."""

from collections.abc import Iterable

from odograph._analysis.internals import current_internals
from odograph._core.placement import PlacementChoice, PlacementSearch
from odograph._input.blocks import Blocks
from odograph._types.options import Options
from odograph._types.warnings import QualityWarning


def choose_placement(
    recordings: Iterable[Blocks], stated: str, options: Options
) -> tuple[PlacementChoice, list[QualityWarning]]:
    """The placement to use, and warnings about it. Reads only as many blocks as it needs."""
    # The search sets the placement, and takes the rate and the sensors from each recording.
    search = PlacementSearch(
        options.for_core("waist", 0.0, False),
        None if stated == "auto" else str(stated),
        current_internals().models.get("placement"),
    )
    for blocks in recordings:
        first = blocks.first()
        search.begin(first.rate_hz, first.gyr is not None)
        if any(search.push(block.acc, block.gyr, block.t) for block in blocks) or search.end():
            break
    choice = search.choice()
    return choice, [QualityWarning(*warning) for warning in choice.warnings]
