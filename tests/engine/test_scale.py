"""Specs that are only feasible with the right algorithm, against answers that are known another way."""

import json
import math
import random
from itertools import pairwise

import pytest
from support import ROOT, few, results_of

import specgen
from specgen.engine.formulas.bdd import evaluator, vector_evaluator
from specgen.support import limits

HOURS = 8760
NODE = {"mtbf": "99h", "mttr": "1h"}  # down 1% of the time, and fails every 100 h
Q, RATE = 0.01, 0.01


def evaluated(components, blocks, top):
    spec = {"components": components, "blocks": blocks, "architectures": {"top": top}}
    return specgen.evaluate(specgen.loads(json.dumps(spec))).architectures["top"]


def exactly(count, size, q):
    ways = math.lgamma(size + 1) - math.lgamma(count + 1) - math.lgamma(size - count + 1)
    return math.exp(ways + count * math.log(q) + (size - count) * math.log1p(-q))


def more_than(count, size, q):
    """The binomial tail. Terms that are 3,000 past both `count` and the mean are negligible."""
    if count < 0:
        return 1.0
    if count < size * q:
        return 1 - math.fsum(exactly(j, size, q) for j in range(max(0, count - 3000), count + 1))
    return math.fsum(exactly(j, size, q) for j in range(count + 1, min(size, count + 3000) + 1))


@pytest.mark.parametrize(("size", "spares"), [(10_000, 150), (1_000_000, 10_500)])
def test_many_replicas(size, spares):
    top = evaluated({"a": NODE}, {}, {"replicas": size, "of": "a", "spares": spares})
    assert top.unavailability == pytest.approx(more_than(spares, size, Q), rel=1e-7, abs=0)
    assert top.outages_per_year == pytest.approx(HOURS * size * RATE * exactly(spares, size - 1, Q), rel=1e-7)


@pytest.mark.parametrize(("size", "spares"), [(10_002, 3_410), (999_996, 340_100)])
def test_many_replicas_across_zones_with_failover(size, spares):
    """The spares cover a lost zone most of the time, so the zones and the copies both matter."""
    top = results_of(f"""
        components:
          a: {{mtbf: 99h, mttr: 1h}}
          z1: &zone {{mtbf: 999h, mttr: 1h}}
          z2: *zone
          z3: *zone
        architectures:
          top:
            replicas: {size}
            of: a
            spares: {spares}
            across: [z1, z2, z3]
            failover: {{mode: active-active, time: 36s}}
    """)["top"]
    third, zone = size // 3, 0.001

    def survives(lost, left):
        return 1 - more_than(spares - lost, left, Q)

    failure = sum(exactly(n, 3, zone) * more_than(spares - n * third, size - n * third, Q) for n in range(4))
    users_hit = 0.0  # per hour: by a copy that fails, and by a zone, which takes the copies that were up
    for n in range(3):
        left = size - n * third
        users_hit += exactly(n, 3, zone) * left * RATE * survives(n * third + 1, left - 1) / size
        users_hit += exactly(n, 2, zone) * 3 * zone * (1 - Q) * survives((n + 1) * third, left - third) / 3
    switching = users_hit * 0.01
    assert top.causes["failure"] == pytest.approx(failure, rel=1e-6)
    assert top.causes["failover"] == pytest.approx((1 - failure) * switching / (1 + switching), rel=1e-6)


@pytest.mark.parametrize("shared", few(1, [["zone"], []]), ids=str)
def test_a_chain_of_5000_named_blocks(shared):
    components = {name: {"availability": "99.99%"} for name in [*shared, *(f"c{n}" for n in range(5000))]}
    blocks = {
        f"b{n}": {"series": [f"b{n - 1}" if n else "c0", *([f"c{n}"] * bool(n)), *shared]}
        for n in range(5000)
    }
    top = evaluated(components, blocks, "b4999")
    assert top.availability == pytest.approx(0.9999 ** (5000 + len(shared)), rel=1e-9)
    assert top.blocks["b99"].availability == pytest.approx(0.9999 ** (100 + len(shared)), rel=1e-9)


