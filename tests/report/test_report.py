"""What the document says, and that users' text stays text in it."""

import contextlib
import hashlib
import json
import random
import re
from decimal import Decimal
from pathlib import Path

import pytest
import yaml
from markdown_it import MarkdownIt
from references.calculator import parsed, with_class
from support import FLAGSHIP, ROOT, seeds, spec_of
from support.documents import SMALL, document_of
from support.generated import Generator

import specgen
from specgen.report.document import Document
from specgen.simulation.simulator import SimulationResult
from specgen.spec.types import Target
from specgen.support import formats
from specgen.wording.explanation import explain

HOSTILE = [
    "<script>alert(1)</script>",
    "{{ 7*7 }} {% raw %}",
    "a_b & $c$ *d* `e`",
    "x | y",
    '"]--> </style></svg><img src=x>',
    "# [link](file:///etc/passwd)",
    "n" * 200,
]


def hostile_spec(text):
    names = [text, f"{text} 2", f"{text} 3"]
    uncertain = {"value": "4000h", "low": "2000h", "high": "8000h"}
    group = {"replicas": 2, "of": text, "across": names[1], "failover": {"mode": "cluster", "time": "1min"}}
    return json.dumps(
        {
            **dict.fromkeys(("title", "authors", "date", "status", "currency", "proposed"), text),
            "target": "99.999%",
            "components": {
                name: {"mtbf": uncertain, "mttr": "4h", "title": text, "source": text, "cost": 1}
                for name in names
            },
            "architectures": {
                text: {"series": [names[2], {"name": f"{text} 4", **group}]},
                "other": names[1],
            },
        }
    )


def words_of(element):
    return " ".join("".join(element.itertext()).split())


def tags_of(html):
    return {element.tag for element in parsed(html).iter()}


def as_web_page(markdown):
    return MarkdownIt("commonmark").enable("table").render(markdown)


@pytest.mark.parametrize("text", HOSTILE, ids=lambda text: text[:12])
def test_users_text_stays_text(text):
    document, harmless = document_of(hostile_spec(text)), document_of(hostile_spec("plain"))
    html = document.text("html")
    root = parsed(html)
    assert tags_of(html) == tags_of(harmless.text("html"))
    assert words_of(root.find(".//h1")) == text
    assert text in [words_of(cell) for cell in root.iter("td")]

    markdown = document.text("markdown")
    page, harmless_page = as_web_page(markdown), as_web_page(harmless.text("markdown"))
    assert tags_of(page) - {"span"} == tags_of(harmless_page)
    assert page.count("<td") == harmless_page.count("<td")
    assert page.count("<code") == harmless_page.count("<code")
    assert text in [words_of(cell) for cell in parsed(page).iter("td")]
    assert "$c$" not in re.sub(r"\\(.)", r"\1", markdown)
    for chart in re.findall("```mermaid\n(.*?)```", markdown, re.DOTALL):
        for label in re.findall(r'\["(.*)"\]', chart):
            assert not set('<>"$`|*_[]{}&') & set(label.replace("<br>", ""))


def described(description):
    return document_of(
        json.dumps(
            {
                "description": description,
                "components": {"a": {"availability": "99%"}},
                "architectures": {"main": "a"},
            }
        )
    )


def test_a_description_is_markdown_with_no_html_and_no_images():
    document = described(
        "**Bold** <b onclick=x>raw</b> ![logo](https://example.com/logo.png) [file](file:///etc/passwd)\n\n"
        "[run](javascript:alert(1)) [near](../secret.txt) $x$\n\n# Heading\n\n```\nunclosed"
    )
    for page in (document.text("html"), as_web_page(document.text("markdown"))):
        root = parsed(page)
        assert "Bold" in [words_of(each) for each in root.iter("strong")]
        assert "<b onclick=x>raw</b>" in words_of(root)
        assert not {"img", "b"} & tags_of(page)
        assert {link.get("href") for link in root.iter("a") if link.get("href")[0] != "#"} == {
            "https://example.com/logo.png"
        }
        assert len(list(root.iter("h1"))) == 1
        assert any("Method and limits" in words_of(each) for each in root.iter("h2"))


def test_the_html_needs_no_other_file_and_every_link_lands():
    html = document_of(FLAGSHIP).text("html")
    root = parsed(html)
    assert not {"script", "link", "img", "iframe"} & tags_of(html)
    assert all(url.startswith("data:") for url in re.findall(r"url\((.*?)\)", html))
    targets = {f"#{element.get('id')}" for element in root.iter()}
    assert {link.get("href") for link in root.iter("a")} <= targets


def test_every_figure_and_equation_has_a_text_alternative():
    root = parsed(document_of(FLAGSHIP).text("html"))
    figures = [
        *with_class(root, "drawing"),
        *with_class(root, "curve"),
        *with_class(root, "chart"),
        *with_class(root, "formula"),
    ]
    assert len(figures) > 50
    assert all(figure.get("role") and figure.get("aria-label") for figure in figures)
    diagram = figures[0].get("aria-label")
    assert re.search(r"dns \([^)]*single point of failure", diagram)
    assert "4 of 6 needed; active-active, 10 s; across zone-a, zone-b, zone-c) 6 copies of [web" in diagram


def summary_of(text):
    return words_of(parsed(document_of(text).text("html")).find(".//section"))


