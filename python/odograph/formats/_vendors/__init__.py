"""What is peculiar to each vendor's export. The general reader does the rest.

Each `adapt(table, export, hints)` returns whether the table is that vendor's, and if so fills in
what its columns do not say.
"""

from odograph.formats._export import Export
from odograph.formats._hints import Hints
from odograph.formats._shapes import name_by_shape
from odograph.formats._table import Table
from odograph.formats._vendors import (
    actigraph,
    axivity,
    bids,
    core_motion,
    geneactiv,
    metawear,
    movesense,
    phone_apps,
    phyphox,
    polar,
    ros,
    sensor_logger,
    shimmer,
    witmotion,
    xio,
    xsens,
)

_VENDORS = (
    bids,
    actigraph,
    geneactiv,
    axivity,
    sensor_logger,
    metawear,
    xsens,
    shimmer,
    xio,
    witmotion,
    ros,
    phyphox,
    phone_apps,
    core_motion,
    movesense,
    polar,
)


def recognise(table: Table, export: Export, hints: Hints) -> None:
    for vendor in _VENDORS:
        if vendor.adapt(table, export, hints):
            break
    name_by_shape(table)