def test_a_block_that_is_used_twice_at_each_of_200_levels_is_evaluated_once():
    """Written out, it would have 2^200 parts. Each level is the one below, in series with a pair."""
    components = {f"{side}{n}": NODE for side in "xy" for n in range(1, 201)} | {"base": NODE}
    blocks = {"b0": {"series": ["base"]}}
    for n in range(1, 201):
        blocks[f"b{n}"] = {"parallel": [{"series": [f"b{n - 1}", f"{side}{n}"]} for side in "xy"]}
    top = evaluated(components, blocks, "b200")
    assert top.availability == pytest.approx((1 - Q) * (1 - Q * Q) ** 200, rel=1e-12)


def grid(width, length):
    """Down when two neighbours in a grid are. No part is independent of the rest."""
    rows = [[f"c{x}-{y}" for x in range(width)] for y in range(length)]
    pairs = [list(pair) for line in [*rows, *zip(*rows, strict=True)] for pair in pairwise(line)]
    components = {name: NODE for row in rows for name in row}
    return components, [{"parallel": pair} for pair in pairs]


def grid_is_up(width, length, q):
    """By transfer matrix: row after row, the chance of each pattern of failures in the last one."""
    patterns = [bits for bits in range(1 << width) if not bits & bits >> 1]
    chance = {bits: q ** bits.bit_count() * (1 - q) ** (width - bits.bit_count()) for bits in patterns}
    last = {0: 1.0}
    for _ in range(length):
        last = {new: chance[new] * sum(p for old, p in last.items() if not old & new) for new in patterns}
    return sum(last.values())


def assert_grid_holds(top, width, length):
    slope = (grid_is_up(width, length, Q - 1e-6) - grid_is_up(width, length, Q + 1e-6)) / 2e-6
    assert top.unavailability == pytest.approx(1 - grid_is_up(width, length, Q), rel=1e-9)
    assert top.outages_per_year == pytest.approx(HOURS * RATE * slope, rel=1e-6)


def test_a_large_tangled_grid():
    components, pairs = grid(10, 30)
    assert_grid_holds(evaluated(components, {}, {"series": pairs}), 10, 30)


def test_a_grid_that_is_listed_in_no_order():
    components, pairs = grid(5, 40)
    random.Random(1).shuffle(pairs)
    assert_grid_holds(evaluated(components, {}, {"series": pairs}), 5, 40)


def test_a_large_diagram_needs_no_temporary_folder(monkeypatch):
    def refuse(**_):
        raise FileNotFoundError

    monkeypatch.setattr(vector_evaluator, "TemporaryDirectory", refuse)
    components, pairs = grid(10, 30)
    assert_grid_holds(evaluated(components, {}, {"series": pairs}), 10, 30)


@pytest.mark.parametrize("name", few(1, ["checkout", "platform"]))
def test_arrays_give_the_same_figures_as_single_nodes(name, monkeypatch):
    def figures(most_single_nodes):
        monkeypatch.setattr(evaluator, "_MOST_SINGLE_NODES", most_single_nodes)
        architectures = specgen.evaluate(spec).architectures.values()
        blocks = [block for each in architectures for block in (each, *each.blocks.values())]
        return [(block.unavailability, block.outages_per_year) for block in blocks]

    spec = specgen.load(ROOT / "examples" / f"{name}.yaml")
    assert figures(0) == figures(limits.DIAGRAM_NODES)


def test_a_diagram_past_the_limit_is_refused(cli, write, monkeypatch):
    monkeypatch.setattr(limits, "DIAGRAM_NODES", 20_000)
    components, pairs = grid(25, 25)
    run = cli(
        "evaluate", write(json.dumps({"components": components, "architectures": {"top": {"series": pairs}}}))
    )
    assert run.status == 2
    assert "need a decision diagram over the limit of 20,000 nodes" in run.err
