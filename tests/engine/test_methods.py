"""The choice between formulas and sampling, and what sampling promises."""

import json
import os
import re
import subprocess
import sys

import pytest
import yaml
from support import FLAGSHIP, ROOT, design_of, results_of, seeds, spec_of
from support.nested_designs import nested_design
from support.regional_services import service_design
from support.shared_designs import loaded, operated_design

import specgen
from specgen.analysis import effort
from specgen.analysis.failure_modes import failure_modes
from specgen.cli import console
from specgen.engine import sampled_model
from specgen.engine.findings import causes
from specgen.engine.formulas.model import FormulaModel
from specgen.engine.formulas.scope import NeedsSampling
from specgen.engine.methods import solve
from specgen.simulation.simulator import simulate_architecture
from specgen.spec.types import Figures
from specgen.support import limits
from specgen.support.activity import doing
from specgen.support.formats import Rough

TWO_REGIONS = ROOT / "examples" / "two-regions.yaml"
PARTS = """
components:
  db: {mtbf: 1000h, mttr: 1h}
  poor: {mtbf: 20h, mttr: 1h}
  zone-a: &zone {mtbf: 60d, mttr: 2h}
  zone-b: *zone
blocks:
  store: {replicas: 2, of: db, across: [zone-a, zone-b], failover: {mode: active-standby, time: 1min}}
"""
PATCH = "{patch: {of: db, every: 30d, takes: 10min}}"


def text_with(body, tasks="{}"):
    return f"{PARTS}maintenance: {tasks}\narchitectures:\n  it: {body}\n"


@pytest.mark.parametrize(
    ("body", "tasks", "method"),
    [
        ("{replicas: 3, of: db, across: [zone-a, zone-b]}", "{}", "exact"),
        ("{replicas: 12, of: db, spares: 1}", PATCH, "exact"),
        ("store", PATCH, "approximate"),
        ("{replicas: 2, of: db, restore_time: 1h}", "{}", "approximate"),
    ],
)
def test_the_formulas_serve_simple_designs(body, tasks, method):
    found = specgen.evaluate(spec_of(text_with(body, tasks))).architectures["it"]
    assert (found.method, found.precision) == (method, None)


@pytest.mark.parametrize(
    ("body", "tasks", "reason"),
    [
        ("{replicas: 13, of: db, spares: 1}", PATCH, "over 12 replicas"),
        ("{replicas: 2, of: db, restore_time: 1h}", PATCH, "maintenance meets a restore"),
        ("{parallel: [db, poor], repair: 1}", PATCH, "limited repair crews"),
        ("{replicas: 2, of: db, restore_time: 1h, ride_through: 1min}", "{}", "hides part of a restore"),
        ("{parallel: [store, zone-a]}", "{}", "share a failure with their spares"),
        ("{replicas: 2, of: poor, restore_time: 1h}", "{}", "'poor' is down for over 2%"),
    ],
)
def test_the_rest_is_sampled_and_refused_by_the_formulas(cli, write, body, tasks, reason):
    path = write(text_with(body, tasks))
    found = json.loads(cli("evaluate", path, "--format", "json").out)["architectures"]["it"]
    assert found["method"] == "sampled" and 0 < found["precision"] <= 0.02
    for command in ("evaluate", "check", "explain", "report"):
        refusal = cli(command, path, "--method", "formulas")
        assert refusal.status == 2
        assert re.search(rf"spec.yaml:10:\d+: .*'it' cannot be calculated.*{reason}.*'auto'", refusal.err)


@pytest.mark.parametrize("limit", ["PHASED_TREE_NODES", "PHASED_DIAGRAM_NODES"])
def test_a_design_that_outgrows_the_budget_is_sampled_to_the_same_figures(monkeypatch, limit):
    spec = specgen.load(FLAGSHIP)
    calculated = solve(design_of(spec, "two-regions"))
    monkeypatch.setattr(limits, limit, 200)
    sampled = solve(design_of(spec, "two-regions"))
    assert (calculated.method, sampled.method) == ("approximate", "sampled")
    assert sampled.top[::2] == pytest.approx(calculated.top[::2], rel=0.04)


def test_an_unknown_method_is_refused():
    with pytest.raises(specgen.UsageError, match="'auto', 'formulas' and 'sampling'"):
        specgen.evaluate(spec_of(text_with("db")), method="guessing")


