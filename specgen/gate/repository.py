"""Where a file lies in its repository."""

import os
from pathlib import Path


def located(path: str | Path) -> Path:
    """The absolute path. A link to a file keeps its own name, since the link is what git holds."""
    folder, name = os.path.split(path)
    return Path(os.path.normpath(os.path.join(os.path.realpath(folder), name)))


def root_of(path: Path) -> Path | None:
    """The top of the working tree that holds an absolute path."""
    return next((folder for folder in (path, *path.parents) if os.path.lexists(folder / ".git")), None)


def path_in_repository(path: str) -> str:
    """As a code host names the file, wherever the command was run."""
    file = located(path)
    tops = (root_of(file), root_of(Path.cwd()), Path.cwd())
    top = next((top for top in tops if top and file.is_relative_to(top)), None)
    return (file.relative_to(top) if top else Path(path)).as_posix()
