"""What `check` and `validate` decide."""

import json
import os
import re
import subprocess
import sys
from functools import partial

import pytest
from support import FLAGSHIP
from support.gate import BROKEN, FAILING, PASSING, WITH_WARNING, spec, statuses

from specgen.gate import judge, runner
from specgen.gate.outcomes import Outcome
from specgen.gate.search import Candidate

TWO_DESIGNS = """\
components:
  node: {availability: 99.9%}
architectures:
  single: node
  pair: {replicas: 2, of: node}
"""
PAIR = TWO_DESIGNS.replace("  single: node\n", "")
MONTHLY = "target: 99.9%\ncomponents:\n  node: {mtbf: 4000h, mttr: 4h}\narchitectures:\n  main: node\n"

VERDICTS = {
    "exactly on target": (spec("99.9%", "3 nines"), [], 0),
    "exactly on target after arithmetic": ("target: 99.9999%\n" + PAIR, [], 0),
    "a hair below": (spec("99.98999%", "99.99%"), [], 1),
    "no proposal gates all": ("target: 4 nines\n" + TWO_DESIGNS, [], 1),
    "a rejected alternative": ("target: 4 nines\nproposed: pair\n" + TWO_DESIGNS, [], 0),
    "the floor raises": ("target: 2 nines\nproposed: single\n" + TWO_DESIGNS, ["--target", "4 nines"], 1),
    "the floor never lowers": ("target: 4 nines\nproposed: single\n" + TWO_DESIGNS, ["--target", "99%"], 1),
    "the floor alone": (TWO_DESIGNS, ["--target", "99%"], 0),
    "its own target": (FAILING.replace("main: node", "main: {series: [node], target: 99.5%}"), [], 0),
    "a target as downtime": (spec("99.99%", "5min/year"), [], 1),
    "no target anywhere": (TWO_DESIGNS, [], 2),
    "one of two has no target": (TWO_DESIGNS.replace("of: node", "of: node, target: 99%"), [], 2),
    "only an alternative has none": (
        "proposed: pair\n" + TWO_DESIGNS.replace("of: node", "of: node, target: 99%"),
        [],
        0,
    ),
    "a warning": (WITH_WARNING, [], 0),
    "a warning, strictly": (WITH_WARNING, ["--strict"], 2),
    "no warning, strictly": (PASSING, ["--strict"], 0),
    "a 14% risk within its limit": ("max_miss_probability: 15%\n" + MONTHLY, [], 0),
    "a 14% risk past its limit": ("max_miss_probability: 13%\n" + MONTHLY, [], 1),
    "a limit of no risk": ("max_miss_probability: 0%\n" + MONTHLY, [], 1),
    "an unknown risk": ("max_miss_probability: 50%\n" + PASSING, [], 2),
}


@pytest.mark.parametrize(("text", "arguments", "status"), VERDICTS.values(), ids=VERDICTS)
def test_exit_status(cli, write, text, arguments, status):
    assert cli("check", write(text), *arguments).status == status


@pytest.mark.parametrize(
    ("head", "word", "line"),
    [
        ("target: 4", "nines", 1),
        ("target: 3.5 nines", "99.95", 1),
        ("target: 99%\nproposed: pairs", "pairs", 2),
    ],
)
@pytest.mark.parametrize("command", ["check", "validate"])
def test_refusals(cli, write, command, head, word, line):
    run = cli(command, write(f"{head}\n{TWO_DESIGNS}"))
    assert run.status == 2
    assert f"spec.yaml:{line}:" in run.err
    assert word in run.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["--target", "4"],
        ["--target", ""],
        ["--max-regression", "10%"],
        ["--max-regression", "0"],
        ["--base", ""],
        ["--base=--all"],
        ["--base", "^HEAD"],
        ["--base", "HEAD", "--max-regression", "lots"],
        ["--base", "HEAD", "--max-regression=-5%"],
        ["--base", "HEAD", "--max-regression", "1"],
    ],
)
def test_a_doubtful_request_is_refused_before_any_verdict(cli, write, arguments):
    run = cli("check", write(PASSING), *arguments)
    assert (run.status, run.out) == (2, "")
    assert re.search("error: argument --|add --base", run.err)


def test_a_failure_gives_result_target_excess_and_cause(cli, write):
    # A thousandth of 8760 h is 8.76 h, of which the target allows a tenth.
    assert cli("check", write(FAILING)).out.splitlines()[0] == (
        "spec.yaml:5:3: FAIL: 'main' is at 99.9%, below its target of 99.99%: 8.76 h of downtime a year is "
        "7.88 h too much; the largest cause is component failure (8.76 h), and the largest single point of "
        "failure is 'node' (8.76 h)"
    )


def test_the_largest_cause_may_be_a_failover(cli, write):
    text = """
        target: 5 nines
        components: {node: {mtbf: 4000h, mttr: 1h}}
        architectures: {main: {replicas: 2, of: node, failover: {mode: cluster, time: 10min}}}
    """
    assert "the largest cause is failover (" in cli("check", write(text)).out


