"""Finds and loads what a spec was at the base revision."""

import os
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from specgen.engine.loading import load
from specgen.gate import git
from specgen.gate.base.renames import Renames
from specgen.gate.base.revision import Revision, Unavailable
from specgen.gate.checkout import lags_behind_pin
from specgen.gate.git import GitError
from specgen.gate.other_files import is_mapping_or_empty
from specgen.gate.repository import located, root_of, spelled_from, superproject_of
from specgen.spec.loader import NotASpec
from specgen.spec.source import read_file
from specgen.spec.types import Spec

_revisions: dict[tuple[Path, str], Revision | GitError] = {}  # kept for the length of one run
_renames = cache(Renames)
_lags_behind_pin = cache(lags_behind_pin)
_ignored_paths = cache(git.ignored_paths)


class FormerFile(NamedTuple):
    revision: Revision
    path: Path  # its folder is resolved, since includes are relative to it


class FormerSpec(NamedTuple):
    spec: Spec
    other_path: str | None  # from the top of the repository, if it was a different file then
    unversioned: list[Path]  # files from outside the repository, which were read as they are now


def files_at_base(names: Sequence[str], base: str) -> list[FormerFile]:
    """Return the files to which a spec's names led at the base. Links can give one spec several names."""
    found = {}
    for name in names:
        revision, path = _behind_changed_link(name, base) or _place_of(name, base)
        real, folder = revision.real_path(path), revision.real_path(path.parent)
        if revision.has(real) or not real.is_relative_to(revision.root):
            found[real, folder] = FormerFile(revision, folder / path.name)
    return list(found.values())


def file_before_rename(name: str, base: str, tried: Sequence[FormerFile]) -> FormerFile | None:
    """Find a spec that had another name at the base. Return None only if the spec is truly new."""
    file, target = located(name), Path(os.path.realpath(name))
    revision = _revision_for(file, base)
    for path in (file, target) if target.parent == file.parent else (file,):
        former = FormerFile(revision, revision.path_before_moves(path))
        if revision.has(revision.real_path(former.path)) and former not in tried:
            return former
    if renamed := _renames(revision).former_path(file):
        return FormerFile(revision, renamed)
    root = root_of(target)
    if root is None or _repository_of(target) != revision.root:
        raise Unavailable(f"it is a link to {target}, which is not in this repository")
    if not _ignored_paths(root).isdisjoint((target, *target.parents)):
        raise Unavailable("git ignores the file, so no revision holds it")
    return None


def former_home(architecture: str, name: str, base: str) -> str | None:
    """Return the name of another spec that had this architecture at the base, and has lost it."""
    return _renames(_revision_for(located(name), base)).former_home(architecture, located(name))


def lagging_submodules(files: Iterable[str]) -> list[Path]:
    """Return the submodules that hold any of the files, and that are older than what is pinned today."""
    found = []
    for root in dict.fromkeys(root_of(Path(os.path.realpath(file))) for file in files):
        while root and not Path.cwd().is_relative_to(root) and (outer := _superproject_of(root)):
            found += [root] if _lags_behind_pin(outer, root) else []
            root = outer
    return found


def load_former(former: FormerFile, name: str) -> FormerSpec | None:
    """Load the spec, or return None if the file was something else then, such as a catalogue."""
    revision, unversioned = former.revision, []

    def read(path: Path) -> bytes:
        real = revision.real_path(path)
        if not revision.has(real):  # git may not track a link on the way to it
            real = revision.real_path(Path(os.path.realpath(real)))
        if revision.has(real) or _repository_of(real) == revision.root:
            return revision.read(real)
        unversioned.append(real)
        return read_file(real)

    real = revision.real_path(former.path)
    try:
        spec = load(former.path, read)
    except NotASpec:
        if revision.has(real) and (filter_name := revision.filter_of(real)):
            raise Unavailable(f"the filter '{filter_name}' did not turn that version into a spec") from None
        if is_mapping_or_empty(read(former.path)):
            return None
        raise  # it may be a spec that was encrypted, or a pointer to one
    is_other = real != Path(os.path.realpath(name)) and real.is_relative_to(revision.root)
    return FormerSpec(spec, real.relative_to(revision.root).as_posix() if is_other else None, unversioned)


def _place_of(name: str, base: str) -> tuple[Revision, Path]:
    file = located(name)
    revision = _revision_for(file, base)
    return revision, revision.path_before_moves(spelled_from(revision.root, name) or file)


def _behind_changed_link(name: str, base: str) -> tuple[Revision, Path] | None:
    """Handle a folder link that led to a file of the current repository, and now leads out of it."""
    here, file = root_of(Path.cwd()), located(name)
    if not here or _repository_of(file) == here or (spelled := spelled_from(here, name) or file) == file:
        return None
    try:
        revision = _named(here, base)
    except GitError:  # the base is meant for the repository behind the link
        return None
    return (revision, spelled) if revision.has(revision.real_path(spelled)) else None


def _revision_for(file: Path, base: str) -> Revision:
    root = _repository_of(file)
    if root is None:
        raise GitError(f"{file.parent} is in no git repository, so it has no base; drop --base")
    try:
        return _named(root, base)
    except GitError:
        own = root_of(file)
        if Path.cwd().is_relative_to(root) or not own:
            raise
        return _named(own, base)  # from outside, the base may be meant for the submodule that was named


def _repository_of(file: Path) -> Path | None:
    """Return the repository whose revisions `--base` names: the outermost, unless we run in a submodule."""
    root = root_of(file)
    while root and not Path.cwd().is_relative_to(root) and (outer := _superproject_of(root)):
        root = outer
    return root


@cache
def _superproject_of(root: Path) -> Path | None:
    outer = root_of(root.parent) if root.parent != root else None
    return outer if outer and (superproject_of(root) or git.tracks_as_submodule(outer, root)) else None


def _named(root: Path, base: str) -> Revision:
    if (root, base) not in _revisions:
        try:
            _revisions[root, base] = Revision.named(root, base)
        except GitError as error:
            _revisions[root, base] = error
    if isinstance(revision := _revisions[root, base], GitError):
        raise GitError(*revision.args)
    return revision


def close_revisions() -> None:
    """End git's processes, and forget all that was learnt about the repositories."""
    for cached in (_renames, _ignored_paths, _lags_behind_pin, _superproject_of):
        cached.cache_clear()
    while _revisions:
        if isinstance(revision := _revisions.popitem()[1], Revision):
            revision.close()
