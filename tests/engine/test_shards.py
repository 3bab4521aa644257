"""Shards, against listing every set of replicas that a user can have."""

import random
from collections import Counter
from itertools import combinations, permutations
from statistics import fmean

import pytest
from support import design_of, results_of, seeds, spec_of
from support.shared_designs import loaded
from support.structures import ZONES, assert_methods_agree, shard_design, sharded_group

import specgen
from specgen.analysis.cut_sets.listing import cut_sets
from specgen.engine.formulas.model import every_part
from specgen.engine.methods import solve

CELLS = """
    components:
      cell: {mtbf: 180d, mttr: 2h, cost: 10}
    architectures:
      main: {replicas: 8, of: cell, shard_size: 1}
"""


def every_shard(group):
    """Return the place of each replica, and the sets that are spread most evenly."""
    across = group.get("across", [None])
    places = [across[number % len(across)] for number in range(group["replicas"])]
    sets = list(combinations(range(group["replicas"]), group["shard_size"]))
    unevenness = [sum(count**2 for count in Counter(places[n] for n in each).values()) for each in sets]
    return places, [each for each, own in zip(sets, unevenness, strict=True) if own == min(unevenness)]


def written_out(design):
    """Return the design with an architecture for each user's shard, which names each of its replicas."""
    group, components = design["architectures"]["main"], dict(design["components"])
    places, shards = every_shard(group)
    for number, place in enumerate(places):
        components[f"r{number}"] = components["node"] | ({"depends_on": place} if place else {})
    rules = {key: group[key] for key in ("need", "failover") if key in group}
    if rules.get("failover", {}).get("mode") == "active-standby":
        shards = [order for each in shards for order in permutations(each)]
    return {
        "components": components,
        "architectures": {
            f"u{n}": {"parallel": [f"r{r}" for r in each], **rules} for n, each in enumerate(shards)
        },
    }


def small_design(chance):
    components = {zone: {"mtbf": f"{chance.randint(20, 200)}d", "mttr": "8h"} for zone in ZONES}
    group = sharded_group(chance, chance.randint(4, 7))
    return {
        "components": components | {"node": {"mtbf": "30d", "mttr": "5h"}},
        "architectures": {"main": group},
    }


@pytest.mark.parametrize("seed", seeds(25))
def test_the_figures_are_the_mean_of_every_shard(seed):
    design = small_design(random.Random(seed))
    found = specgen.evaluate(loaded(design)).architectures["main"]
    users = specgen.evaluate(loaded(written_out(design))).architectures.values()
    assert found.method == "exact"
    for figure in ("unavailability", "outages_per_year"):
        assert getattr(found, figure) == pytest.approx(fmean(getattr(each, figure) for each in users))
    single = {name if name in ZONES else "node" for each in users for name in each.single_points_of_failure}
    assert set(found.single_points_of_failure) == single
    cuts = cut_sets(solve(design_of(loaded(design)), wanted=every_part)).likeliest
    assert sum(cut.probability for cut in cuts) == pytest.approx(found.unavailability, rel=0.1)


@pytest.mark.parametrize("seed", seeds(12))
def test_the_impact_of_a_loss_is_the_share_of_shards_that_it_hurts(seed):
    chance = random.Random(seed)
    design = small_design(chance)
    group = design["architectures"]["main"]
    group["shard_size"], group["need"] = min(group["shard_size"], 3), min(group["need"], 2)
    mode = chance.choice(["active-standby", "cluster", "active-active"])
    group["failover"] = {"mode": mode, "time": "5min"}
    count, lose = chance.randint(1, 2), ["zone-a"] * ("across" in group and chance.random() < 0.5)
    scenario = {"lose": dict.fromkeys(lose, "all") | {"node": count}, "rto": "1min"}
    found = specgen.evaluate(loaded(design | {"scenarios": {"it": scenario}}), method="sampling")
    places, shards = every_shard(group)

    def hurt(shard, down):
        lost = [replica in down for replica in shard]
        if len(shard) - sum(lost) < group["need"]:
            return 1.0
        return {"active-standby": any(lost[: group["need"]]), "cluster": any(lost)}.get(mode, fmean(lost))

    in_zone = {number for number, place in enumerate(places) if place in lose}
    left = set(range(len(places))) - in_zone
    worst = max(
        fmean(hurt(order, in_zone | set(more)) for each in shards for order in permutations(each))
        for more in combinations(left, min(count, len(left)))
    )
    assert found.architectures["main"].scenarios["it"].impact == pytest.approx(worst)


