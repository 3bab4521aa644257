"""Spreading numbered jobs over the cores, with results that do not depend on how many there are."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_DONE_HERE = 4  # most simulations need no more, and processes take longer to start
_MOST_WORKERS = 61  # Windows allows no more


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def results_in_order(job: Callable[[int], T], count: int, cores: int) -> Generator[T, None, None]:
    """`job(0)`, `job(1)` and so on. Close the generator to stop early."""
    done = min(_DONE_HERE, count)
    yield from map(job, range(done))
    workers = min(cores, count - done, _MOST_WORKERS)
    if workers > 1 and not multiprocessing.current_process().daemon:
        try:
            for result in _from_workers(job, range(done, count), workers):
                done += 1
                yield result
        except (BrokenExecutor, NotImplementedError, OSError):
            pass  # processes are not to be had here, and this one gets the same results
    yield from map(job, range(done, count))


def _from_workers(job: Callable[[int], T], numbers: range, workers: int) -> Generator[T, None, None]:
    pool = ProcessPoolExecutor(workers, initializer=_follow_parent)
    waiting: deque[Future[T]] = deque()
    try:
        for number in numbers:
            waiting.append(pool.submit(job, number))
            if len(waiting) > workers + 1:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leaves Ctrl-C to the parent, and ends this worker if the parent is killed."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
