"""Seeded random services as teams run them: tiers on three zones, in one region or two."""

import random


def service_design(number):
    """The design with this number, as plain data. Odd numbers have two regions."""
    pick = random.Random(number)
    components, tasks = {}, {}

    def component(name, uptimes, repairs):
        components[name] = {"mtbf": pick.choice(uptimes), "mttr": pick.choice(repairs)}
        return name

    def sometimes(chance, key, values):
        return {key: pick.choice(values)} if pick.random() < chance else {}

    def tier(zones):
        node = component(f"node{len(components)}", ["60d", "180d", "1y"], ["5min", "20min", "1h", "4h"])
        kind = pick.choice(["stateless", "stateless", "quorum", "database"])
        if kind == "stateless":
            size = pick.choice([3, 6, 9])
            group = {"replicas": size, "need": pick.choice([1, size * 2 // 3]), "across": zones}
            failover = {"mode": "active-active", "time": pick.choice(["5s", "30s"])}
        elif kind == "quorum":
            group = {"replicas": pick.choice([3, 5]), "need": "majority", "across": zones}
            failover = {"mode": "leader", "time": pick.choice(["5s", "30s"])}
        else:
            group = {"replicas": 2, "across": zones[:2]} | sometimes(0.5, "restore_time", ["15min", "1h"])
            failover = {"mode": "active-standby", "time": pick.choice(["30s", "2min", "10min"])}
            failover["fault_probability"] = pick.choice(["1%", "5%"])
        if pick.random() < 0.4:
            times = {"every": pick.choice(["7d", "30d"]), "takes": pick.choice(["10min", "30min"])}
            tasks[f"patch-{node}"] = {"of": node, **times, "switchover": pick.choice(["1s", "10s"])}
        failover |= sometimes(0.5, "detection_time", ["10s", "30s", "2min"])
        return (
            group | {"of": node, "failover": failover} | sometimes(0.3, "ride_through", ["2s", "10s", "1min"])
        )

    def region(name):
        zones = [component(f"{name}-{letter}", ["120d", "1y"], ["1h", "4h"]) for letter in "abc"]
        return {
            "series": [component(name, ["2y"], ["2h"]), *(tier(zones) for _ in range(pick.randint(2, 5)))]
        }

    service = region("east")
    if number % 2:
        failover = {"mode": pick.choice(["active-active", "active-standby"]), "fault_probability": "5%"}
        failover |= {"detection_time": pick.choice(["1min", "5min"]), "time": pick.choice(["2min", "15min"])}
        service = {"parallel": [service, region("west")], "failover": failover}
    return {
        "target": "99.99%",
        "components": components,
        "incidents": {"deploy": {"rate": "2 per year", "duration": "10min", "impact": "20%"}},
        "maintenance": tasks,
        "architectures": {
            "main": {"series": ["deploy", service]} | sometimes(0.3, "ride_through", ["1s", "5s"])
        },
    }
