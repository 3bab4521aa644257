"""Control of Python's garbage collector."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the collector during work whose objects all stay in use, such as loading or laying out."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_recent_garbage() -> None:
    """Free what a short job has left while it is still in the processor's cache, which takes less time."""
    gc.collect(0)


def tune_for_own_process() -> None:
    """Search for garbage less often, and not at all on exit. This is only for specgen's own processes."""
    gc.set_threshold(50_000, 40, 100)
    atexit.register(gc.freeze)
