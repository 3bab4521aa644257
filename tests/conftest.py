import textwrap
from typing import NamedTuple

import pytest

from specgen.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command line in this process. A crash shows its traceback in `err`."""
    monkeypatch.setenv("SPECGEN_DEBUG", "1")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Saves text in an empty working folder, and returns its relative path."""
    monkeypatch.chdir(tmp_path)

    def save(text, name="spec.yaml"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return name

    return save


@pytest.fixture
def formulas_for_poor_parts(monkeypatch):
    """Let the formulas take parts that are often down, where mistakes in them show most clearly."""
    monkeypatch.setattr("specgen.engine.scope._MOST_DOWN", 1.0)
