"""A design that can fail is never shown as perfect, however small its downtime."""

import json
import re
import sys
from textwrap import dedent

import pytest
from references.calculator import parsed
from support import few
from support.documents import document_of

import specgen
from specgen.support import formats
from specgen.wording.explanation import explain

PERFECTION = re.compile(
    r"(?<![\d.])100% of (the time|months)|\| 100% \| 0 s|∞|no downtime|none of the|\b(inf|nan)\b"
)
REPLICAS = [76, 77, 80]  # of 99.99%, which gives 1e-304, the smallest normal float, and less


def farm(replicas, target="100%"):
    return f"""
        target: {target}
        proposed: farm
        downtime_cost: 1000
        components:
          node: {{availability: 99.99%, mttr: {{value: 1h, low: 30min, high: 2h}}}}
        blocks:
          pool: {{replicas: {replicas}, of: node}}
        architectures:
          farm: {{series: [pool]}}
          larger: {{replicas: {replicas}, of: node, repair: {replicas - 1}}}
          single: node
    """


@pytest.mark.parametrize("tiny", [1e-301, sys.float_info.min, 5e-324])
def test_a_figure_at_the_end_of_floating_point_is_written_as_a_bound(tiny):
    cells = formats.metric_cells(tiny, 0.0, None, None, None)
    assert cells == [">99.9999999999%", ">300", "<1 ms", "<10⁻²⁸⁰", ">10²⁸⁰ years", "–"]
    assert formats.share(0.5 / tiny) in (">10²⁸⁰%", "–")


@pytest.mark.parametrize("replicas", few(1, reversed(REPLICAS)))
def test_no_output_calls_it_perfect_and_it_misses_a_target_of_100_percent(replicas, cli, write):
    path = write(farm(replicas))
    result = json.loads(cli("evaluate", path, "--format", "json").out)["architectures"]["farm"]
    assert result["nines"] > 300 and result["blocks"]["pool"]["nines"] > 300
    assert cli("check", path).status == 1
    document = document_of(farm(replicas))
    page = " ".join(parsed(document.text("html")).find("body").itertext())
    assert "more than 300 nines" in page and "✗ farm misses its target of 100%" in " ".join(page.split())
    assert re.search(r"pool +>99\.9+% +>300 +<1 ms", cli("evaluate", path).out)
    outputs = [cli(command, path).out for command in ("evaluate", "explain", "check")]
    for text in (page, document.text("markdown"), *outputs):
        assert not PERFECTION.search(text)


@pytest.mark.parametrize("replicas", [70, *REPLICAS])
def test_no_change_is_said_to_make_it_perfect(replicas):
    changes = explain(specgen.loads(dedent(farm(replicas)))).architectures["farm"].improvements.changes
    assert not [each for each in changes if not each.unavailability or each.passes]


@pytest.mark.parametrize("replicas", [6, *REPLICAS])
def test_its_chance_of_missing_a_month_is_not_zero(replicas):
    markdown = document_of(farm(replicas, "99.9%")).text("markdown")
    assert not re.search(r"\bis 0%|\| 0% \||in 100% of months", markdown)


def test_a_design_that_cannot_fail_is_still_shown_as_perfect(cli, write):
    text = "target: 100%\ncomponents: {a: {availability: 100%}}\narchitectures: {main: a}"
    assert re.search(r"main +100% +∞ +0 s", cli("evaluate", write(text)).out)
    assert "✓ main meets its target of 100%. It is available 100% of the time" in document_of(text).text(
        "markdown"
    )
