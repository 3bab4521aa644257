"""Which sections the document has, and in what order."""

import re
from pathlib import Path

import pytest
from references.calculator import parsed, with_class
from support import FLAGSHIP, ROOT
from support.documents import SMALL, document_of

import specgen
from specgen.engine.results import compile_all
from specgen.report.figures.diagrams import diagrams
from specgen.report.sections import assembly
from specgen.report.view import Section


def headings(page):
    if page.startswith("# "):
        return re.findall(r"^## (\w+)\. (.*?)(?: \(proposed\))?$", page, re.MULTILINE)
    labels = [each.get("data-label") for each in parsed(page).iter("h2") if each.get("data-label")]
    return [tuple(label.split(None, 1)) for label in labels]


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_what_decides_comes_first_and_the_derivations_last(form):
    page = document_of(FLAGSHIP).text(form)
    titles = ["Comparison", "Risks", "Recommendation", "Incidents", "Three zones", "One zone", "Two regions"]
    titles += ["Components", "Inputs and their sources", "Method and limits", "Derivations"]
    assert headings(page) == list(zip("1234567ABCD", titles, strict=True))
    assert not re.search("<math|```math", page.rpartition("Derivations")[0])


def test_a_shared_block_is_derived_once_and_each_design_links_to_that():
    root = parsed(document_of(FLAGSHIP).text("html"))
    assert [step.find("h4").text for step in with_class(root, "step")].count("database") == 1
    first, second = (link.get("href") for link in root.iter("a") if link.text == "database")
    assert first == second and root.find(f".//*[@id='{first[1:]}']//h4").text == "database"


def test_every_format_has_the_same_sections_for_every_design():
    document = document_of(FLAGSHIP)
    counts = [document.text(form).count("Failure modes and effects") for form in ("pdf", "html", "markdown")]
    assert counts == [3, 3, 3]


def test_a_section_with_nothing_to_say_is_left_out():
    page = document_of("components: {a: {availability: 100%}}\narchitectures: {main: a}").text("html")
    assert not {"Risks", "Recommendation", "Warnings"} & {title for _, title in headings(page)}
    root = parsed(page)
    assert {link.get("href") for link in root.iter("a")} <= {f"#{each.get('id')}" for each in root.iter()}


def test_the_recommendation_turns_down_a_design_that_misses_and_names_one_that_meets():
    text = SMALL.replace("target: 99.9%", "target: 99.99%\n    proposed: one") + "      one: node"
    assert (
        "Do not approve one as it stands, because it misses its target. Of the other designs, 'main' meets"
        in document_of(text).text("markdown")
    )


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_a_new_section_needs_one_function_and_one_template(form, write, monkeypatch):
    added = (lambda subject: Section("staffing", "Staffing", "Two <on> call."), *assembly._SECTIONS)
    monkeypatch.setattr(assembly, "_SECTIONS", added)
    write(
        '{% import "show.jinja" as show with context %}{{ show.paragraph(section.content) }}',
        "own/staffing.jinja",
    )
    write("", "own/extra.css")
    page = specgen.render(specgen.load(write(SMALL)), form, templates="own").decode()
    assert headings(page)[:2] == [("1", "Staffing"), ("2", "Results")]
    assert ("Two &lt;on&gt; call." if form == "html" else r"Two \<on\> call.") in page


def test_a_template_that_lists_the_parts_by_itself_keeps_its_numbers_and_loses_nothing(write):
    parts = ["summary", "contents", "comparison", "architecture", "appendix"]
    includes = [f'{{% include "{name}.html" %}}' for name in parts]
    includes[3] = f"{{% for architecture in report.architectures %}}{includes[3]}{{% endfor %}}"
    page = specgen.render(
        specgen.load(write(SMALL)), templates=Path(write("".join(includes), "own/report.html")).parent
    ).decode()
    assert [number for number, _ in headings(page)] == list("12ABCD")
    assert all(words in page for words in ("What to change", "ways to go down", "<math"))
    root = parsed(page)
    assert {link.get("href") for link in root.iter("a")} <= {f"#{each.get('id')}" for each in root.iter()}


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_open_questions_make_page_one_a_draft_with_no_tick(form):
    spec = "target: 99%\ncomponents: {a: {mtbf: 1y, mttr: 1h}}\narchitectures: {main: a}\n"
    settled, draft = (document_of(spec + more).text(form) for more in ("", "open_questions: [Is <a> real?]"))
    assert "✓" in settled and "This is a draft" not in settled
    assert "✓" not in draft and "This is a draft" in draft and "<a> real" not in draft


def test_page_one_tells_users_who_lose_the_service_from_those_who_wait():
    text = document_of(ROOT / "examples/partitions.yaml").text("markdown")
    assert "6.25% of users lose the service, and users wait 10 s for a recovery." in " ".join(text.split())
    assert "measured by the count of requests" in text


def test_a_weakest_cut_names_what_its_links_share():
    (figure,), _ = diagrams(compile_all(specgen.load(ROOT / "examples/backbone.yaml"))["ring"])
    assert figure.legend.endswith("The loss of 'duct' takes more than one of them.")
