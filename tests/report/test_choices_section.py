"""The document's advice, and its section on the stated choices."""

import re

import pytest
from support import FLAGSHIP, ROOT, spec_of
from support.documents import document_of

import specgen

CHOICES = ROOT / "examples" / "choices.yaml"


def test_the_frontier_is_plotted_with_the_stated_design_and_the_target():
    html = specgen.render(specgen.load(CHOICES)).decode()
    plot = re.search(r'<section id="choices">.*?(<svg.*?</svg>)', html, re.DOTALL)[1]
    level = float(re.search(r'M38 ([\d.]+)H308" stroke="#1b2430"', plot)[1])
    stated, best = ((float(x), float(y)) for x, y in re.findall(r'<circle cx="([\d.]+)" cy="([\d.]+)"', plot))
    assert best[0] < stated[0]  # cheaper
    assert stated[1] < best[1] < level  # both above the target
    assert all(f">{label}<" in plot for label in ("as stated", "cheapest that passes", "target"))


def test_a_spec_without_choices_has_no_such_section():
    assert "Options and their cost" not in document_of(FLAGSHIP).text("markdown")


@pytest.mark.parametrize("kind", ["html", "markdown"])
def test_a_plan_shows_its_edits_and_names_stay_text(kind):
    spec = spec_of("""
        target: 99.99%
        components:
          <b>one: {mtbf: 1000h, mttr: 1h, cost: 1}
          two: {mtbf: 1000h, mttr: 1h, cost: 2}
        blocks:
          <b>tier: {choose: [<b>one, {replicas: 2, of: <b>one}]}
        architectures:
          main: {series: [<b>tier, {replicas: {choose: [1, 2]}, of: two}]}
    """)
    text = specgen.render(spec, kind).decode()
    assert "Together, these 2 changes would meet the target. They cost 3 a year." in text
    assert "move entry 2 first" in text
    assert not re.search(r"(?<!\\)<b>(one|tier)", text)
