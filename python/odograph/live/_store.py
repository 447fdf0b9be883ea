"""The folder of `--state`. docs/gateway.md describes its files."""

import hashlib
import json
import math
import re
import sys
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from odograph._base.files import write_atomically, write_error
from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.live._journal import Entry, entries_in, packed
from odograph.live._samples import Mark

_FORMAT = 1
_HEADERS = "headers.json"
_SLUG_CHARS = 32


@dataclass(frozen=True)
class Saved:
    """A device's state."""

    tracker: str  #: From `Tracker.save_state`.
    #: The flags that the tracker was made with.
    flags: dict[str, Any]
    mark: Mark
    written_s: float  #: The end of the last step that was written.
    #: Those about the rows. The tracker keeps its own.
    warnings: list[QualityWarning]


class Store:
    """Files are written on a thread of their own, so that a slow card delays no step."""

    def __init__(self, path: str) -> None:
        self.folder = Path(path)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = (self.folder / "lock").open("a")
        except OSError as error:
            raise write_error(path, error) from None
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._lock.close()
                raise InputError(
                    f"another stream is using {path}: stop it, or give --state another folder"
                ) from None
        for draft in self.folder.glob(".odograph-*.tmp"):  # A kill in mid-write leaves one.
            draft.unlink(missing_ok=True)
        self._writer = ThreadPoolExecutor(max_workers=1)
        self._headers_job: Future[None] | None = None

    def close(self) -> None:
        self._writer.shutdown()
        self._lock.close()

    def slot(self, device: str | None) -> "Slot":
        return Slot(self.folder / _file_stem(device), device, self._writer.submit)

    def headers(self) -> dict[str, bytes]:
        """Each sender's last header, which a sensor that runs on does not send again."""
        with suppress(OSError, ValueError, AttributeError, RecursionError):
            found = json.loads((self.folder / _HEADERS).read_bytes())
            return {sender: header.encode("latin-1") for sender, header in found.items()}
        return {}

    def keep_headers(self, headers: dict[str, bytes]) -> None:
        if self._headers_job:
            self._headers_job.cancel()
        text = json.dumps({sender: header.decode("latin-1") for sender, header in headers.items()})
        self._headers_job = self._writer.submit(write_atomically, self.folder / _HEADERS, text)


def _file_stem(device: str | None) -> str:
    """Whatever the name holds, it gives one plain file, and another for each other name."""
    if device is None:
        return "device"
    digest = hashlib.sha256(device.encode(errors="surrogatepass")).hexdigest()[:24]
    return f"device-{re.sub('[^A-Za-z0-9]+', '_', device)[:_SLUG_CHARS]}-{digest}"


class Slot:
    """One device's files: its state, and numbered journals of the samples since."""

    def __init__(self, stem: Path, device: str | None, submit: Callable[..., Future[None]]) -> None:
        self.path = stem.with_suffix(".json")
        #: Why the state is not being saved, if it is not.
        self.failure = ""
        self._device = device
        self._submit = submit
        self._job: Future[None] | None = None
        self._number = 0  # Of the journal being written.
        self._stale: set[int] = set()

    @property
    def is_busy(self) -> bool:
        return self._job is not None and not self._job.done()

    def wait(self) -> None:
        if self._job:
            self._job.result()

    def load(self) -> tuple[Saved, list[Entry]] | None:
        self._submit(lambda: None).result()  # The device's last state may still be on its way.
        names = (path.suffixes[0][1:] for path in self.path.parent.glob(f"{self.path.stem}.*.log"))
        self._stale = {int(name) for name in names if re.fullmatch("[0-9]+", name)}
        self._number = max(self._stale, default=0)
        try:
            saved, first = _parsed(self.path.read_bytes())
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        except InputError as error:
            raise self.refusal(str(error)) from None
        self._number = max(self._number, first)
        entries: list[Entry] = []
        for number in sorted(number for number in self._stale if number >= first):
            with suppress(OSError):
                entries += entries_in(self._journal(number).read_bytes())
        return saved, entries

    def refusal(self, cause: str) -> InputError:
        return InputError(
            f"{self.path} cannot be used, as {cause}. To count from zero, move that file away, or "
            "give --state another folder"
        )

    def save(self, saved: Saved) -> None:
        """Later samples go to a new journal, and the old ones go once the state is on the disk."""
        self._stale.add(self._number)
        self._number += 1
        self._job = self._submit(self._write, saved, self._number, sorted(self._stale))
        self._stale = set()
        # A journal is of no use without a state before it, so the first one is waited for.
        if not self.failure and not self.path.exists():
            self.wait()

    def discard(self) -> None:
        self.wait()
        for path in (self.path, self._journal(self._number)):
            with suppress(OSError):
                path.unlink()

    def append(self, entry: Entry) -> None:
        if not self.failure:
            try:
                with self._journal(self._number).open("ab", buffering=0) as file:
                    file.write(packed(entry))
            except OSError as error:
                self.failure = str(write_error(self._journal(self._number), error))

    def _write(self, saved: Saved, journal: int, stale: list[int]) -> None:
        try:
            write_atomically(self.path, _text(saved, self._device, journal))
        except InputError as error:
            self.failure = str(error)
            return
        self.failure = ""
        for number in stale:
            with suppress(OSError):
                self._journal(number).unlink()

    def _journal(self, number: int) -> Path:
        return self.path.with_suffix(f".{number}.log")


def _text(saved: Saved, device: str | None, journal: int) -> str:
    own = {
        "device": device,
        "flags": saved.flags,
        "mark": astuple(saved.mark),
        "written_s": saved.written_s if math.isfinite(saved.written_s) else None,
        "warnings": [warning.to_dict() for warning in saved.warnings],
        "journal": journal,
    }
    head = json.dumps({"format": _FORMAT, "stream": own, "checksum": _checksum(own)})
    return f'{head[:-1]}, "tracker": {saved.tracker}}}\n'


def _checksum(values: object) -> int:
    return zlib.crc32(json.dumps(values, sort_keys=True).encode())


def _parsed(data: bytes) -> tuple[Saved, int]:
    """The state, and the number of the first journal that follows it."""
    cause = "it is damaged"
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        found = json.loads(data)
        if found["format"] > _FORMAT:
            cause = "a newer odograph wrote it"
        elif found["checksum"] == _checksum(own := found["stream"]):
            written_s = -math.inf if own["written_s"] is None else float(own["written_s"])
            warnings = [QualityWarning(**warning) for warning in own["warnings"]]
            tracker, mark = json.dumps(found["tracker"]), Mark(*map(float, own["mark"]))
            return Saved(tracker, dict(own["flags"]), mark, written_s, warnings), int(
                own["journal"]
            )
    raise InputError(cause)
