from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from odograph._base.arrays import Floats

class Moment:
    seconds: float
    utc_offset_s: int | None
    has_date: bool
    has_time: bool
    order_assumed: bool

def parse_moment(
    text: bytes, day_first: bool, unpadded_ms: bool, date_order: str = "", /
) -> Moment | None: ...
def cell_kinds(line: bytes, separator: str, /) -> str: ...
def split_cells(line: bytes, separator: str, /) -> list[bytes]: ...

class TableReport:
    rows: int
    lines: int
    filtered_rows: int
    bad_rows: int
    first_bad_line: int
    first_bad_cell: bytes

class TableParser:
    def __init__(
        self,
        separator: str,
        min_cells: int,
        max_cells: int,
        groups: Sequence[Sequence[int]],
        date_columns: Sequence[int],
        day_first: bool,
        unpadded_ms: bool,
        filters: Sequence[tuple[int, bytes]],
        date_order: str = ...,
        tagged: bool = ...,
        grouped_columns: Sequence[int] = ...,
    ) -> None: ...
    def parse(self, text: bytes, /) -> tuple[list[Floats], NDArray[np.int64], TableReport]: ...

class BlockFaults:
    count: int
    first: int

class DecoderReport:
    blocks: int
    damaged: BlockFaults
    retimed: BlockFaults
    slept_s: float

class CwaDecoder:
    def report(self) -> DecoderReport: ...
    def decode(self, sectors: bytes, /) -> tuple[Floats, Floats, Floats]: ...

class GeneactivDecoder:
    def report(self) -> DecoderReport: ...
    def decode(self, pages: bytes, last: bool, /) -> tuple[Floats, Floats, Floats]: ...

class Gt3xDecoder:
    def __init__(self, rate_hz: int, /) -> None: ...
    def report(self) -> DecoderReport: ...
    def feed(self, data: bytes, last: bool, /) -> None: ...
    def take(self, rows: int, /) -> tuple[Floats, Floats, Floats]: ...

class Gt3xImuDecoder:
    def report(self) -> DecoderReport: ...
    def decode(self, data: bytes, last: bool, /) -> tuple[Floats, Floats, Floats]: ...

def unpack_gt3x_samples(data: bytes, /) -> Floats: ...
