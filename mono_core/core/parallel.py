"""Share work among threads, or hand it to any map-like callable."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from .validation import whole_number

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Workers = int | Callable[..., Iterable[Any]] | None
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]


def mapper(workers: Workers) -> Mapper:
    """A function that works like ``map``, from a caller's ``workers``. None or -1 is all cores."""
    if callable(workers):
        return partial(_by_callable, workers)
    if workers is None or workers == -1:
        workers = _usable_cores()
    return partial(_on_threads, whole_number(workers, "workers", 1))


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _by_callable(
    workers: Callable[..., Iterable[Outcome]], work: Callable[[Job], Outcome], jobs: Sequence[Job]
) -> Iterator[Outcome]:
    for outcome in workers(work, jobs):
        is_future = hasattr(outcome, "add_done_callback")  # Dask's are not of Python's class
        if is_future:
            raise TypeError(
                "`workers` must return results, as map does, not futures. "
                "With Dask, pass workers=client.get_executor().map."
            )
        yield outcome


def _on_threads(
    threads: int, work: Callable[[Job], Outcome], jobs: Sequence[Job]
) -> Iterator[Outcome]:
    threads = min(threads, len(jobs))
    if threads == 1:
        yield from map(work, jobs)
        return
    # Few jobs are queued at a time, so memory stays flat and Ctrl-C has little to wait for.
    pool = ThreadPoolExecutor(threads)
    queued: deque[Future[Outcome]] = deque()
    try:
        for job in jobs:
            queued.append(pool.submit(work, job))
            if len(queued) > threads + 1:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
