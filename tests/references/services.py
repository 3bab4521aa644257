"""Random services that take several changes to improve. They reuse figures by alias, as users do."""

import random


def random_service(seed):
    """Return a spec with no target, in which single parts stand beside groups that could be their model."""
    draw = random.Random(seed)
    pick = draw.choice
    kinds = [{"mtbf": pick(["60d", "180d", "1y"]), "mttr": pick(["30min", "2h", "8h"])} for _ in range(2)]
    names = ["web", "db", "queue", "cache"]
    components = {name: pick(kinds) for name in names}
    components["zone-a"] = components["zone-b"] = {"mtbf": "10y", "mttr": "1h"}
    components["cdn"] = {"availability": pick(["99.95%", "99.99%"])}
    failover = {"mode": pick(["active-standby", "active-active", "cluster"]), "time": pick(["1min", "15min"])}
    failover |= pick(
        [{}, {"detection_time": "5min"}, {"fault_probability": "5%"}, {"replication_lag": "9min"}]
    )

    def group(name):
        extra = [{}, {"across": ["zone-a", "zone-b"]}, {"common_cause": "5%"}, {"restore_time": "2h"}]
        return {"replicas": pick([1, 2, 2, 3]), "of": name, "failover": failover} | pick(extra)

    parts = [pick([name, group(name), group(name)]) for name in names]
    parts += draw.sample(["cdn", "bad-deploy", {"replicas": 1, "of": "proxy"}], 2)
    components["proxy"] = pick(kinds)
    main = {"series": parts}
    if draw.random() < 0.3:
        main = {"journeys": {"read": {"series": parts[:4]}, "write": {"series": parts[2:]}}}
    spec = {
        "defaults": {"mttr": "1h"},
        "components": components,
        "incidents": {"bad-deploy": {"rate": "2 per year", "phases": {"detect": "9min", "undo": "9min"}}},
        "architectures": {"main": main, "other": {"series": [group("web"), group("proxy"), "bad-deploy"]}},
    }
    if draw.random() < 0.4:
        patching = {"of": "db", "every": "90d", "takes": "10min", "at_once": pick([1, "all"])}
        spec["maintenance"] = {"patching": patching}
    return spec
