"""Works through a manifest."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing, suppress

import numpy as np

from odograph._analysis.batch import failure_text, run_many
from odograph._base.files import PathLike
from odograph._core import InputError
from odograph._study.folder import Folder
from odograph._study.manifest import Entry, Manifest, read_manifest
from odograph._study.tables import COLUMNS, TEXT_COLUMNS, header
from odograph._study.work import work
from odograph._types.keywords import StudyKeywords, Unpack
from odograph._types.tables import Table

Progress = Callable[[float], object]

#: The tables are also written during the work, but no sooner than this after the last time.
_MIN_PUBLISH_PAUSE_S = 2.0
#: The pause is also so many times as long as that writing took, which keeps the time linear.
_PUBLISH_PAUSE_FACTOR = 30.0


def study(
    manifest: PathLike,
    out: PathLike,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    **options: Unpack[StudyKeywords],
) -> Table:
    """Analyse each row of a manifest, write the tables and pages to `out`, and give the summary.

    A row that fails has its `error` there, and the others finish. The `options` are those of
    `analyze`, or `test` and `course_m`, and stand in for empty cells. `executor` and `jobs` are
    those of `analyze_many`. With `resume`, only rows whose file or options have changed are done
    again. `progress` is called with the share that is done.
    """
    read = read_manifest(manifest, dict(options))
    for note in read.notes:
        warnings.warn(note, stacklevel=2)
    folder = open_folder(out, read, resume)
    complete(folder, executor, jobs, progress)
    return _summary(read, folder)


def open_folder(out: PathLike, manifest: Manifest, resume: bool) -> Folder:
    folder = Folder(out, manifest)
    for entry in folder.waiting() if resume else ():
        folder.keep_unchanged(entry)
    return folder


def complete(
    folder: Folder,
    executor: Executor | None,
    jobs: int | None,
    progress: Progress | None,
    watch: Callable[[], None] | None = None,
    on_done: Callable[[Entry], None] | None = None,
) -> None:
    """Do the rows that wait. `watch` is that of `run_many`."""
    entries = folder.waiting()
    shares: dict[int, float] = {}
    done = 0

    def on_thread(entry: Entry, progress: Progress) -> bytes:
        def note(share: float) -> None:
            progress(share)
            shares[entry.number] = share

        return work(entry, note)

    def show() -> None:
        if progress:
            progress((done + sum(shares.copy().values())) / len(entries) if entries else 1.0)

    def wait() -> None:
        if watch:
            watch()
        show()

    results = run_many(
        on_thread if executor is None else work, entries, executor, jobs, False, wait
    )
    due_s = time.monotonic() + _MIN_PUBLISH_PAUSE_S
    try:
        with closing(results):
            for entry, result in results:
                if isinstance(result, Exception):
                    folder.fail(entry, failure_text(result, entry.path))
                else:
                    folder.store(entry, result)
                shares.pop(entry.number, None)
                done += 1
                if on_done:
                    on_done(entry)
                show()
                if done < len(entries) and (start_s := time.monotonic()) > due_s:
                    folder.publish()
                    pause_s = _PUBLISH_PAUSE_FACTOR * (time.monotonic() - start_s)
                    due_s = time.monotonic() + max(pause_s, _MIN_PUBLISH_PAUSE_S)
    except BaseException:
        if done:
            with suppress(InputError):  # The first error says more than that of a full disk.
                folder.publish()
        raise
    folder.publish()
    folder.tidy()
    show()


def _summary(manifest: Manifest, folder: Folder) -> Table:
    """What is missing is NaN, or empty in a column of text."""
    entries = manifest.entries
    rows = [folder.listed(entry).row for entry in entries]
    columns = [
        np.array([entry.file for entry in entries]),
        np.array([entry.number for entry in entries]),
        *map(np.array, zip(*(entry.labels for entry in entries), strict=True)),
        *(
            np.array([row.get(name) or "" for row in rows], str)
            if name in TEXT_COLUMNS
            else np.array([row.get(name) for row in rows], float)
            for name in COLUMNS["summary"]
        ),
    ]
    names = header("summary", manifest.label_names)
    table = np.empty(len(rows), [(n, c.dtype) for n, c in zip(names, columns, strict=True)])
    for name, column in zip(names, columns, strict=True):
        table[name] = column
    return table