@pytest.mark.parametrize("first", [50 * each for each in seeds(1)])
def test_wherever_the_formulas_serve_the_figures_and_their_causes_are_within_five_percent(first):
    served = 0
    for number in range(first, first + 50):
        spec = loaded(nested_design(number))
        try:
            calculated = FormulaModel(design_of(spec))
        except NeedsSampling:
            continue
        served += 1
        sampled = solve(design_of(spec), "sampling")
        tolerance = 0.04 if calculated.method == "exact" else 0.05 + sampled.precision
        assert calculated.top[::2] == pytest.approx(sampled.top[::2], rel=tolerance, abs=0), number
        split, played = (causes(each.stages()) for each in (calculated, sampled))
        assert split == pytest.approx(played, abs=(tolerance + 0.03) * sampled.top.down), number
    assert served > 20


def with_certain_failovers(part):
    """The table takes each failover to hit the user and to succeed, and no repair to end during it."""
    if isinstance(part, list):
        return list(map(with_certain_failovers, part))
    if not isinstance(part, dict):
        return part
    if "mttr" in part:
        return {"mtbf": "100y", "mttr": "100h"}
    if "mode" in part:
        return {"mode": "active-standby" if "active" in part["mode"] else "cluster", "time": part["time"]}
    return {key: with_certain_failovers(value) for key, value in part.items() if key != "ride_through"}


@pytest.mark.parametrize("number", seeds(15))
def test_the_downtime_is_never_less_than_the_failure_modes_imply(number):
    spec = loaded(with_certain_failovers(operated_design(number)) | {"maintenance": {}})
    modes = failure_modes(design_of(spec)).worst_first
    implied = sum(mode.criticality for mode in modes if mode.effect in ("outage", "interruption"))
    # The table adds its rows up, where waits that overlap count once, and sampling has its own error.
    assert solve(design_of(spec)).top.down >= 0.95 * implied


@pytest.mark.parametrize("size", [2, 20])
def test_nobody_is_served_by_a_standby_that_is_itself_failing_over(size):
    """The standbys wait for 30 minutes at each failure of their zone, and the only active member is gone."""
    found = specgen.evaluate(
        spec_of(f"""
            components:
              gone: {{availability: 0%}}
              zone: {{mtbf: 1y, mttr: 1h}}
              db: {{availability: 100%}}
            architectures:
              it:
                parallel:
                  - gone
                  - replicas: {size}
                    of: {{parallel: [{{series: [db], depends_on: zone}}, db],
                         failover: {{mode: cluster, time: 30min}}}}
                failover: {{mode: active-standby, time: 10s}}
        """)
    ).architectures["it"]
    assert found.downtime_minutes_per_year == pytest.approx(30, rel=0.02)


def reordered(item):
    """Return the same spec with its definitions, and the keys of each, the other way round."""
    if isinstance(item, dict):
        return {key: reordered(item[key]) for key in reversed(item)}
    return list(map(reordered, item)) if isinstance(item, list) else item


def test_no_digit_depends_on_how_the_file_is_written():
    design = yaml.safe_load(TWO_REGIONS.read_text("utf-8"))
    name = design["proposed"]
    other = reordered(design) | {"title": "Another title"}
    other["architectures"] = {"added": "dns", name: other["architectures"][name]}
    first, second = (solve(design_of(spec, name)) for spec in map(loaded, (design, other)))
    assert first.method == "sampled"
    assert (first.top, first.precision) == (second.top, second.precision)
    assert {key: each.top for key, each in first.journeys.items()} == {
        key: each.top for key, each in second.journeys.items()
    }


def test_sampled_figures_show_two_digits_and_say_how_precise_they_are(cli, write):
    path = write(json.dumps(service_design(1) | {"target": "99%"}))
    assert re.search(
        r"\(sampled, downtime ±[\d.]+%\) against.* with \d\.?\d? \w+ of downtime", cli("check", path).out
    )
    assert re.search(r"method: +sampled, downtime ±", cli("evaluate", path).out)


def test_running_out_of_effort_is_a_warning(monkeypatch):
    monkeypatch.setattr(sampled_model, "PRECISION", 0.001)
    monkeypatch.setattr(sampled_model, "_EFFORT", 1)
    (warning,) = specgen.evaluate(spec_of(text_with("{series: [store, poor]}")), method="sampling").warnings
    assert "limit of effort" in warning.text


def test_what_is_never_down_or_never_up_needs_no_histories():
    text = "components: {a: {availability: 100%}, b: {availability: 0%}}\narchitectures: {up: a, down: b}"
    found = specgen.explain(spec_of(text), method="sampling").to_dict()["architectures"]
    assert [(each["unavailability"], each["precision"]) for each in found.values()] == [(0, 0), (1, 0)]


