"""One file of an export, wherever it lies: on disk, in an archive or in a workbook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

Progress = Callable[[float], object]

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Member:
    """One file. `chunks(progress)` gives its bytes, unpacked, from the start."""

    name: str
    chunks: Callable[[Progress | None], Iterator[bytes]]
    path: Path | None = None  #: Where it lies on disk, if it is not packed.
    counts_from_1904: bool = False  #: It is a sheet whose dates count their days from 1904.

    def part(self, title: str) -> "Member":
        """One of several tables in the file, which then serves as their folder."""
        plain = " ".join(title.replace("/", " ").replace(".", " ").split())
        return replace(self, name=f"{self.name}/{plain}")

    @property
    def base(self) -> str:
        """The name in lower case, without folders and extensions."""
        name = self.name.rpartition("/")[2].lower().removesuffix(".gz")
        return name.rpartition(".")[0] or name

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]

    def start(self) -> bytes:
        return next(self.chunks(None), b"")
