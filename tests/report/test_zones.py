"""Advice, warnings and pictures for designs that stand in zones."""

import json

import pytest
import yaml
from support import spec_of
from support.documents import SMALL, document_of, pdf_text

import specgen
from specgen.engine.results import compile_all
from specgen.report.figures.diagrams import diagrams
from specgen.report.sections import placement

ZONES = """
target: 99.99%
components:
  zone-a: &zone {mtbf: 2y, mttr: 3h}
  zone-b: *zone
  zone-c: *zone
  pod: {mtbf: 30d, mttr: 2min, cost: 100}
  db: {mtbf: 1y, mttr: 2h, cost: 500%s}
blocks:
  web: {replicas: 3, of: pod, across: &all [zone-a, zone-b, zone-c]}
architectures:
  main: %s
""".replace("99.99%", "99.99%%")
PINNED = ", depends_on: zone-a"
HOST = """
    components:
      zone-a: &zone {mtbf: 2y, mttr: 3h}
      zone-b: *zone
      node: &node {mtbf: 1y, mttr: 1h}
      index: *node
      vote: *node
      worker: *node
    blocks:
      votes: {replicas: 3, of: vote}
      database: {replicas: 2, of: node, across: [zone-a, zone-b], depends_on: votes,
                 failover: {mode: active-standby, time: 1min}}
      storage: {series: [{name: disks, replicas: 4, of: node, across: [zone-a, zone-b]},
                         {name: catalogue, series: [index], depends_on: zone-a}]}
      jobs: {replicas: 2, of: worker}
    architectures:
      main:
        depends_on: database
        journeys: {push: {series: [storage]}, view: {series: [storage], optional: jobs},
                   build: {series: [storage, jobs]}}
"""


def advice_for(text):
    return specgen.explain(spec_of(text)).to_dict()["architectures"]["main"]


def edited(text, edits):
    content = json.loads(json.dumps(yaml.safe_load(text)))
    for edit in edits:
        holder, (*steps, last) = content, edit["path"]
        for step in steps:
            holder = holder[step]
        if edit["action"] == "remove":
            del holder[last]
        else:
            holder[last] = edit["value"]
    return specgen.evaluate(specgen.loads(json.dumps(content))).architectures


@pytest.mark.parametrize(
    ("pin", "body", "cost"),
    [
        ("", "{replicas: 12, of: pod, need: 10, across: *all}", 300),
        ("", "{replicas: 210, of: pod, need: 200, across: *all}", 9000),
        ("", "{replicas: 12, of: pod, spares: 2, across: [zone-a, zone-b]}", 800),
        (PINNED, "{series: [web, db]}", 500),
        (PINNED, "{series: [web, db]}\n  other: {series: [db]}", 500),
        ("", "{series: [web, {series: [db], depends_on: zone-a}]}", 500),
        (PINNED, "{series: [web, {replicas: 2, of: db}]}", None),
        ("", "{series: [web, {replicas: 2, of: db, depends_on: zone-b}]}", None),
    ],
)
def test_the_first_remedy_survives_the_loss_of_a_zone(pin, body, cost):
    text = ZONES % (pin, body)
    found, before = advice_for(text), specgen.evaluate(spec_of(text))
    change = found["sufficient_changes"][0]
    after = edited(text, change["edits"])
    assert (change["cost"], after["main"].meets_target, after["main"].single_points_of_failure) == (
        cost,
        True,
        (),
    )
    assert after["main"].unavailability == pytest.approx(change["unavailability"])
    assert all(
        after[name] == each
        for name, each in before.architectures.items()
        if name != "main" and not each.blocks
    )
    assert not found["floor"] or found["floor"]["share_of_budget"] < 0.1
    assert not [each for each in before.warnings if each.text.startswith("'zone") and "spare" in each.text]
    edits = [json.dumps(each["edits"]) for each in found["sufficient_changes"]]
    assert len(set(edits)) == len(edits)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("spares: 1", "(3 → 4, still 2 needed)"),
        ("need: 2", "(3 → 4, still 2 needed), assuming that 2 of 3 is for capacity, and not a quorum"),
        ("need: majority", "(3 → 5, then 3 needed)"),
        ("need: 2, failover: {mode: leader, time: 0s}", "(3 → 5, then 3 needed)"),
    ],
)
def test_only_a_majority_or_a_leader_makes_a_quorum(keys, words):
    changes = advice_for(ZONES % ("", f"{{replicas: 3, of: db, {keys}}}"))["improvements"]
    assert next(each for each in changes if each["kind"] == "replica")["description"].endswith(words)