def test_an_availability_alone_can_be_sampled_but_gives_no_outages():
    text = "components: {sla: {availability: 99.9%}}\narchitectures: {it: {replicas: 2, of: sla}}"
    found = specgen.evaluate(spec_of(text), method="sampling").architectures["it"]
    assert (found.unavailability, found.outages_per_year) == (pytest.approx(1e-6, rel=0.03), None)
    with pytest.raises(specgen.SpecError, match="depends on how often 'sla' fails"):
        specgen.evaluate(spec_of(text.replace("of: sla", "of: sla, restore_time: 1h")), method="sampling")


def test_figures_that_defeat_sampling_are_calculated_with_a_warning():
    text = """
        components: {flicker: {mtbf: 1s, mttr: 1s}, slow: {mtbf: 100y, mttr: 1y}}
        architectures: {it: {parallel: [flicker, slow], restore_time: 30d}}
    """
    result = specgen.evaluate(spec_of(text))
    assert result.architectures["it"].method == "approximate"
    assert re.search(
        "cannot be sampled.*calculated instead, and may be well over 5% off", result.warnings[0].text
    )


def test_two_failovers_in_a_row_outlast_a_ride_through_that_hides_each_one():
    found = results_of("""
        components: {node: {mtbf: 2000h, mttr: 30min}}
        architectures:
          it: {replicas: 6, of: node, failover: {mode: cluster, time: 3min}, ride_through: 5min}
    """)["it"]
    # The second must come two to three minutes after the first, and users then wait half a minute on average.
    an_hour = 6 / 2000 * 5 / 2000 / 60
    assert found.outages_per_year == pytest.approx(an_hour * 8760, rel=0.05)
    assert found.unavailability == pytest.approx(an_hour / 120, rel=0.05)


def test_a_lone_failover_that_is_hidden_needs_no_sampling():
    found = results_of("""
        components: {a: {mtbf: 1000h, mttr: 1h}, b: {availability: 100%}}
        architectures:
          it: {parallel: [a, b], failover: {mode: active-standby, time: 10s}, ride_through: 30s}
    """)["it"]
    assert (found.method, found.unavailability) == ("approximate", 0)


def test_a_what_if_takes_figures_that_were_worked_out_from_sampled_ones():
    spec = spec_of("{components: {a: {mtbf: 999h, mttr: 1h}}, architectures: {main: a}}")
    changed = {spec.components["a"]: Figures(Rough(0.002), Rough(998.0), Rough(2.0))}
    assert solve(design_of(spec), "sampling").what_if(changed).down == pytest.approx(0.002, rel=0.03)


def test_no_decision_diagram_keeps_its_threads():
    script = (
        "import os, specgen; kept = [specgen.explain(specgen.load('examples/shop.yaml')) for _ in range(2)];"
        "kept.append(specgen.explain(specgen.load('examples/disaster-recovery.yaml')));"
        "print(len(os.listdir('/proc/self/task')))"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert int(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)) < 10


def test_slow_work_shows_on_a_terminal_and_is_wiped_away(capsys, monkeypatch):
    monkeypatch.setattr(console, "_PATIENCE_SECONDS", 0.0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = ""
    with doing("sampling 'it'"), console.working():
        while "sampling 'it'… 0 s" not in shown:
            shown += capsys.readouterr().err
    assert capsys.readouterr().err.endswith(" \r")


def test_the_export_of_a_sampled_design_says_what_it_simplified(cli, write):
    tree = cli("export", write(text_with("{replicas: 2, of: db, restore_time: 1h}", PATCH))).out
    assert "This design is sampled" in tree and "The steps of maintenance are left out: 'patch'" in tree
    assert "further downtime that sampling found" in tree


def test_a_second_opinion_compares_outages_and_says_how_independent_it_is():
    spec = spec_of(text_with("{replicas: 2, of: poor, restore_time: 1h}"))
    found = specgen.simulate(spec).architectures["it"]
    assert found.agrees and "checks how the engine steered" in found.note
    doubled = simulate_architecture(spec, "it", found.evaluator, outages_per_year=2 * found.outages_per_year)
    assert doubled.agrees is False and "number of outages" in doubled.note


def test_findings_do_not_depend_on_which_design_is_proposed(monkeypatch):
    """The budget is cut until it decides how many changes are tried."""
    monkeypatch.setattr(
        effort, "_BUDGET", {work: each._replace(cells=0) for work, each in effort._BUDGET.items()}
    )
    body = "{series: [store, {replicas: 2, of: poor}, {replicas: 3, of: db}]}"
    text = f"target: 99.999%{text_with(body)}  other: db\n"
    first, second = (
        specgen.explain(spec_of(f"proposed: {name}\n{text}")).to_dict()["architectures"]
        for name in ("it", "other")
    )
    assert first == second and first["it"]["improvements_not_tried"]