@pytest.mark.parametrize("seed", seeds(4))
def test_sampling_with_rolling_maintenance_against_every_shard(seed):
    design = small_design(random.Random(seed))
    task = {"every": "7d", "takes": "2h", "at_once": 2}
    listed, size = written_out(design), design["architectures"]["main"]["replicas"]
    # A part that never fails makes the task go through the other users' replicas too, in the same order.
    listed["components"]["idle"], names = {"availability": "100%"}, [f"r{n}" for n in range(size)]
    for name, shard in listed["architectures"].items():
        listed["architectures"][name] = {"series": [shard, {"parallel": ["idle", {"series": names}]}]}
    users = specgen.evaluate(loaded(listed | {"maintenance": {"patch": task | {"of": names}}})).architectures
    found = specgen.evaluate(loaded(design | {"maintenance": {"patch": task | {"of": "node"}}})).architectures
    assert {each.method for each in users.values()} == {"exact"}
    for figure in ("unavailability", "outages_per_year"):
        mean = fmean(getattr(each, figure) for each in users.values())
        assert getattr(found["main"], figure) == pytest.approx(mean, rel=0.04)


@pytest.mark.parametrize("seed", seeds(4))
def test_sampling_agrees_with_the_formulas_or_with_plain_simulation(seed):
    assert_methods_agree(loaded(shard_design(seed)))


def test_the_few_users_with_two_replicas_in_one_step_of_a_large_group():
    found = results_of(
        """
        components: {node: {availability: 100%}}
        maintenance: {patch: {of: node, every: 1000h, takes: 6min, at_once: 2}}
        architectures: {main: {replicas: 256, of: node, shard_size: 4, need: 3}}
        """
    )["main"]
    assert found.unavailability == pytest.approx(6 / 255 * 0.1 / 1000, rel=0.04)  # a shard has six pairs


def test_crews_serve_all_the_replicas():
    """With one crew, j of n replicas are down in proportion to n! / (n - j)! times the load to the j."""
    weights = [1, 4 * 0.1, 12 * 0.1**2, 24 * 0.1**3, 24 * 0.1**4]
    both = sum(weight * j * (j - 1) / 12 for j, weight in enumerate(weights)) / sum(weights)
    text = """
        components: {node: {mtbf: 100h, mttr: 10h}}
        architectures: {main: {replicas: 4, of: node, shard_size: 2, repair: 1}}
    """
    exact, sampled = (solve(design_of(spec_of(text)), each).top for each in ("formulas", "sampling"))
    assert exact.down == pytest.approx(both)
    assert sampled[::2] == pytest.approx(exact[::2], rel=0.04)


def test_cells_keep_the_mean_and_show_their_blast_radius():
    found = specgen.explain(spec_of("measured_by: requests\ntarget: 99.9%" + CELLS.replace("\n    ", "\n")))
    found = found.to_dict()["architectures"]["main"]
    assert (found["unavailability"], found["cost"]["running"]) == (pytest.approx(2 / 4322), 80)
    assert found["failure_modes"][0]["impact"] == 1 / 8
    assert found["miss_probability"] == pytest.approx(0.1511, rel=0.04)  # a compound Poisson sum


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("shard_size: 9", "write 1 to 8"),
        ("shard_size: 2, need: 3", "of 2 members in a shard"),
        *(
            (f"{key}: 3", "as 'shard_size'")
            for key in ("shards", "cells", "partitions", "replication_factor")
        ),
    ],
)
def test_what_makes_no_sense_is_refused(cli, write, keys, words):
    run = cli("validate", write(CELLS.replace("shard_size: 1", keys)))
    assert (run.status, words in run.out + run.err) == (2, True)


def test_an_rpo_is_in_doubt_for_the_users_who_have_no_copy_left(cli, write):
    text = """
        target: 99%
        components: {db: {mtbf: 1y, mttr: 1h}}
        blocks:
          pair: {replicas: 2, of: db, failover: {mode: active-standby, time: 1min, replication_lag: 5s}}
        architectures: {main: {replicas: 10, of: pair, shard_size: 1}}
        scenarios: {two: {lose: {db: 2}, rpo: 1min, max_impact: 10%}}
    """
    run = cli("check", "--strict", write(text))
    assert (run.status, "leaves some users with no copy in pair" in run.out + run.err) == (2, True)


def test_sampling_finds_the_rare_outages_of_shards_that_a_zone_or_a_step_takes_only_in_part():
    zones = """
        components: {a: &zone {mtbf: 1y, mttr: 8h}, b: *zone, c: *zone, node: {mtbf: 90d, mttr: 1h}}
        architectures: {main: {replicas: 40, of: node, shard_size: 4, across: [a, b, c]}}
    """
    exact, sampled = (solve(design_of(spec_of(zones)), each).top for each in ("formulas", "sampling"))
    assert sampled[::2] == pytest.approx(exact[::2], rel=0.04, abs=0)
    steps = """
        components: {node: {mtbf: 99999h, mttr: 1h}}
        maintenance: {patch: {of: node, every: 1000h, takes: 1h, at_once: 2}}
        architectures: {main: {replicas: 100, of: node, shard_size: 3}}
    """
    with_two_out, with_one_out = 3 / 99 * 1e-5, 3 * 1e-5**2
    assert results_of(steps)["main"].unavailability == pytest.approx(
        (with_two_out + with_one_out) / 1000, rel=0.04
    )
