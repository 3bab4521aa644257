"""Searches the files and folders on the command line for files that may be specs."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import NamedTuple

from specgen.gate.outcomes import Finding, Level
from specgen.gate.repository import located, root_of
from specgen.support.messages import Location

EXTENSIONS = (".yaml", ".yml", ".json")

# Other hidden folders are searched, since a spec in `.ci` or `.github` must not go unjudged.
_TOOL_FOLDERS = frozenset(
    {".git", ".hg", ".svn", ".jj", ".venv", ".tox", ".nox", ".direnv", ".cache", ".terraform", "node_modules"}
)
_TOOL_MARKERS = frozenset({"pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"})
_JUNK_PREFIXES = (".#", "._")  # Emacs's locks and macOS's resource forks keep the file's extension


class Candidate(NamedTuple):
    path: str
    is_named: bool  # a file that is named on the command line is never skipped
    other_names: tuple[str, ...] = ()  # through links, which may have led to other files at the base

    @property
    def names(self) -> tuple[str, ...]:
        return self.path, *self.other_names


class SearchResult(NamedTuple):
    candidates: list[Candidate]
    findings: list[Finding]
    folders: dict[str, set[str]]  # each folder that was named, and the candidates in it


def search(paths: Sequence[str], excludes: Sequence[str], skip_ignored: bool) -> SearchResult:
    """List each file once, in the order of `paths`, and sorted by name within a folder."""
    by_identity: dict[tuple[str, str], Candidate] = {}
    findings: list[Finding] = []
    folders: dict[str, set[str]] = {}
    is_ignored = _ignore_rule() if skip_ignored else lambda path: False

    def add(path: str, is_named: bool, linked_names: Sequence[str]) -> str:
        # Includes are relative to the file, so a link in another folder may well be another spec.
        identity = os.path.realpath(path), os.path.realpath(os.path.dirname(path))
        first = by_identity.get(identity, Candidate(str(Path(path)), is_named))
        names = dict.fromkeys([*first.names, str(Path(path)), *linked_names])
        by_identity[identity] = Candidate(first.path, first.is_named or is_named, tuple(names)[1:])
        return first.path

    for path in paths:
        if os.path.isdir(path):
            links: dict[Path, Path] = {}
            found = _files_under(path, excludes, is_ignored, links, findings)
            files = sorted(found, key=lambda file: Path(file).parts)
            folders[path] = {add(file, False, _names_through(links, file)) for file in files}
            findings += _gaps(path, excludes)
        else:
            add(path, True, ())
    return SearchResult(list(by_identity.values()), findings, folders)


def _gaps(top: str, excludes: Sequence[str]) -> Iterator[Finding]:
    from specgen.gate.checkout import gaps_in

    def is_wanted(path: str, is_folder: bool) -> bool:
        steps = (Path(path), *Path(path).parents)[: len(Path(path).relative_to(top).parts)]
        is_left_out = any(_is_left_out(step, top, excludes) for step in steps)
        return (is_folder or path.lower().endswith(EXTENSIONS)) and not is_left_out

    for path, text in gaps_in(top, is_wanted):
        yield Finding("search", "warning", Location(path), f"{text}, or --exclude it")


def _names_through(links: dict[Path, Path], file: str) -> list[str]:
    """Return a file's names through links to folders. The search itself enters each folder only once."""
    names, unused = [], dict(links)
    pending = [(located(file), Path())] if links else []
    while pending:
        real, rest = pending.pop()
        for link, target in list(unused.items()):
            if real.parts[: len(target.parts)] == target.parts:
                del unused[link]
                below = real.relative_to(target) / rest
                names.append(str(link / below))
                pending.append((located(link), below))
    return names


def _ignore_rule() -> Callable[[str], bool]:
    """Return a test of whether git ignores a path. Where git cannot tell, nothing is ignored."""
    from specgen.gate import git

    @cache
    def ignored_in(root: Path | None) -> set[Path]:
        try:
            return git.ignored_paths(root) if root else set()
        except git.GitError:
            return set()

    return lambda path: (real := located(path)) in ignored_in(root_of(real.parent))


def _files_under(
    top: str,
    excludes: Sequence[str],
    is_ignored: Callable[[str], bool],
    links: dict[Path, Path],
    findings: list[Finding],
) -> Iterator[str]:
    """Yield the files that may be specs. Add each link to a folder to `links`, and problems to `findings`."""

    def report(level: Level, path: str, text: str) -> None:
        findings.append(Finding("search", level, Location(str(Path(path))), f"{text}, or --exclude it"))

    queue, seen = deque([top]), set()
    while queue:
        folder = queue.popleft()
        if (identity := os.path.realpath(folder)) in seen:
            continue
        seen.add(identity)
        try:
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            report("error", folder, f"cannot read the folder ({error.strerror}); correct its permissions")
            continue
        if folder != top and any(entry.name in _TOOL_MARKERS for entry in entries):
            continue
        for entry in entries:
            if _is_left_out(entry, top, excludes):
                continue
            may_be_spec = entry.name.lower().endswith(EXTENSIONS)
            if (not may_be_spec and entry.is_file(follow_symlinks=False)) or is_ignored(entry.path):
                continue
            try:
                if entry.is_symlink():
                    entry.stat()
                if entry.is_dir() and entry.is_symlink():
                    links[Path(entry.path)] = Path(os.path.realpath(entry.path))
                    queue.append(entry.path)  # links come last, so that a folder is known by its real name
                elif entry.is_dir():
                    queue.appendleft(entry.path)
                elif may_be_spec and entry.is_file():
                    yield entry.path
                elif may_be_spec:
                    report("error", entry.path, "this is not a regular file; remove it")
            except OSError as error:
                if may_be_spec or "." not in entry.name:  # a name with no dot may have been a folder
                    text = f"cannot follow the link ({error.strerror}); mend it"
                    report("error" if may_be_spec else "warning", entry.path, text)


def _is_left_out(entry: os.DirEntry[str] | Path, top: str, excludes: Sequence[str]) -> bool:
    if entry.name in _TOOL_FOLDERS or entry.name.startswith(_JUNK_PREFIXES):
        return True
    if not excludes:
        return False
    path = Path(entry)
    names = (entry.name, path.as_posix(), path.relative_to(top).as_posix())
    return any(fnmatch(name, Path(pattern).as_posix()) for pattern in excludes for name in names)
