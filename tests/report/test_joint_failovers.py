"""The correction for groups that fail over together. The expected values are worked out by hand."""

import pytest
from references.calculator import check_html, check_markdown
from support import ROOT, design_of, spec_of
from support.documents import SMALL, document_of

import specgen
from specgen.engine.methods import solve
from specgen.report.equations.joint_failovers import correction

ZONE_FAILURES = 1 / (60 * 24 + 2)  # an hour


def tier(name, minutes, zones="a, b", mode="active-standby"):
    size = len(zones.split())
    failover = f"{{mode: {mode}, time: {minutes}min}}"
    return f"{{name: {name}, replicas: {size}, of: node, across: [{zones}], failover: {failover}}}"


def design(kind, *members):
    return (
        "components: {a: &zone {mtbf: 60d, mttr: 2h}, b: *zone, c: *zone, node: {mtbf: 2y, mttr: 1h}}\n"
        f"architectures: {{main: {{{kind}: [{', '.join(members)}]}}}}"
    )


THREE_TIERS = design("series", tier("db", 5), tier("cache", 5), tier("queue", 5))
BACKED_UP = design("parallel", tier("db", 10), tier("cache", 4, "a, c"))
RESTORED = "{replicas: 2, of: node, across: [a, b], restore_time: 3h}"


@pytest.mark.parametrize(
    ("text", "name", "minutes"),
    [
        (THREE_TIERS, "O_1", 3 * 5 - 5),
        (design("series", tier("db", 10), tier("cache", 4), tier("queue", 3, "b, a")), "O_1", 4),
        # Either zone hits each tier's user half of the time, and so both tiers a quarter of the time.
        (design("series", *(tier(each, 8, mode="active-active") for each in "xy")), "O_1", 2 * 8 / 4),
        # The hour of the failover overlaps the zone's own outage by 120 · (1 - exp(-1/2)) minutes.
        (design("series", "a", tier("db", 60)), "O_1", 47.2),
    ],
)
def test_the_line_gives_the_minutes_for_each_failure_of_the_zone(text, name, minutes):
    spec = spec_of(text)
    line, corrected = correction(solve(design_of(spec))).step.equations
    assert line.result.name == name
    assert float(line.result.value) == pytest.approx(ZONE_FAILURES * minutes / 60, rel=0.01)
    assert abs(corrected.deviation) < 0.02


def test_an_outage_that_takes_two_zones_is_corrected_once():
    spec = spec_of(design("series", RESTORED, RESTORED))
    line, corrected = correction(solve(design_of(spec))).step.equations
    both_down = 2 * ZONE_FAILURES * (2 * ZONE_FAILURES)  # an hour
    assert float(line.result.value) == pytest.approx(both_down * 3, rel=0.05)
    assert abs(corrected.deviation) < 0.02


def test_a_design_whose_spares_fail_over_together_is_derived_from_its_sample():
    document = document_of(BACKED_UP)
    page = document.text("markdown")
    assert "share a failure with their spares" in page and "#### What sampling finds" in page
    assert check_markdown(page) == check_html(document.text("html")) > 0


def test_the_document_says_why_and_never_shows_a_phase():
    document = document_of(THREE_TIERS)
    page = document.text("markdown")
    findings, _, appendices = page.partition("## A. Components")
    assert "A failure of 'a' hits several parts at once" in findings and "only once" in findings
    assert "#### Correction for groups that fail over together" in appendices
    assert check_markdown(page) == check_html(document.text("html")) > 0
    assert "phase" not in page.lower()


@pytest.mark.parametrize("text", [SMALL, design("series", tier("db", 5), tier("cache", 5, "b, a"))])
def test_there_is_no_correction_where_each_failure_starts_one_failover(text):
    assert "Correction for" not in document_of(text).text("markdown")


def test_the_zone_is_found_among_many_shared_parts_that_fail_more_often():
    spec = specgen.load(ROOT / "examples" / "platform.yaml")
    assert "A failure of 'zone-a' hits" in correction(solve(design_of(spec, spec.proposed))).sentence
