"""Reading files as they were at a git revision, without touching the working tree."""

import errno
import os
import subprocess
from functools import cached_property
from pathlib import Path

from specgen import limits
from specgen.gate.repository import root_of
from specgen.gate.search import EXTENSIONS
from specgen.spec.source import read_file

_LEAST_LIKENESS = 0.5  # of a renamed file, as in git's own default
# A hook inherits these, and they would turn every command to the one repository that is committing.
_LOCAL_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX")


class GitError(Exception):
    """The base cannot be known. It is no OSError, which would read as a file that did not exist."""


def _start(root: Path, *arguments: str) -> "subprocess.Popen[bytes]":
    environment = {key: value for key, value in os.environ.items() if key not in _LOCAL_VARIABLES}
    command = ["git", "--literal-pathspecs", "--no-optional-locks", *arguments]
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(command, cwd=root, env=environment, stdin=pipe, stdout=pipe, stderr=pipe)
    except OSError as error:
        raise GitError(f"cannot run git ({error.strerror}); install it, or drop --base") from error


def _git(root: Path, *arguments: str) -> str:
    process = _start(root, *arguments)
    output, complaint = process.communicate()
    if process.returncode:
        raise GitError(f"git {arguments[0]} failed: {' '.join(os.fsdecode(complaint).split())}")
    return os.fsdecode(output)


class Revision:
    """One commit of one repository. Paths are absolute, as in the working tree."""

    def __init__(self, root: Path, commit: str) -> None:
        self.root, self.commit = root, commit
        self._reader: subprocess.Popen[bytes] | None = None
        self._submodules: dict[Path, Revision | None] = {}

    @classmethod
    def named(cls, root: Path, name: str) -> "Revision":
        is_shallow = _git(root, "rev-parse", "--is-shallow-repository").strip() == "true"
        try:
            return cls(root, _git(root, "rev-parse", "--verify", f"{name}^{{commit}}").strip())
        except GitError:
            remedy = (
                "this clone is shallow, so fetch its history ('fetch-depth: 0' on GitHub, 'GIT_DEPTH: 0' "
                "on GitLab)"
                if is_shallow
                else "fetch it, or name a branch, tag or commit that exists, such as origin/main"
            )
            raise GitError(f"the revision '{name}' is unknown in {root}; {remedy}") from None

    def holder_of(self, path: Path) -> "Revision | None":
        """This revision or the one at which it pins a submodule; None for a file of another repository."""
        if not path.is_relative_to(self.root):
            return None
        inner = root_of(path)
        if inner is None or inner == self.root:
            return self
        outer = self.holder_of(inner.parent)
        return outer and outer._submodule(inner)

    def _submodule(self, root: Path) -> "Revision | None":
        if root not in self._submodules:
            self._submodules[root] = None
            if entry := self._entry(root):
                _, kind, commit = entry.split()[:3]
                self._submodules[root] = Revision.named(root, commit) if kind == "commit" else self
        return self._submodules[root]

    def _entry(self, path: Path) -> str:
        return _git(self.root, "ls-tree", self.commit, "--", path.relative_to(self.root).as_posix())

    def read(self, path: Path) -> bytes:
        """Raises OSError if there was no such file."""
        name = path.relative_to(self.root).as_posix()
        if "\n" in name or "\r" in name:
            raise GitError(f"git cannot look up {name}, which holds a line break; rename it")
        kind, content = self._object(name)
        if kind == b"blob":
            return content[: limits.FILE_BYTES + 1]
        if kind == b"symlink":  # to a file outside the repository
            return read_file(self.root / os.fsdecode(content))
        if kind == b"missing" and self._entry(path):
            raise GitError(f"this clone lacks the content of {name} at {self.commit[:12]}; fetch it in full")
        raise FileNotFoundError(errno.ENOENT, "not in that revision")

    def _object(self, name: str) -> tuple[bytes, bytes]:
        # One process serves all files, since starting git takes longer than judging a spec.
        self._reader = self._reader or _start(self.root, "cat-file", "--batch", "--follow-symlinks")
        requests, answers = self._reader.stdin, self._reader.stdout
        assert requests and answers
        try:
            os.write(requests.fileno(), os.fsencode(f"{self.commit}:{name}\n"))
            header = answers.readline().split()
        except OSError:
            header = []
        if not header:
            self.close()
            raise GitError(f"git could not read {name} at {self.commit[:12]}; fetch that revision in full")
        if header[-1] == b"missing":
            return b"missing", b""
        return header[-2], answers.read(int(header[-1]) + 1)[:-1]

    def former_path(self, path: Path) -> Path | None:
        """The file, since deleted, that this one is most like. Git itself sees only staged renames."""
        for extension in EXTENSIONS:  # no line stays when YAML is turned into JSON
            if path.with_suffix(extension) in self._deleted:
                return path.with_suffix(extension)
        lines = _lines(read_file(path))
        likeness = [2 * len(lines & old) / (len(lines) + len(old)) for old in self._deleted.values()]
        if (most := max(likeness, default=0.0)) < _LEAST_LIKENESS:
            return None
        closest = (old for old, alike in zip(self._deleted, likeness, strict=True) if alike == most)
        return max(closest, key=lambda old: len(set(old.parts) & set(path.parts)))

    @cached_property
    def _deleted(self) -> dict[Path, frozenset[bytes]]:
        options = ("--name-only", "--no-renames", "--diff-filter=D", "-z")
        deleted = {}
        for name in _git(self.root, "diff-index", *options, self.commit, "--").split("\0"):
            if name.lower().endswith(EXTENSIONS):
                try:
                    deleted[self.root / name] = _lines(self.read(self.root / name))
                except OSError:
                    continue
        return deleted

    def close(self) -> None:
        if self._reader:
            self._reader.communicate()
            self._reader = None
        for submodule in self._submodules.values():
            if submodule and submodule is not self:
                submodule.close()


def _lines(content: bytes) -> frozenset[bytes]:
    return frozenset(filter(None, map(bytes.strip, content.splitlines())))
