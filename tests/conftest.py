import gc
import os
import textwrap
from typing import NamedTuple

import jinja2
import pytest

from specgen.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core already has a process of tests


def pytest_collection_finish():
    """Keep the collector from searching thousands of collected tests again and again."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def templates_compiled_once():
    """Every document has its own Jinja environment, and would compile the same templates again."""
    compile_template, compiled = jinja2.Environment.compile, {}

    def once(environment, source, *where):
        key = (source, environment.globals.get("is_html"), *where)
        if key not in compiled:
            compiled[key] = compile_template(environment, source, *where)
        return compiled[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2.Environment, "compile", once)
        yield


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
    monkeypatch.setattr("specgen.engine.formulas.scope._MOST_DOWN", 1.0)


@pytest.fixture
def rough_sampling(monkeypatch):
    """Sample only a little, for tests that ask whether a result is sound, and not how precise it is."""
    monkeypatch.setattr("specgen.engine.sampled_model.PRECISION", 0.2)
    for name in ("_EFFORT", "_EFFORT_IN_DOUBT", "_EFFORT_OF_A_BLOCK", "_EFFORT_OF_A_VARIANT"):
        monkeypatch.setattr(f"specgen.engine.sampled_model.{name}", 300_000)
    monkeypatch.setattr("specgen.engine.sampling.steering.sampler._HOPELESS", 2.0)
    small = {"_PILOTS": (200, 300), "_FIRST_BATCH": 600, "_BATCH_EFFORT": 100_000, "_MOST_EVENTS": 500}
    for name, value in small.items():
        monkeypatch.setattr(f"specgen.engine.sampling.steering.sampler.{name}", value)
