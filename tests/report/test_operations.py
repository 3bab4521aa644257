"""Incidents, maintenance, detection and ride-through in the document, against values worked out by hand."""

import math
import re

import pytest
import yaml
from references.calculator import check_html, check_markdown
from support import ROOT, few
from support.documents import SMALL, document_of

from specgen.report import templating

CASES = yaml.safe_load((ROOT / "tests/references/operations.yaml").read_text("utf-8"))
SPECS = {case["name"]: case["spec"] for case in CASES if "expect" in case}
OPERATED = """
    target: 99.9%
    components:
      db: {mtbf: 1y, mttr: 1h}
      web: {mtbf: 1y, mttr: 1h}
      gateway: {availability: 100%}
    incidents:
      bad-deploy: {rate: 6 per year, phases: {detect: 10min, roll back: 5min}, impact: 20%}
    maintenance:
      patching: {of: db, every: 730h, takes: 20min, switchover: 30s}
      rollout: {of: web, every: 730h, takes: 1min}
      restart: {of: gateway, every: 730h, takes: 2min}
      upgrade: {of: db, every: 1y, takes: 2h, at_once: all, excluded: "announced <b>ahead</b>"}
    architectures:
      main:
        series:
          - gateway
          - bad-deploy
          - {name: web tier, replicas: 3, of: web}
          - name: database
            replicas: 2
            of: db
            ride_through: 10s
            failover: {mode: active-standby, detection_time: 30min, time: 1min}
"""


@pytest.fixture(autouse=True)
def plain_formulas(monkeypatch):
    monkeypatch.setattr(templating, "_MATH_BUDGET", -1)


def result_of(markdown, name):
    number, power = re.search(rf"\n{name} [=≈] .* = ([\d.]+)(?:×10\^\(−(\d+)\))?( h)?\n", markdown).group(
        1, 2
    )
    return float(number) / 10 ** int(power or 0)


@pytest.mark.parametrize("name", few(6, SPECS))
def test_each_new_equation_adds_up_and_comes_near_the_model(name):
    document = document_of(SPECS[name])
    markdown = document.text("markdown")
    assert check_markdown(markdown) == check_html(document.text("html")) == check_html(document.text("pdf"))
    steps = [step for step in markdown.split("\n#### ") if "one failure can hit several" not in step]
    assert not [step for step in steps if "**closed form" in step or "for which one run" in step]


def test_an_incident_is_broken_down_by_phase():
    markdown = document_of(OPERATED).text("markdown")
    assert "| detect | 6 | 20% | 10 min | 12 min | 67% |" in markdown
    assert "| roll back | 6 | 20% | 5 min | 6 min | 33% |" in markdown
    assert "The costliest phase is “detect”" in markdown


def test_incidents_of_other_designs_are_not_added_to_those_of_the_proposed_one():
    text = """
        proposed: canary
        incidents: {old: {rate: 8 per year, duration: 1h}, new: {rate: 2 per year, duration: 1h}}
        architectures: {today: old, canary: new}
    """
    markdown = document_of(text).text("markdown")
    assert "the incidents of canary cost the average user 2 h a year" in markdown
    assert "| new | 2 | 100% | 1 h | 2 h | 100% |\n| old | 8 | 100% | 1 h | 8 h |  |" in markdown


def test_each_task_says_what_it_costs_and_whether_it_leaves_a_spare():
    markdown = document_of(OPERATED).text("markdown")
    # Twelve switchovers of 30 s less 10 s, and 8 h a year with no spare for a member that is down 1 h a year.
    assert (
        "| patching | 2 steps of 20 min, every 30.4 days | leaves no spare in database | 4.05 min |"
        in markdown
    )
    assert "| rollout | 3 steps of 1 min, every 30.4 days | leaves a spare | <1 ms |" in markdown.replace(
        "\\", ""
    )
    assert "| restart | 2 min, every 30.4 days | stops the service | 24 min |" in markdown
    assert "| restart (maintenance) | 1 | 24 min |" in markdown
    assert re.search(r"\| Architecture \|.*\| Maintenance \| Total \|", markdown)
    assert result_of(markdown, "U_switch") == pytest.approx(20 / 3600 / 730, rel=1e-3)


def test_an_excluded_task_is_on_page_one_and_listed_with_its_reason():
    document = document_of(OPERATED)
    assert (
        "Users also lose 2 h a year to maintenance that the spec excludes"
        in document.text("markdown").partition("\n## ")[0]
    )
    assert "announced &lt;b&gt;ahead&lt;/b&gt;" in document.text("html")


def test_a_restore_after_a_task_is_not_taken_for_one_more_step():
    text = """
        components: {db: {mtbf: 1y, mttr: 1h}}
        maintenance: {upgrade: {of: db, every: 1y, takes: 30min, at_once: all}}
        architectures: {main: {replicas: 2, of: db, restore_time: 30min}}
    """
    assert "(j · t + R)/(P) = (1 · 0.5 h + 0.5 h)/(8760 h)" in document_of(text).text("markdown")


def test_detection_ends_early_for_a_member_that_is_back_sooner():
    markdown = document_of(OPERATED).text("markdown")
    assert result_of(markdown, "d") == pytest.approx(math.exp(-0.5), rel=1e-3)
    assert result_of(markdown, "W") == pytest.approx(1 - math.exp(-0.5), rel=1e-3)
    assert "**closed form" not in markdown


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_a_small_spec_shows_none_of_it(form):
    text = document_of(SMALL).text(form).partition("</style>")[2 if form == "html" else 0]
    assert not re.search(
        "incident|maintenance|ride-through|journey|scenario", text.partition("Not modelled")[0], re.I
    )