def test_the_risk_is_reported(cli, write):
    run = cli("check", write("max_miss_probability: 5%\n" + MONTHLY), "--format", "json")
    verdict = json.loads(run.out)["specs"][0]["architectures"]["main"]
    assert verdict["miss_probability"] == pytest.approx(0.140, abs=0.001)
    assert (verdict["meets_target"], verdict["status"]) == (True, "failed")
    assert "14% chance" in run.err


def test_validate_does_not_judge(cli, write):
    run = cli("validate", write(FAILING), write(TWO_DESIGNS, "untargeted.yaml"))
    assert run.status == 0
    assert run.out.startswith("2 specs: 2 valid")
    assert cli("validate", write(WITH_WARNING), "--strict").status == 2


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("components: {db: {mtbf: 1y, mttr: 1h}}", 0, "read as a catalogue"),
        ("incidents: {deploy: {rate: 6 per year, duration: 1h}}", 0, "read as a catalogue"),
        ("components: {db: {mtbf: 1y, mtrr: 1h}}", 2, "did you mean 'mttr'"),
        ("blocks: {a: {series: [b]}, b: {series: [a]}}", 2, "cycle"),
        ("components: {db: {availability: 99%, depends_on: zone}}", 0, "the including spec"),
        ("target: 99%\ncomponents: {db: {availability: 99%}}", 2, "no 'architectures'"),
        ("name: other", 2, "no 'architectures'"),
    ],
)
def test_validate_reads_a_catalogue_that_is_named(cli, write, text, status, said):
    run = cli("validate", write(text))
    assert run.status == status
    assert said in run.err
    assert cli("check", write(text)).status == 2


def test_validate_finds_the_errors_of_compiling(cli, write):
    run = cli("validate", write(PAIR.replace("of: node", "of: node, failover: {mode: cluster, time: 1min}")))
    assert run.status == 2
    assert "mttr" in run.err


def test_an_include_is_judged_and_its_errors_point_into_it(cli, write):
    write("include: [../platform/catalog.json]\ntarget: 99.9%\narchitectures: {main: dns}", "team/spec.yaml")
    for availability, status in (("99.99%", 0), ("99%", 1), ("lots", 2)):
        write(f'{{"components":\n{{"dns": {{"availability": "{availability}"}}}}}}', "platform/catalog.json")
        run = cli("check", ".")
        assert run.status == status
    assert run.err.startswith("platform/catalog.json:2:")


@pytest.mark.parametrize(("catalogue", "word"), [("include: spec.yaml", "cycle"), (PAIR, "already defined")])
def test_includes_may_not_loop_or_clash(cli, write, catalogue, word):
    write(catalogue, "catalog.yaml")
    run = cli("check", write("include: [catalog.yaml]\n" + PASSING))
    assert run.status == 2
    assert word in run.err


@pytest.mark.parametrize("error", [RuntimeError, MemoryError, BaseException])
def test_a_crash_outranks_the_rest_and_hides_nothing(cli, write, monkeypatch, error):
    def judged_models(spec, *more, real=judge.judged_models):
        if spec.path == "a.yaml":
            raise error
        return real(spec, *more)

    monkeypatch.setattr(judge, "judged_models", judged_models)
    paths = [
        write(text, f"{name}.yaml")
        for name, text in zip("abcd", (PASSING, BROKEN, FAILING, PASSING), strict=True)
    ]
    assert list(statuses(cli("check", ".", "--format", "json")).values()) == [
        "crashed",
        "error",
        "failed",
        "passed",
    ]
    assert [cli("check", *paths[first:]).status for first in range(4)] == [3, 2, 1, 0]


def test_several_processes_print_what_one_does(cli, write, monkeypatch):
    for index in range(40):
        write((PASSING, FAILING, BROKEN, "other: file")[index % 4], f"{index:02}.yaml")
    alone = cli("check", ".", FLAGSHIP)
    monkeypatch.setattr(runner, "_processes", lambda files: 2)
    assert cli("check", ".", FLAGSHIP) == alone
    assert "31 specs: 11 passed, 10 failed, 10 with errors" in alone.out


def die_on(fatal, candidate):
    if candidate.path == fatal:
        os._exit(1)
    return Outcome(candidate.path)


def test_a_process_that_dies_costs_one_verdict():
    outcomes = runner.examine_all(partial(die_on, "c"), [Candidate(path, True) for path in "abcde"], 2)
    assert [(each.path, each.status) for each in outcomes] == [
        (path, "crashed" if path == "c" else "passed") for path in "abcde"
    ]


def test_check_imports_nothing_that_only_reports_need():
    script = "import sys; from specgen.cli import main; print(main(sys.argv[1:]), *sys.modules)"
    run = subprocess.run([sys.executable, "-c", script, "check", FLAGSHIP], capture_output=True, text=True)
    status, *modules = run.stdout.splitlines()[-1].split()
    assert status == "0"
    heavy = {"jinja2", "weasyprint", "ziamath", "latex2mathml", "markdown_it", "numpy", "multiprocessing"}
    assert (heavy | {"specgen.report", "specgen.wording.explanation"}).isdisjoint(modules)
