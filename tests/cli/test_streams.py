"""Standard input and output, and outputs that cannot be written."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.reading import CLEAN

SPEC = f"title: Piped\ntarget: 99%\n{CLEAN}"
WITH_A_WARNING = SPEC.replace("[a, b]", "[a]")
needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@pytest.fixture
def pipe(monkeypatch, write):
    return lambda text: monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))


def shell(command, before=""):
    line = f'{before} "$0" -m specgen {command}'
    return subprocess.run(["sh", "-c", line, sys.executable], capture_output=True, encoding="utf-8")


@pytest.mark.parametrize(
    "command",
    [
        "evaluate {} --format json",
        "explain {}",
        "simulate {} --years 10",
        "export {} -o -",
        "report {} -o - --format markdown",
        "check {}",
        "validate {}",
        "diff {} other.yaml",
        "diff other.yaml {}",
    ],
)
def test_a_piped_spec_gives_what_its_file_gives(cli, write, pipe, command):
    write(SPEC.replace("4h", "5h"), "other.yaml")
    from_file = cli(*command.format(write(SPEC)).split())
    pipe(SPEC)
    piped = cli(*command.format("-").split())
    assert piped.status == from_file.status == 0
    assert (
        piped.out.replace("\\<stdin\\>", "spec.yaml").replace("<stdin>", "spec.yaml") == from_file.out != ""
    )


def test_a_piped_spec_is_judged_among_many_files(cli, write, pipe):
    for number in range(200):
        write("other: tool", f"many/{number}.yaml")
    write(SPEC, "many/spec.yaml")
    pipe(SPEC.replace("99%", "99.99%"))
    run = cli("check", "many", "-")
    assert run.status == 1
    assert "<stdin>:7:3" in run.out


def test_a_piped_spec_includes_from_the_working_folder(cli, write, pipe):
    write("components: {a: {availability: 99}, b: {availability: lots}}", "parts.yaml")
    pipe("include: parts.yaml\narchitectures: {main: nothing}")
    run = cli("evaluate", "-")
    assert "parts.yaml:1:55" in run.err and "<stdin>:2:23" in run.err


def test_a_file_named_like_the_dash_can_still_be_read(cli, write):
    write(SPEC, "-")
    assert cli("check", "./-").status == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("diff - -", "only one of the two"),
        ("check - --base main", "cannot find standard input in git"),
        ("report - --watch", "works only with files"),
        ("report - -o a.html --format pdf", "works only with '-o -'"),
        ("validate -", "the file is empty"),
    ],
)
def test_what_standard_input_cannot_do_is_refused(cli, pipe, command, words):
    pipe("")
    run = cli(*command.split())
    assert run.status == 2
    assert words in run.err


def test_the_starter_can_be_printed_and_piped_into_a_report(cli, pipe):
    pipe(cli("init", "-").out)
    assert cli("report", "-").out == "Wrote spec.html\n"
    assert os.listdir() == ["spec.html"]


@needs_a_full_device
@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("check spec.yaml >/dev/full", 3, "cannot write to standard output (No space left"),
        ("schema >/dev/full", 3, "cannot write to standard output (No space left"),
        ("--version >&-", 3, "cannot write to standard output (it is closed)"),
        ("export spec.yaml -o /dev/full", 2, "free some space"),
        ("evaluate - <&-", 2, "standard input is closed"),
        ("export - -o spec.yaml <spec.yaml", 2, "is the command's input"),
    ],
)
def test_a_stream_that_fails_is_explained(write, command, status, message):
    write(SPEC)
    run = shell(command)
    (line,) = run.stderr.splitlines()
    assert message in line
    assert (run.returncode, Path("spec.yaml").read_text()) == (status, SPEC)


@needs_a_full_device
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_losing_the_messages_changes_neither_the_results_nor_the_status(write, redirection):
    run = shell(f"evaluate {write(WITH_A_WARNING)} --format json {redirection}")
    assert (run.returncode, len(json.loads(run.stdout)["warnings"])) == (0, 1)


def test_a_reader_that_stops_early_gets_no_complaint():
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run([sys.executable, "-m", "specgen", "schema"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (3, b"")


def test_a_full_disk_is_no_internal_error(cli, write, monkeypatch):
    def fill_the_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("specgen.cli.evaluate.evaluate", fill_the_disk)
    assert "free some space" in cli("evaluate", write(SPEC)).err


def test_an_include_is_found_where_the_locale_cannot_encode_its_name(write):
    write("components: {a: {availability: 99%}}", "größe.yaml")
    write("include: [größe.yaml, 缺.yaml]\narchitectures: {main: a}")
    run = shell("validate spec.yaml", before="LC_ALL=C PYTHONUTF8=0 PYTHONCOERCECLOCALE=0")
    assert run.returncode == 2
    assert run.stderr.count("cannot read") == 1 and "spec.yaml:1:23: cannot read" in run.stderr


@pytest.mark.parametrize("command", ["report", "export"])
@pytest.mark.parametrize("output", ["signed.md", "link.md"])
def test_a_read_only_file_is_kept(cli, write, command, output):
    Path(write("approved", "signed.md")).chmod(0o444)
    Path("link.md").symlink_to("signed.md")
    run = cli(command, write(SPEC), "-o", output)
    assert (run.status, Path("signed.md").read_text()) == (2, "approved")
    assert "read-only" in run.err
