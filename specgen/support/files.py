"""Writes files atomically, so that a failure leaves the old content in place."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from specgen.support.messages import NO_SPACE, UsageError, printable


def write_atomically(path: Path, content: bytes) -> None:
    with _as_usage_error(path):
        if path.exists() and not path.is_file() and not path.is_dir():
            path.write_bytes(content)  # a pipe or a device cannot be replaced
            return
        path = Path(os.path.realpath(path))
        if os.path.lexists(path):
            _refuse_to_replace(path)
        with _temporary_file(path, content) as temporary:
            if path.is_file():
                temporary.chmod(stat.S_IMODE(path.stat().st_mode))
            temporary.replace(path)


def _refuse_to_replace(path: Path) -> None:
    """Raise OSError for a file that must stay. Renaming over a file does not check its own permissions."""
    status = path.stat()
    if not status.st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only, and is left as it is")
    if sys.__stdin__ and os.path.samestat(status, os.fstat(0)):
        raise PermissionError(errno.EACCES, "the file is the command's input, and is left as it is")


def create_atomically(path: Path, content: bytes) -> None:
    if os.path.lexists(path):
        raise UsageError(f"{path} exists, and is left as it is; name another file")
    with _as_usage_error(path), _temporary_file(path, content) as temporary:
        path.touch(exist_ok=False)  # claims the name, so that a file made meanwhile is not lost
        temporary.replace(path)


@contextmanager
def _as_usage_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = (
            "free some space, or choose another path" if error.errno in NO_SPACE else "choose another path"
        )
        raise UsageError(printable(f"cannot write {path}: {error.strerror}; {remedy}")) from error


@contextmanager
def _temporary_file(path: Path, content: bytes) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".specgen-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)
