"""Seeded random designs that mix networks, shards and cold standbys with zones and maintenance."""

import random
from itertools import count

import pytest

from specgen.engine.methods import solve
from specgen.engine.sampling.planner import plan_of
from specgen.engine.sampling.runs import runs_of
from specgen.engine.sampling.tally import Tally
from support import design_of

ZONES = ["zone-a", "zone-b", "zone-c"]


def times(chance):
    return {"mtbf": f"{chance.choice([30, 90, 300])}d", "mttr": f"{chance.choice([1, 3, 8])}h"}


def failover(chance, *modes):
    found = {"mode": chance.choice(modes), "time": f"{chance.choice([1, 5])}min"}
    return found | ({"fault_probability": "5%"} if chance.random() < 0.4 else {})


def task(chance, names):
    every, takes = chance.choice([7, 30]), chance.choice([20, 60])
    return {"of": names, "every": f"{every}d", "takes": f"{takes}min", "at_once": chance.choice([1, 1, 2])}


def random_graph(chance, nodes, more_links):
    names = [f"n{number}" for number in range(nodes)]
    ends = [[name, chance.choice(names[:number])] for number, name in enumerate(names) if number]
    ends += [chance.sample(names, 2) for _ in range(more_links)]
    chance.shuffle(ends)
    return {
        "links": {f"l{number}": each for number, each in enumerate(ends)},
        "junctions": [name for name in names if chance.random() < 0.6],
        "connects": "all" if chance.random() < 0.25 else chance.sample(names, chance.choice([2, 2, 3])),
    }


def members_of(network):
    nodes = {node for ends in network["links"].values() for node in ends}
    return [*network["links"], *sorted(nodes - set(network["junctions"]))]


def network_design(seed):
    chance = random.Random(seed)
    network = random_graph(chance, chance.randint(3, 6), chance.randint(2, 5))
    components = {zone: {"mtbf": "3y", "mttr": "4h"} for zone in ZONES}
    design = {"components": components, "blocks": {}, "architectures": {"main": network}}
    for name in members_of(network):
        figures = times(chance) | ({"depends_on": chance.choice(ZONES)} if chance.random() < 0.2 else {})
        if name.startswith("n") and chance.random() < 0.6:
            components[f"{name}-unit"] = figures
            pair = {"replicas": 2, "of": f"{name}-unit", "failover": failover(chance, "active-standby")}
            design["blocks"][name] = pair
        else:
            components[name] = figures
    if chance.random() < 0.4:
        design["maintenance"] = {"splice": task(chance, chance.sample(list(network["links"]), 3))}
    return design


def sharded_group(chance, size=None):
    size = size or chance.choice([4, 5, 7, 12, 40])
    seats = chance.randint(1, min(4, size - 1))
    group = {
        "replicas": size,
        "of": "node",
        "shard_size": seats,
        "need": chance.randint(1, max(1, seats - 1)),
    }
    across = chance.choice([None, ZONES, ZONES, ZONES[:2], ["zone-a", "zone-a", "zone-b"]])
    return group | ({"across": across} if across else {})


def shard_design(seed):
    chance = random.Random(seed)
    group, design = sharded_group(chance), {}
    components = {zone: {"mtbf": f"{chance.choice([1, 3])}y", "mttr": "8h"} for zone in ZONES}
    components |= {"node": times(chance), "disk": times(chance)}
    if group["shard_size"] > 1 and chance.random() < 0.6:
        group["failover"] = failover(chance, "active-standby", "active-active", "leader", "cluster")
    if "across" not in group and chance.random() < 0.5:
        group["repair"] = 1
    elif chance.random() < 0.3:
        group["of"] = {"series": ["node", {"replicas": 2, "of": "disk"}]}
    if chance.random() < 0.5:
        design["maintenance"] = {"patch": task(chance, ["node"])}
    return design | {"components": components, "architectures": {"main": group}}


def assert_methods_agree(spec):
    """Compare sampling with the formulas where those serve, and otherwise with plain simulation."""
    usual = solve(design_of(spec))
    if usual.method != "sampled":
        assert solve(design_of(spec), "sampling").top[::2] == pytest.approx(usual.top[::2], rel=0.06, abs=0)
        return
    runs, tally = map(runs_of(plan_of(design_of(spec)), 0, "exponential").tally, count()), Tally()
    while not tally.effort or (tally.effort < 2e7 and tally.unavailability(0.95).relative_error > 0.03):
        tally = tally.plus(next(runs))
    plain = (tally.unavailability(0.999), tally.outages_an_hour(0.999))
    for sampled, (_, low, high) in zip(usual.top[::2], plain, strict=True):
        assert 0.97 * low <= sampled <= 1.03 * high


def cold_design(seed):
    chance = random.Random(seed)
    components = {zone: {"mtbf": "1y", "mttr": "4h"} for zone in ZONES} | {"feed": times(chance)}
    components["node"] = {"mtbf": "300h", "mttr": f"{chance.choice([2, 40])}h", "start_failure": "5%"}
    standby = chance.choice(["node", {"replicas": 3, "of": "node", "need": 2, "common_cause": "10%"}])
    group = {"parallel": ["feed", {"series": [standby], "depends_on": "zone-a"}]}
    if chance.random() < 0.4:
        group = {"replicas": 3, "of": "node", "need": chance.randint(1, 2), "across": ZONES}
    group["failover"] = failover(chance, "active-standby") | {"standby": "cold"}
    group |= {"ride_through": "10min"} if chance.random() < 0.5 else {}
    design = {"components": components, "architectures": {"main": group}}
    if chance.random() < 0.3:
        design["architectures"]["main"] = {"replicas": 3, "of": group, "shard_size": 1}
    return design | ({"maintenance": {"service": task(chance, ["node"])}} if chance.random() < 0.5 else {})
