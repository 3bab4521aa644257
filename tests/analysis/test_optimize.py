"""The search for a design, against published values and against trying every design."""

import json
from functools import cache, reduce
from pathlib import Path

import pytest
import yaml
from references.every_design import every_design, random_choices
from support import ROOT, few, spec_of

import specgen
from specgen.analysis.search import options

CASES = yaml.safe_load((ROOT / "tests" / "references" / "choices.yaml").read_text("utf-8"))
ZONES = CASES[1]["spec"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(cli, write, case):
    run = cli(*case.get("command", ["evaluate"]), write(case["spec"]), "--format", "json")
    for path, wanted in case["expect"].items():
        got = reduce(dict.__getitem__, path.split("."), json.loads(run.out)["architectures"])
        assert got == (pytest.approx(wanted, rel=case["rel"]) if isinstance(wanted, float) else wanted), path


@cache
def designs_of(seed):
    spec = random_choices(seed)
    return specgen.loads(json.dumps(spec)), sorted(every_design(spec), key=lambda design: design[:2])


def figures(design):
    return design and (design.cost, pytest.approx(design.unavailability, rel=1e-8, abs=0))


@pytest.mark.parametrize("seed", [*few(4, range(8)), 35])
@pytest.mark.parametrize("is_large", [False, True])
def test_against_trying_every_design(monkeypatch, seed, is_large):
    if is_large:  # take the ways that are meant for more designs than can be tried
        small = options._all_within
        monkeypatch.setattr(options, "_FEW", 4)
        monkeypatch.setattr(
            options, "_all_within", lambda b, most: small(b, most) if len(b.roots) == 1 else None
        )
    spec, designs = designs_of(seed)
    is_one_stage = spec.architectures["main"].body.ride_through  # so that only a local search is left
    result = specgen.optimize(spec).architectures["main"]
    assert result.proven or (is_large and is_one_stage)
    assert figures(result.best) == next((design[:2] for design in designs if design[2]), None)

    frontier = designs[:1]
    for design in designs:
        frontier += [design] * (design[1] < frontier[-1][1] * (1 - 1e-9))
    assert result.frontier_is_complete or is_large
    if result.frontier_is_complete:
        assert list(map(figures, result.frontier)) == [design[:2] for design in frontier]

    budget = designs[len(designs) // 2][0]
    result = specgen.optimize(spec, budget=budget).architectures["main"]
    assert result.proven or (is_large and is_one_stage)
    assert figures(result.best) == [design[:2] for design in frontier if design[0] <= budget][-1]


def test_one_more_replica_can_be_worse():
    spec = spec_of("""
        components: {node: {mtbf: 4000h, mttr: 1h, cost: 1}}
        architectures:
          main: {replicas: {choose: [1, 2, 3, 4]}, of: node, failover: {mode: cluster, time: 5min}}
    """)
    result = specgen.optimize(spec, budget=100).architectures["main"]
    assert result.best.choices == {"replicas of the node group": 2}
    assert [design.cost for design in result.frontier] == [1, 2]


def test_the_best_design_need_not_be_on_the_frontier():
    spec = spec_of("""
        target: 99%
        components:
          good: {availability: 99.999%, cost: 1}
          poor: {availability: 99%, cost: 5}
        architectures: {main: {choose: [good, {replicas: 2, of: poor}]}}
        scenarios: {one lost: {lose: [good, {poor: 1}]}}
    """)
    result = specgen.optimize(spec).architectures["main"]
    assert (result.best.cost, [design.cost for design in result.frontier]) == (10, [1])


def test_two_regions_of_many_stages_are_solved_exactly():
    """There are 4^20 designs. All stages are alike, so only how many have each count matters."""
    stage = "{replicas: {choose: [1, 2, 3, 4]}, of: a}"
    region = f"{{series: [{', '.join([stage] * 10)}]}}"
    spec = spec_of(
        f"components: {{a: {{availability: 90%, cost: 1}}}}\n"
        f"architectures: {{main: {{parallel: [{region}, {region}]}}}}"
    )

    def evenly(copies):
        each, more = divmod(copies, 10)
        return 1 - (1 - 0.1**each) ** (10 - more) * (1 - 0.1 ** (each + 1)) ** more

    result = specgen.optimize(spec, budget=53).architectures["main"]
    assert result.proven
    assert result.best.unavailability == pytest.approx(min(evenly(n) * evenly(53 - n) for n in range(13, 41)))


def test_a_search_that_runs_out_of_effort_says_so(cli, write):
    run = cli("optimize", write(ZONES), "--effort", 2)
    assert "This is not proven" in run.out
    assert not specgen.optimize(specgen.loads(ZONES), effort=2).architectures["a"].proven


def test_an_option_that_cannot_be_evaluated_is_reported():
    spec = spec_of("""
        components: {a: {availability: 99%}}
        architectures: {main: {choose: [a, {replicas: 2, of: a, failover: {mode: cluster, time: 1s}}]}}
    """)
    (warning,) = specgen.optimize(spec).warnings
    assert "were left out, because the cost of this failover depends on how often" in warning.text


def test_the_api_gives_the_commands_json(cli, write):
    run = cli("optimize", write(ZONES), "--format", "json", "--budget", "24k")
    assert json.loads(run.out) == specgen.optimize(specgen.load("spec.yaml"), budget=24000).to_dict()


@pytest.mark.parametrize("flags", [["--budget", "lots"], ["--effort", "0"], ["--architecture", "b"]])
def test_bad_arguments_are_refused(cli, write, flags):
    assert cli("optimize", write(ZONES), *flags).status == 2


def test_the_written_spec_passes_and_keeps_its_comments(cli, write):
    write((ROOT / "examples" / "choices.yaml").read_text("utf-8"))
    assert cli("optimize", "spec.yaml", "-o", "best.yaml").status == 0
    assert cli("check", "--strict", "best.yaml").status == 0
    assert "replicas: {choose: [3, 4, 2, 6]}" in Path("best.yaml").read_text("utf-8")
    assert "cost: 3000   # drills" in Path("best.yaml").read_text("utf-8")


@pytest.mark.parametrize("text", [CASES[0]["spec"], *(json.dumps(random_choices(seed)) for seed in range(6))])
def test_the_written_spec_states_the_best_design(cli, write, text):
    run = cli("optimize", write(text), "--budget", 170, "-o", "best.yaml", "--format", "json")
    (found,) = json.loads(run.out)["architectures"].values()
    (written,) = specgen.optimize(specgen.load("best.yaml"), effort=1).architectures.values()
    assert figures(written.stated) == (found["best"]["cost"], found["best"]["unavailability"])


def test_includes_follow_the_written_spec_but_are_not_rewritten(cli, write):
    write(
        "components: {a: {availability: 99%}}\nblocks: {b: {replicas: {choose: [1, 2]}, of: a}}", "parts.yaml"
    )
    head = "target: 99.9%\ninclude: parts.yaml\narchitectures:\n  main: "
    assert (
        cli("optimize", write(head + "{choose: [a, {replicas: 2, of: a}]}"), "-o", "out/best.yaml").status
        == 0
    )
    assert cli("check", "out/best.yaml").status == 0
    run = cli("optimize", write(head + "b"), "-o", "other.yaml")
    assert (run.status, "in an included file" in run.err, Path("other.yaml").exists()) == (2, True, False)


def test_nothing_is_written_where_no_design_passes(cli, write):
    assert cli("optimize", write(CASES[3]["spec"]), "-o", "best.yaml").status == 2
    assert not Path("best.yaml").exists()
