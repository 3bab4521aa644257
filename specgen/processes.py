"""Runs jobs in other processes. The imports are local because `check` must start quickly."""

import gc
import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

from specgen.garbage import collect_recent_garbage, tune_for_own_process

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Result = TypeVar("Result")
Preparation = Callable[[], AbstractContextManager[Callable[[Item], Result]]]

NO_PROCESSES = (OSError, NotImplementedError)  # raised in sandboxes that have no semaphores or processes
_MOST_PROCESSES = 32


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_in_processes(
    job: Callable[[Item], Result], items: Sequence[Item], processes: int, batch: int = 1
) -> Generator[Result, None, None]:
    """Yield each item's result in order. Raises BrokenExecutor if a process dies. Close it to stop early."""
    from concurrent.futures import Future, ProcessPoolExecutor
    from multiprocessing import get_context

    method = "fork" if _can_fork() else "spawn"
    pool = ProcessPoolExecutor(min(processes, _MOST_PROCESSES), get_context(method), _follow_parent)
    waiting: deque[Future[list[Result]]] = deque()
    try:
        for first in range(0, len(items), batch):
            waiting.append(pool.submit(_run_batch, job, items[first : first + batch]))
            if len(waiting) > 64 * processes:  # enough that one slow job leaves no process idle
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def prepared_in_background(prepare: Preparation[Item, Result]) -> Iterator[Callable[[Item], Result]]:
    """Yield a function for one job, whose slow preparation starts at once in another process.

    If there is no such process, or it fails, the job is done in this one, which then raises its own errors.
    """

    def run_here(item: Item) -> Result:
        with prepare() as job:
            return job(item)

    def run_there(item: Item) -> Result:
        with suppress(EOFError, OSError), near:
            near.send(item)
            result: Result = near.recv()
            return result
        return run_here(item)

    if available_cores() < 2 or not _can_fork():
        yield run_here
        return
    from multiprocessing import get_context

    context = get_context("fork")
    near, far = context.Pipe()
    worker = context.Process(target=_serve_one_job, args=(prepare, far), daemon=True)
    with suppress(*NO_PROCESSES), far:
        worker.start()
    try:
        yield run_there
    finally:
        near.close()
        if worker.is_alive():
            worker.terminate()
            worker.join()


def _serve_one_job(prepare: Preparation[Item, Result], pipe: "Connection") -> None:
    import signal

    _follow_parent()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the preparation can clean up
    gc.disable()  # nothing is gained by collecting in a process that does one job
    with suppress(BaseException):
        with prepare() as job:
            result = job(pipe.recv())
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        pipe.send(result)
    os._exit(0)


def _can_fork() -> bool:
    """A fork saves starting Python again, but is safe only with one thread, and libraries start others."""
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _run_batch(job: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    results = []
    for item in items:
        results.append(job(item))
        collect_recent_garbage()
    return results


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    tune_for_own_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
