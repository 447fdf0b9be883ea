"""Many recordings at once."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import fields
from functools import partial
from itertools import islice
from pathlib import Path
from threading import Event
from typing import Any, TypeVar

from odograph._analysis.analyze import analyze
from odograph._base.files import PathLike
from odograph._base.memory import is_out_of_memory
from odograph._core import InputError, pipeline
from odograph._types.keywords import AnalyzeKeywords, Unpack
from odograph._types.options import Options, as_profile
from odograph._types.recording import Recording, checked_span
from odograph._types.walk import Walk
from odograph.formats._hints import Hints

Item = TypeVar("Item")
Source = TypeVar("Source", bound="Recording | PathLike")
Result = TypeVar("Result")

_AHEAD_PER_JOB = 4
_UNKNOWN_JOBS = 64
#: How often a wait for results is interrupted, to see whether the cluster is still there.
_WATCH_EVERY_S = 0.25
#: Options are tried at a rate that every method takes.
_TRIAL_RATE_HZ = 200.0


class SchedulerLostError(ConnectionError):
    def __init__(self, address: str) -> None:
        super().__init__(f"the Dask scheduler at {address} no longer answers: start it again")


def analyze_many(
    paths: Iterable[Source],
    executor: Executor | None = None,
    *,
    jobs: int | None = None,
    ordered: bool = True,
    **options: Unpack[AnalyzeKeywords],
) -> Iterator[tuple[Source, Walk | Exception]]:
    """Yield each path, or Recording, with its Walk or with its error.

    The `options` are those of `analyze`. The work runs on `jobs` threads, by default one for each
    core, or on any `concurrent.futures` executor or Dask client. Results come in the order of
    `paths`, or without `ordered` as they are finished. If Dask's scheduler is lost, the iteration
    raises ConnectionError.
    """
    if isinstance(paths, (str, os.PathLike, Recording)):
        raise InputError("analyze_many takes a list of paths: use analyze for one")
    return run_many(
        partial(analyze, **shared_options(dict(options))), paths, executor, jobs, ordered
    )


def shared_options(options: dict[str, Any]) -> dict[str, Any]:
    """The options, ready for another process. What is wrong for every file is raised here."""
    own = {"placement", *(analyze.__kwdefaults__ or ())}
    Hints.checked(**{name: value for name, value in options.items() if name not in own})
    ready = options | {"profile": as_profile(options.get("profile"))}
    checked_span(options.get("start_s"), options.get("end_s"))
    _try_options(ready)
    return ready | {"gps": _absolute(options["gps"])} if "gps" in options else ready


def _try_options(given: dict[str, Any]) -> None:
    """Raise the core's error if it refuses the options for every placement that a file may have."""
    options = Options(
        **{each.name: given[each.name] for each in fields(Options) if each.name in given}
    )
    placement = given.get("placement", "auto")
    if placement == "auto" and options.profile is not None:
        placement = options.profile.placement
    errors = []
    for candidate in pipeline.PLACEMENTS if placement == "auto" else [placement]:
        try:
            core_options = options.for_core(candidate, _TRIAL_RATE_HZ, True)
            pipeline.Analyzer(core_options, bool(given.get("refine", True)))
        except InputError as error:
            errors.append((options.method in pipeline.method_names(candidate), error))
        else:
            return
    # A placement that has the method knows best what else is wrong.
    raise next((error for has_method, error in errors if has_method), errors[0][1])


def check_scheduler(client: Any) -> None:
    """Dask leaves work that is submitted without a connection pending for ever."""
    if client.status != "running":
        raise SchedulerLostError(getattr(client.scheduler, "address", "the client's address"))


def run_many(
    work: Callable[..., Result],
    items: Iterable[Item],
    executor: Executor | None,
    jobs: int | None,
    ordered: bool,
    watch: Callable[[], None] | None = None,
) -> Generator[tuple[Item, Result | Exception], None, None]:
    """`work(item)` must pickle, and take `progress=`, through which threads are stopped.

    `watch` is called while results are waited for, and ends the run by raising an error.
    """
    if jobs is not None and not (isinstance(jobs, int) and jobs > 0):
        raise InputError(f"jobs must be a whole number above zero, not {jobs!r}")
    watches = [watch] if watch else []
    if executor is None:
        return _on_threads(work, items, jobs or _core_count(), ordered, watches)
    if hasattr(executor, "get_executor"):
        watches.append(partial(check_scheduler, executor))
        executor = executor.get_executor(pure=False)  # A path must not stand for its content.

    def submit(item: Item) -> Future[Result]:
        return executor.submit(work, _absolute(item))

    return _results(submit, items, jobs or _UNKNOWN_JOBS, ordered, watches)


def failure_text(error: Exception, *files: PathLike) -> str:
    """Why one of many files failed, without its name in front."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if is_out_of_memory(error):
        text = "out of memory: free some, or give fewer --jobs"
    for file in files:
        text = text.removeprefix(f"{file}: ")
    return text


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _absolute(item: Any) -> Any:
    """Another process may have another working folder."""
    return Path(item).absolute() if isinstance(item, (str, os.PathLike)) else item


def _on_threads(
    work: Callable[..., Result],
    items: Iterable[Item],
    jobs: int,
    ordered: bool,
    watches: Sequence[Callable[[], None]],
) -> Generator[tuple[Item, Result | Exception], None, None]:
    abandoned = Event()

    def check(_: float) -> None:
        if abandoned.is_set():
            raise RuntimeError("the results are no longer wanted")

    pool = ThreadPoolExecutor(jobs)
    try:
        yield from _results(
            partial(pool.submit, work, progress=check), items, jobs, ordered, watches
        )
    finally:
        abandoned.set()
        pool.shutdown(wait=False)


def _results(
    submit: Callable[[Item], Future[Result]],
    items: Iterable[Item],
    jobs: int,
    ordered: bool,
    watches: Sequence[Callable[[], None]],
) -> Generator[tuple[Item, Result | Exception], None, None]:
    """Only a few are under way at a time, so that finished walks do not pile up."""
    waiting = iter(items)
    running: dict[Future[Result], Item] = {}
    try:
        while True:
            for item in islice(waiting, _AHEAD_PER_JOB * jobs - len(running)):
                running[_submitted(submit, item)] = item
            if not running:
                return
            awaited = list(islice(running, 1 if ordered else None))
            done = wait(awaited, _WATCH_EVERY_S if watches else None, FIRST_COMPLETED).done
            future = next((future for future in awaited if future in done), None)
            if future is None or future.cancelled() or future.exception():
                for watch in watches:  # A lost cluster must not be blamed on a file.
                    watch()
            if future is None:
                continue
            result: Result | Exception
            try:
                result = future.result()
            except Exception as error:
                result = error.with_traceback(None) if isinstance(error, InputError) else error
            yield running.pop(future), result
    finally:
        for future in running:
            future.cancel()


def _submitted(submit: Callable[[Item], Future[Result]], item: Item) -> Future[Result]:
    try:
        return submit(item)
    except RuntimeError as error:  # The pool has broken down.
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed
