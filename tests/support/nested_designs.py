"""Seeded random designs with groups inside groups, in which any pairing of features can come up."""

import random


def nested_design(number):
    """The design with this number, as plain data. Its one architecture is called `main`."""
    draw = random.Random(number)
    pick, components, tasks = draw.choice, {}, {}

    def sometimes(chance, key, values):
        return {key: pick(values)} if draw.random() < chance else {}

    def component():
        name = f"part{len(components)}"
        components[name] = {
            "mtbf": pick(["30d", "60d", "180d", "1y"]),
            "mttr": pick(["5min", "1h", "4h", "6h"]),
        }
        if draw.random() < 0.15:
            times = {"every": pick(["7d", "30d"]), "takes": pick(["10min", "1h"])}
            tasks[f"patch-{name}"] = {"of": name, **times} | sometimes(0.5, "switchover", ["10s"])
        return name

    def overheads():
        found = sometimes(0.25, "restore_time", ["20min", "2h"])
        if draw.random() < 0.7:
            mode = pick(["cluster", "active-standby", "active-active", "leader"])
            failover = {"mode": mode, "time": pick(["0s", "10s", "2min", "15min", "1h"])}
            failover |= sometimes(0.4, "detection_time", ["30s", "5min", "20min"])
            if draw.random() < 0.4:
                failover |= {"fault_probability": pick(["2%", "20%"])} | sometimes(
                    0.5, "fault_recovery", ["30min"]
                )
            found["failover"] = failover
        return found | sometimes(0.2, "ride_through", ["20s", "3min", "25min"])

    def part(depth):
        kind, size = draw.random(), pick([2, 2, 3])
        if not depth or kind < 0.15:
            return component()
        if kind < 0.35:
            return {"series": [part(depth - 1), part(depth - 1)]}
        group = {"need": draw.randint(1, size - 1) if draw.random() < 0.9 else size} | overheads()
        if kind < 0.6:
            return group | {"parallel": [part(depth - 1) for _ in range(size)]}
        group |= {"across": [component() for _ in range(size)]} if draw.random() < 0.3 else {}
        return group | {"replicas": size, "of": part(depth - 1)} | sometimes(0.2, "common_cause", ["5%"])

    return {
        "architectures": {"main": part(pick([1, 2, 2, 3]))},
        "components": components,
        "maintenance": tasks,
    }