def test_page_one_offers_no_trifles():
    page = document_of(ZONES % ("", "web")).text("markdown").partition("## 1")[0]
    assert (
        "No single change that was tried would save as much as 1% of the downtime that the target allows"
        in page
    )


def test_no_change_is_listed_twice():
    html = document_of(ZONES % (PINNED, "{series: [web, db]}")).text("html")
    assert html.partition('id="recommendation"')[2].count("Add a standby for db") == 1


def test_each_block_is_drawn_once_and_marked_only_where_it_is_weak():
    figures, left_out = diagrams(compile_all(spec_of(HOST))["main"])
    words = [each.alternative for each in figures]
    assert words[0].startswith("what all journeys need") and "database" in words[0] and "storage" in words[0]
    assert [" ".join(words).count(f"copies of [{name}") for name in ("node", "vote", "worker")] == [2, 1, 1]
    assert not left_out
    marked = [shape.text for each in figures for shape in each.drawing.shapes if shape.text.startswith("▲")]
    assert sum("zone-a" in each for each in marked) == 1 and not any("disks" in each for each in marked)


def test_the_placement_view_says_what_each_zone_takes_down():
    table = placement.table(compile_all(spec_of(HOST))["main"].design)
    assert [[f"{cell.text} {cell.note}".strip() for cell in row.cells] for row in table.rows] == [
        ["disks", "1 of 4", "●●", "●●"],
        ["index", "1 of 1", "● goes down", ""],
        ["database", "1 of 2", "● waits 1 min", "○"],
        ["If it is lost", "", "✗ outage", "✓ no interruption"],
    ]
    for form in ("html", "pdf", "markdown"):
        assert ["Where the copies stand" in document_of(each).text(form) for each in (HOST, SMALL)] == [
            True,
            False,
        ]


@pytest.mark.parametrize(("names", "count"), [(("", ""), 1), (("name: x, ", "name: y, "), 0)])
def test_journeys_that_each_make_the_same_replicas_get_a_warning(names, count):
    body = "{{journeys: {{a: {{{}replicas: 12, of: pod}}, b: {{{}replicas: 12, of: pod, need: 5}}}}}}".format(
        *names
    )
    warnings = specgen.evaluate(spec_of(ZONES % ("", body))).warnings
    assert sum("has 24" in each.text and "'blocks'" in each.text for each in warnings) == count


@pytest.mark.parametrize(("member", "names"), [("{parallel: [db, pod]}", ["db"]), ("db", [])])
def test_a_fixed_part_that_is_copied_with_a_block_is_pointed_out(cli, write, member, names):
    text = ZONES % (", fixed: true", f"{{replicas: 2, of: {member}}}")
    assert advice_for(text)["copied_fixed_parts"] == names
    for said in (cli("explain", write(text)).out, document_of(text).text("html")):
        assert ("depends_on" in said and "2 independent copies" in " ".join(said.split())) == bool(names)


def test_a_wide_table_keeps_its_columns():
    header = " | ".join(f"Responsibility{n}" for n in range(12))
    text = json.dumps(yaml.safe_load(SMALL) | {"description": f"|{header}|\n|{'---|' * 12}\n|{'x|' * 12}"})
    words = pdf_text(document_of(text).written("pdf")[0]).split()
    assert all(f"Responsibility{n}" in words for n in range(12))


@pytest.mark.parametrize(
    ("key", "words"),
    [(key, "judged at one size") for key in ("min", "max", "autoscale", "maxReplicas")]
    + [("wibble", "the nearest keys are")],
)
def test_an_unknown_key_gets_a_short_hint(key, words):
    with pytest.raises(specgen.SpecError, match=words) as error:
        spec_of(ZONES % ("", f"{{replicas: 2, of: db, {key}: 3}}"))
    assert len(error.value.messages[0].text) < 230


def test_the_placement_view_says_what_each_region_takes_down():
    text = """
        components:
          east: &region {mtbf: 5y, mttr: 4h}
          west: *region
          east-a: &east {mtbf: 2y, mttr: 2h, depends_on: east}
          east-b: *east
          west-a: {mtbf: 2y, mttr: 2h, depends_on: west}
          vote: {mtbf: 1y, mttr: 1h}
        architectures:
          main: {replicas: 3, of: vote, need: majority, across: [east-a, east-b, west-a]}
    """
    table = placement.table(compile_all(spec_of(text))["main"].design)
    assert [[cell.text for cell in row.cells] for row in table.rows[1:]] == [
        ["If it is lost", "", *["✓ no interruption"] * 3],
        ["If east is lost", "", "✗ outage", "✗ outage", ""],
        ["If west is lost", "", "", "", "✓ no interruption"],
    ]
