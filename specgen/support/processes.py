"""Runs jobs in other processes. The imports are local because `check` must start quickly."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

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


def _can_fork() -> bool:
    """A fork saves starting Python again, but is safe only with one thread, and libraries start others."""
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def _run_batch(job: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return list(map(job, items))


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
