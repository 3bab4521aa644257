"""Random specs with choices, and every design that they allow, written out without `choose`."""

import json
import random
from itertools import product

import specgen
from specgen.analysis.verdict import judge
from specgen.design.design import resolve
from specgen.engine.methods import solve


def written_out(node):
    """Yield the node once for each way to make its choices."""
    if isinstance(node, list):
        yield from map(list, product(*map(written_out, node)))
    elif not isinstance(node, dict):
        yield node
    elif "choose" in node:
        rest = {key: value for key, value in node.items() if key != "choose"}
        for option in node["choose"]:
            yield from written_out(rest | {"series": [option]} if rest else option)
    else:
        for values in product(*map(written_out, node.values())):
            yield dict(zip(node, values, strict=True))


def cost_of(spec):
    """Add up the costs. Only what `depends_on`, `across` or a series names outside all copies is shared."""
    shared = {}

    def named(name):
        part = spec["components"].get(name)
        return part.get("cost", 0) if part else cost(spec["blocks"][name], is_copied=False)

    def cost(node, is_copied):
        if isinstance(node, str):
            if is_copied:
                return spec["components"][node].get("cost", 0)
            shared[node] = named(node)
            return 0
        places = node.get("across", [])[: node.get("replicas")]
        own = sum(
            cost(each, False) for each in (*places, *node.get("depends_on", ()), *node.get("optional", ()))
        )
        members = [*node.get("series", ()), *node.get("parallel", ()), *node.get("journeys", {}).values()]
        own += sum(cost(each, is_copied) for each in members) + node.get("cost", 0)
        return own + (node["replicas"] * cost(node["of"], True) if "of" in node else 0)

    return cost(spec["architectures"]["main"], False) + sum(shared.values())


def every_design(spec):
    """Return the cost, the unavailability and the verdict of each design."""
    found = []
    for each in written_out(spec):
        loaded = specgen.loads(json.dumps(each))
        model = solve(resolve(loaded, loaded.architectures["main"]))
        found.append((cost_of(each), model.top.down, judge(model).passes))
    return found


def random_choices(seed, stages=3):
    """Stages of several kinds, which may share zones, a block, journeys, a scenario or a limit on risk."""
    chance = random.Random(seed)
    components = {f"zone-{n}": {"mtbf": f"{chance.randint(2, 9)}y", "mttr": "3h", "cost": 2} for n in "abc"}
    has_zones, has_failovers = chance.random() < 0.6, chance.random() < 0.5

    def part():
        name = f"c{len(components)}"
        components[name] = {"mtbf": f"{chance.randint(20, 400)}d", "mttr": "2h", "cost": chance.randint(1, 9)}
        return name

    def group(size, of):
        block = {"replicas": size, "of": of}
        if has_zones and chance.random() < 0.8:
            block["across"] = chance.sample(["zone-a", "zone-b", "zone-c"], chance.randint(2, 3))
        if has_failovers and chance.random() < 0.6:
            mode = chance.choice(["cluster", "active-standby", "active-active"])
            block["failover"] = {"mode": mode, "time": f"{chance.randint(1, 9)}min"}
        return block

    def stage():
        kind = chance.randrange(6)
        if kind == 0:
            return group({"choose": [2, 1, 3]}, part())
        if kind == 1:
            return group({"choose": [3, 4, 5]}, part()) | chance.choice([{"need": "majority"}, {"spares": 1}])
        if kind == 2:
            return {"choose": [part(), group({"choose": [2, 3]}, part()) | {"cost": 3}], "cost": 1}
        if kind == 3:
            return group({"choose": [1, 2]}, {"choose": [part(), part()]})
        if kind == 4:
            return {
                "parallel": [{"choose": [part(), part()]}, {"series": [{"choose": [part(), part()]}, part()]}]
            }
        return {"choose": [part(), group(2, part())], "optional": [{"choose": [part(), part()]}]}

    blocks = {f"s{n}": stage() for n in range(stages)}
    names = list(blocks)
    spec = {
        "components": components,
        "blocks": blocks,
        "target": f"{chance.choice([5, 15, 60, 300])}min/year",
    }
    main = {"series": names, "cost": 10}
    if chance.random() < 0.3:
        buy = {"series": names[1:], "target": f"{chance.choice([10, 100])}min/year"}
        main = {"journeys": {"look": {"series": names[:2], "weight": 3, "cost": 1}, "buy": buy}}
    elif chance.random() < 0.3:
        main = {"parallel": [{"series": names[:2]}, {"series": names[2:]}]}
        spec["target"] = chance.choice(["8 nines", "10 nines"])
    if has_zones and chance.random() < 0.4:
        main["optional"] = ["zone-a"]  # so that the scenario applies to every design
        spec["scenarios"] = {"lost": {"lose": ["zone-a"], "rto": "6min"}}
    elif chance.random() < 0.25:
        spec["max_miss_probability"] = f"{chance.choice([1, 5])}%"
    if chance.random() < 0.5:
        _add_operations(chance, spec, main)
    return spec | {"architectures": {"main": main}}


def _add_operations(chance, spec, main):
    """Tie the stages together in other ways than through zones."""
    stages = list(spec["blocks"].values())
    copied = [each for each in stages if isinstance(each.get("of"), str)]
    if len(copied) > 1 and chance.random() < 0.5:
        copied[1]["of"] = copied[0]["of"]
    names = list(dict.fromkeys(each["of"] for each in copied))
    if names and chance.random() < 0.6:
        task = {"of": names, "every": "1y", "takes": "10min", "at_once": chance.choice([1, 2])}
        spec["maintenance"] = {"patching": task}
    if names and chance.random() < 0.4:
        spec.setdefault("scenarios", {})["one copy"] = {"lose": {names[0]: 1}}
    if chance.random() < 0.4:
        spec["blocks"]["base"] = {"replicas": {"choose": [1, 2]}, "of": "zone-c", "cost": 4}
        for each in chance.sample(stages, 2):
            each["depends_on"] = ["base"]
    if chance.random() < 0.3:
        chance.choice([main, *stages])["ride_through"] = "2min"
