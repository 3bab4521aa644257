"""Seeded random designs that mix networks, shards and cold standbys with zones and maintenance."""

import random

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
