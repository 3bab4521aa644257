"""Reads files as a checkout of a past commit would hold them, without touching the working tree.

Links lead where they led at that commit, submodules are read at their pinned commits, and filters apply.
"""

import errno
import os
import subprocess
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from specgen.gate import git
from specgen.gate.base import filters, submodules
from specgen.gate.git import SUBMODULE_MODE, GitError
from specgen.gate.search import EXTENSIONS
from specgen.support import limits

_LINK_MODE = "120000"
_MAX_LINKS = 40  # in one path, as on Linux


class Unavailable(Exception):
    """A part of the revision cannot be read, and fetching more history would not help."""


class _Entry(NamedTuple):
    mode: str
    hash: str


class Revision:
    """One commit of one repository. All paths are absolute.

    `root` is where its files lay at that commit, and `repository` is where git runs today. They differ only
    for a submodule that has been moved or removed.
    """

    def __init__(self, root: Path, commit: str, repository: Path) -> None:
        self.root, self.commit, self.repository = root, commit, repository
        self._reader: subprocess.Popen[bytes] | None = None
        self._submodules: dict[str, Revision] = {}
        self._filters: dict[str, str] = {}
        self._real_paths: dict[Path, Path] = {}

    @classmethod
    def named(cls, root: Path, name: str) -> "Revision":
        if commit := git.commit_named(root, name):
            return cls(root, commit, root)
        remedy = "fetch it, or name a branch, tag or commit that exists, such as origin/main"
        if git.text(root, "rev-parse", "--is-shallow-repository") == "true":
            remedy = (
                "this clone is shallow, so fetch its history ('fetch-depth: 0' on GitHub, 'GIT_DEPTH: 0' "
                "on GitLab)"
            )
        raise GitError(f"the revision '{name}' is unknown in {root}; {remedy}")

    @cached_property
    def entries(self) -> dict[str, _Entry]:
        """Every file, link and submodule of the commit, by its path from the root."""
        found = {}
        for record in git.records(self.repository, "ls-tree", "-r", "-z", self.commit):
            details, _, name = record.partition("\t")
            mode, _, object_hash = details.split()
            found[name] = _Entry(mode, object_hash)
        return found

    @cached_property
    def submodule_paths(self) -> list[str]:
        return [name for name, entry in self.entries.items() if entry.mode == SUBMODULE_MODE]

    def real_path(self, path: Path, links_followed: int = 0) -> Path:
        """Resolve links and `..` as `os.path.realpath` would have done at this commit."""
        if path not in self._real_paths:
            if not path.name or links_followed > _MAX_LINKS:
                return path
            folder = self.real_path(path.parent, links_followed)
            real = folder.parent if path.name == ".." else folder / path.name
            target = self._link_target(real)
            self._real_paths[path] = self.real_path(folder / target, links_followed + 1) if target else real
        return self._real_paths[path]

    def _link_target(self, path: Path) -> str | None:
        if not path.is_relative_to(self.root):
            return os.readlink(path) if os.path.islink(path) else None
        holder, name = self._holder_of(path)
        entry = holder.entries.get(name)
        return os.fsdecode(holder._blob(name)) if entry and entry.mode == _LINK_MODE else None

    def _holder_of(self, path: Path) -> tuple["Revision", str]:
        """Return this revision or the submodule that holds a path, and the path from its root."""
        name = path.relative_to(self.root).as_posix()
        for folder in self.submodule_paths:
            if name.startswith(f"{folder}/"):
                return self.submodule(folder)._holder_of(path)
        return self, name

    def has(self, real_path: Path) -> bool:
        """Tell whether the commit has a regular file at a path that `real_path` has resolved."""
        if not real_path.is_relative_to(self.root):
            return False
        holder, name = self._holder_of(real_path)
        return name in holder.entries and holder.entries[name].mode not in (_LINK_MODE, SUBMODULE_MODE)

    def read(self, real_path: Path) -> bytes:
        """Return a file's content. Raises FileNotFoundError if the commit has no such file."""
        if not self.has(real_path):
            raise FileNotFoundError(errno.ENOENT, "not in that revision")
        holder, name = self._holder_of(real_path)
        content = holder._blob(name)
        if filter_name := holder.filter_of(real_path):
            try:
                content = filters.smudged(holder.repository, name, holder.entries[name].hash, filter_name)
            except GitError as error:
                raise Unavailable(f"the filter '{filter_name}' cannot restore {name} ({error})") from error
        return content[: limits.FILE_BYTES + 1]

    def filter_of(self, real_path: Path) -> str:
        """Return the name of the filter that a file had at this commit, or "" if it had none."""
        holder, name = self._holder_of(real_path)
        if name not in (known := holder._filters):
            # Ask about all likely files at once, since starting git takes longer than judging a spec.
            likely = [] if known else [each for each in holder.entries if each.endswith(EXTENSIONS)]
            attribute_files = {
                path: entry.hash
                for path, entry in holder.entries.items()
                if path.rpartition("/")[2] == ".gitattributes"
            }
            known |= filters.filters_of(holder.repository, [name, *likely], attribute_files)
        return known[name]

    def _blob(self, name: str) -> bytes:
        self._reader = self._reader or git.start(self.repository, "cat-file", "--batch")
        requests, answers = self._reader.stdin, self._reader.stdout
        assert requests and answers
        try:
            os.write(requests.fileno(), f"{self.entries[name].hash}\n".encode())
            header = answers.readline().split()
        except OSError:
            header = []
        if len(header) < 3:
            self.close()
            raise GitError(f"this clone lacks the content of {name} at {self.commit[:12]}; fetch it in full")
        return answers.read(int(header[2]) + 1)[:-1]

    @cached_property
    def _declared(self) -> list[submodules.Submodule]:
        return submodules.declared(self.repository, f"--blob={self.commit}:.gitmodules")

    @cached_property
    def _successors(self) -> dict[submodules.Submodule, submodules.Submodule]:
        today = submodules.declared(self.repository, "--file=.gitmodules")
        return submodules.successors(self._declared, today)

    def submodule(self, folder: str) -> "Revision":
        """Return the revision at which this commit pins the submodule in `folder`."""
        if folder not in self._submodules:
            commit = self.entries[folder].hash
            self._submodules[folder] = Revision(self.root / folder, commit, self._clone_of(folder, commit))
        return self._submodules[folder]

    def _clone_of(self, folder: str, commit: str) -> Path:
        then = next((each for each in self._declared if each.path == folder), None)
        now = self._successors.get(then) if then else None
        checkout = self.repository / (now.path if now else folder)
        is_checked_out = os.path.lexists(checkout / ".git")
        if is_checked_out and git.commit_named(checkout, commit):
            return checkout
        if then:  # git keeps the history of a submodule that has been removed
            where = git.text(self.repository, "rev-parse", "--git-path", f"modules/{then.name}")
            if os.path.isdir(kept := self.repository / where) and git.commit_named(kept, commit):
                return kept
        problem = f"this clone lacks the commit {commit[:12]} of the submodule {folder}"
        if then and now and then.url == now.url and is_checked_out:
            raise GitError(f"{problem}; run 'git fetch origin {commit}' in {checkout}")
        raise Unavailable(f"{problem}, which has been removed or replaced, or is not checked out")

    def path_before_moves(self, path: Path) -> Path:
        """Map a path of today to this commit, by undoing the moves of the submodules that hold it."""
        for then, now in self._successors.items() if self.submodule_paths else ():
            if then.path in self.submodule_paths and path.is_relative_to(self.repository / now.path):
                submodule = self.submodule(then.path)
                if path.is_relative_to(submodule.repository):
                    return submodule.path_before_moves(path)
                return submodule.root / path.relative_to(self.repository / now.path)
        return self.root / path.relative_to(self.repository)

    def close(self) -> None:
        if self._reader:
            self._reader.communicate()
            self._reader = None
        for submodule in self._submodules.values():
            submodule.close()