def test_page_one_gives_the_verdict_and_the_budget_left():
    text = "target: 99.9%\ncomponents: {a: {availability: 99.95%}}\narchitectures: {main: a}"
    assert "✓ main meets its target of 99.9%" in summary_of(text)
    assert "4.38 h of downtime a year where the target allows 8.76 h" in summary_of(text)
    assert "✗ main misses its target of 99.9%" in summary_of(text.replace("99.95%", "99.8%"))
    assert "✓" not in summary_of(text.replace("target: 99.9%", ""))


def test_with_no_proposal_one_miss_fails_the_document_as_it_does_the_gate():
    assert "✗ 1 of 2 architectures misses its target." in summary_of(
        SMALL.replace("99.9%", "99.99%") + "      one: node"
    )


def test_a_design_that_is_too_risky_does_not_pass():
    text = "target: 99.8%\nmax_miss_probability: 5%\n"
    text += "components: {a: {mtbf: 4000h, mttr: 4h}}\narchitectures: {main: a}"
    assert "✗ main meets its target of 99.8% on average, but is too likely to miss it" in summary_of(text)
    assert "✓ main meets" in summary_of(text.replace("5%", "50%"))


FALLBACK_IN_THE_SAME_ZONE = """
    target: 99.9%
    components: {zone-a: &zone {mtbf: 30d, mttr: 4h}, zone-b: *zone, db: {mtbf: 1y, mttr: 1h}}
    architectures:
      main:
        parallel:
          - zone-a
          - {replicas: 2, of: db, across: [zone-a, zone-b], failover: {mode: cluster, time: 2h}}
"""


def test_a_fallback_that_waits_on_the_same_failure_misses_and_the_simulation_agrees(cli, write):
    assert cli("report", write(FALLBACK_IN_THE_SAME_ZONE), "--verify", "-o", "out.md").status == 0
    page = Path("out.md").read_text("utf-8")
    assert "✗ main misses its target" in page
    assert "✓ yes" in page and "The simulation disagrees" not in page


def test_page_one_gives_no_tick_to_a_figure_that_the_simulation_disputes():
    spec = spec_of(SMALL)
    higher = SimulationResult(2e-3, (1.9e-3, 2.1e-3), 1000, 100.0, 1e-6, False, None)
    page = Document(explain(spec), simulations={"main": higher}).text("markdown")
    summary = page.partition("## 1.")[0]
    assert re.search("The simulation disagrees: .* which misses the target", summary)
    assert "✓ main" not in summary
    assert "Do not approve main" in page


def test_a_hair_below_the_target_is_nowhere_rounded_up_to_it():
    text = "target: 4 nines\ncomponents: {a: {availability: 99.989999%}}\narchitectures: {main: a}"
    markdown = document_of(text).text("markdown")
    assert not re.search(r"99\.990*%|\b4\.00\b|= 4\b", markdown)
    assert "100.01% of allowed downtime used" in summary_of(text)


def test_no_availability_is_rounded_across_its_target():
    chance = random.Random(0)
    for _ in range(2000):
        allowed = float(f"{chance.choice([1, 5, 9.5129])}e-{chance.randint(2, 8)}")
        down = allowed * (1 + chance.choice([-1, 1]) * 10 ** chance.uniform(-7, -0.1))
        target = Target(allowed, "", None)
        shown = 1 - Decimal(formats.percent(down, target).rstrip("%")) / 100
        assert shown >= Decimal(down) * Decimal("0.999999999")
        assert (shown <= Decimal(repr(allowed))) == (down <= allowed)
        assert 10 ** -float(formats.nines(down)) >= down * (1 - 1e-9)
        assert down <= allowed or formats.downtime(down, target) != formats.budget(down, target)


def test_the_appendix_holds_inputs_defaults_warnings_and_provenance(write):
    path = write(
        """
        defaults: {mttr: 1h}
        components:
          a: {availability: 99.9%, source: the contract}
          spare: {mtbf: 1y, mttr: 2h}
        architectures: {main: a}
        """
    )
    words = words_of(parsed(specgen.render(specgen.load(path)).decode()).find("body"))
    with open(path, "rb") as file:
        assert f"spec.yaml, SHA-256 {hashlib.sha256(file.read()).hexdigest()}" in words
    assert "availability 99.9%; mttr 1h (assumed: the default) the contract" in words
    assert "spec.yaml, line 4: component 'spare' is in no architecture" in words
    assert f"specgen {specgen.__version__}" in words


def test_a_large_architecture_is_broken_down_and_says_what_it_leaves_out():
    text = (ROOT / "examples" / "platform.yaml").read_text("utf-8")
    proposed = specgen.loads(text).proposed  # the other architecture would only double the work
    spec = yaml.safe_load(text)
    spec["architectures"] = {proposed: spec["architectures"][proposed]}
    html = document_of(json.dumps(spec)).text("html")
    diagrams = [figure.find(".//{*}svg") for figure in with_class(parsed(html), "diagram")]
    assert len(diagrams) > 2
    assert all(int(svg.get("width")) <= 660 and int(svg.get("height")) <= 430 for svg in diagrams)
    assert re.search(r"No diagram shows the inside of \d+ blocks", html)
    assert re.search(r"This leaves out \d+ smaller contributors", html)


@pytest.mark.usefixtures("rough_sampling")
@pytest.mark.parametrize("seed", seeds(3))
def test_any_spec_that_evaluates_gets_a_document(seed):
    chance = random.Random(seed)
    while True:
        text = json.dumps(Generator(chance, extreme=0.15).spec())
        with contextlib.suppress(specgen.SpecError):
            specgen.evaluate(specgen.loads(text))
            break
    html = document_of(text).text("html")
    assert not re.search(r"\b(nan|NaN|inf|Infinity)\b", html.partition("<body>")[2])
