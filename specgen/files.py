"""Writing files so that a failure leaves the old content in place."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from specgen.messages import UsageError


def write_atomically(path: Path, content: bytes) -> None:
    with _explained(path):
        if path.exists() and not path.is_file() and not path.is_dir():
            path.write_bytes(content)  # a pipe or a device cannot be replaced
            return
        with _draft(path := path.resolve(), content) as draft:
            if path.is_file():
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            draft.replace(path)


def create_atomically(path: Path, content: bytes) -> None:
    if os.path.lexists(path):
        raise UsageError(f"{path} exists, and is left as it is; name another file")
    with _explained(path), _draft(path, content) as draft:
        path.touch(exist_ok=False)  # claims the name, so that a file made meanwhile is not lost
        draft.replace(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}; choose another path") from error


@contextmanager
def _draft(path: Path, content: bytes) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".specgen-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)
