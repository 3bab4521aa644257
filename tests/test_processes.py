"""A job whose preparation starts in another process. Each runs in a fresh Python, which has one thread."""

import os
import subprocess
import sys

import pytest

from specgen.processes import available_cores

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or available_cores() < 2, reason="the job runs in the same process here"
)

PRELUDE = """
import contextlib, os, pathlib, tempfile, time
from specgen.processes import prepared_in_background
parent = os.getpid()

@contextlib.contextmanager
def prepare():
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "ready").touch()
        yield job
"""


def printed_by(script, folder):
    environment = os.environ | {"TMPDIR": str(folder)}
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script], capture_output=True, text=True, env=environment, timeout=60
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert not list(folder.iterdir())
    return done.stdout.strip()


def test_the_job_is_done_in_another_process(tmp_path):
    script = """
job = lambda number: (2 * number, os.getpid() == parent)
with prepared_in_background(prepare) as run:
    print(run(21))
"""
    assert printed_by(script, tmp_path) == "(42, False)"


def test_an_error_is_raised_here_as_if_there_were_no_other_process(tmp_path):
    script = """
def job(text):
    raise KeyError(text)
try:
    with prepared_in_background(prepare) as run:
        run("lost")
except KeyError as error:
    print(error)
"""
    assert printed_by(script, tmp_path) == "'lost'"


def test_the_job_is_done_here_if_the_other_process_dies(tmp_path):
    script = """
prepare = lambda: contextlib.nullcontext(lambda number: 2 * number if os.getpid() == parent else os._exit(9))
with prepared_in_background(prepare) as run:
    print(run(21))
"""
    assert printed_by(script, tmp_path) == "42"


def test_the_other_process_cleans_up_when_its_job_never_comes(tmp_path):
    script = """
import multiprocessing
job = None
with prepared_in_background(prepare):
    while not list(pathlib.Path(os.environ["TMPDIR"]).glob("*/ready")):
        time.sleep(0.01)
print(multiprocessing.active_children())
"""
    assert printed_by(script, tmp_path) == "[]"
