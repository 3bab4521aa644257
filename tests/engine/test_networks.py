"""Networks, against published figures and against trying every state of their links and nodes."""

import json
import math
import random
from itertools import combinations, product

import pytest
from support import ROOT, seeds, spec_of
from support.documents import document_of
from support.shared_designs import loaded
from support.structures import assert_methods_agree, members_of, network_design, random_graph

import specgen
from specgen.changes.inputs import changes

BRIDGE = """
    target: 99%
    components: {l0: &link {mtbf: 90h, mttr: 10h}, l1: *link, l2: *link, l3: *link, l4: *link}
    architectures:
      main:
        links: {l0: [s, x], l1: [s, y], l2: [x, y], l3: [x, t], l4: [y, t]}
        junctions: [s, x, y, t]
        connects: [s, t]
"""


def grid(side):
    names = {(x, y): f"n{x}-{y}" for x, y in product(range(side), repeat=2)}
    ends = [[names[x, y], names[to]] for x, y in names for to in ((x + 1, y), (x, y + 1)) if to in names]
    links = {f"l{number}": each for number, each in enumerate(ends)}
    network = {
        "links": links,
        "junctions": [*names.values()],
        "connects": ["n0-0", names[side - 1, side - 1]],
    }
    return {
        "components": {name: {"availability": "90%"} for name in links},
        "architectures": {"main": network},
    }


def is_cut(network, down):
    nodes = {node for ends in network["links"].values() for node in ends}
    terminals = sorted(nodes) if network["connects"] == "all" else network["connects"]
    reached = {terminals[0]} - down
    for _ in nodes:
        for link, ends in network["links"].items():
            if reached & set(ends) and not down & {link, *ends}:
                reached |= set(ends)
    return not reached >= set(terminals)


def test_the_published_bridge_and_grid():
    """Both figures are in sean-reed/kterminalsurvsigs."""
    for spec, published in ((spec_of(BRIDGE), 0.97848), (loaded(grid(5)), 0.9755566)):
        found = specgen.evaluate(spec).architectures["main"]
        assert (found.method, found.availability) == ("exact", pytest.approx(published, abs=1e-7))


@pytest.mark.parametrize("seed", seeds(15))
def test_against_every_state_with_a_shared_duct(seed):
    chance = random.Random(seed)
    network = random_graph(chance, chance.randint(3, 5), chance.randint(1, 3))
    in_duct, names = chance.sample(list(network["links"]), 2), [*members_of(network), "duct"]
    repairs = {name: chance.randint(1, 20) for name in names}
    components = {name: {"mtbf": "100h", "mttr": f"{repairs[name]}h"} for name in names}
    for name in in_duct:
        components[name]["depends_on"] = "duct"

    def is_down(failed):
        return is_cut(network, {*failed, *(in_duct if "duct" in failed else ())})

    down = outages = 0.0
    minimal = []
    for failed in (set(each) for count in range(len(names) + 1) for each in combinations(names, count)):
        share = math.prod((repairs[n] if n in failed else 100) / (100 + repairs[n]) for n in names)
        if is_down(failed):
            down += share
            minimal += [] if any(each <= failed for each in minimal) else [failed]
        else:
            outages += share * sum(is_down({*failed, name}) for name in names) / 100
    lost = {f"s{n}": chance.sample(names, 2) for n in range(3)}
    scenarios = {name: {"lose": each} for name, each in lost.items()}
    design = {"components": components, "architectures": {"main": network | {"fixed": True}}}
    components["duct"]["fixed"] = True  # so that no time goes on advice
    found = specgen.explain(loaded(design | {"scenarios": scenarios})).to_dict()["architectures"]["main"]
    assert (found["unavailability"], found["outages_per_year"]) == pytest.approx((down, outages * 8760))
    assert {frozenset(cut["components"]) for cut in found["cut_sets"]} <= set(map(frozenset, minimal))
    assert {*found["single_points_of_failure"]} == {
        name for each in minimal if len(each) == 1 for name in each
    }
    assert {name: not each["survives"] for name, each in found["scenarios"].items()} == {
        name: is_down(each) for name, each in lost.items()
    }


@pytest.mark.parametrize("seed", seeds(4))
def test_sampling_agrees_with_the_formulas_or_with_plain_simulation(seed):
    assert_methods_agree(loaded(network_design(seed)))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("junctions: [s, x, y, t]", "junctions: [s, x, t]", 5, "list it under 'junctions'"),
        ("l2: [x, y]", "l2: [x, x]", 5, "to itself"),
        ("l2: [x, y]", "l2: [x, y, t]", 5, "the two nodes"),
        ("l2: [x, y]", "l2: [x, l3]", 5, "both a link and a node"),
        ("l3: [x, t], l4: [y, t]", "l3: [x, y], l4: [l9, t]", 7, "no path of links leads from 's' to 't'"),
        ("connects: [s, t]", "connects: [s, u]", 7, "no link ends at 'u'"),
        ("connects: [s, t]", "connects: [s]", 7, "two or more nodes"),
        ("connects: [s, t]", "", 5, "add 'connects'"),
        ("connects: [s, t]", "connects: [s, t]\n        need: 2", 5, "none of the keys"),
        ("l4: *link}", "l4: *link, x: *link}", 4, "take it out of 'junctions'"),
        ("links:", "edges:", 5, "did you mean 'links'"),
    ],
)
def test_a_network_that_makes_no_sense_is_refused(cli, write, old, new, line, words):
    run = cli("validate", write(BRIDGE.replace(old, new)))
    assert run.status == 2
    assert [text for text in (run.out + run.err).splitlines() if words in text and f":{line}:" in text]


def test_a_network_that_is_too_dense_is_refused(cli, write, monkeypatch):
    monkeypatch.setattr("specgen.support.limits.NETWORK_STATES", 2_000)
    run = cli("evaluate", write(json.dumps(grid(7))))
    assert (run.status, "its 84 links between 49 nodes" in run.err) == (2, True)


def test_the_weakest_cut_follows_a_shared_duct():
    text = (ROOT / "examples" / "backbone.yaml").read_text("utf-8")
    document = document_of(text.replace("target: 99.99%", "").partition("scenarios:")[0])
    assert "Its weakest cut, marked ×, is 'paris-lyon' and 'paris-tours'" in document.text(
        "markdown"
    ).replace("\\", "")
    assert document.text("html").count('stroke-width="2.4"') == 2 * (2 + 1)  # two lines make each link


def test_a_node_that_becomes_a_junction_shows_in_diff():
    before = BRIDGE.replace("[s, x, y, t]", "[s, y, t]").replace("l4: *link", "l4: *link, x: *link")
    found = [each.name for each in changes(spec_of(before), spec_of(BRIDGE))]
    assert found == ["components.x", "architectures.main.junctions"]


def test_the_order_of_the_links_changes_no_sampled_digit():
    def sampled(links):
        spec = spec_of(f"""
            components: {{x: &link {{mtbf: 99h, mttr: 1h}}, y: *link, z: {{mtbf: 9h, mttr: 1h}}}}
            architectures: {{it: {{links: {{{links}}}, junctions: [a, b, c], connects: [a, b]}}}}
        """)
        return specgen.evaluate(spec, method="sampling").architectures["it"].unavailability

    assert sampled("x: [a, b], y: [b, c], z: [a, c]") == sampled("z: [a, c], x: [a, b], y: [b, c]")
