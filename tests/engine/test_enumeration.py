"""Random architectures that share components, against a visit to every state."""

import json
import math
import random

import pytest
from references.enumeration import Oracle, hours, random_spec
from support import seeds

import specgen


def evaluated(spec):
    return specgen.evaluate(specgen.loads(json.dumps(spec))).architectures["main"]


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", seeds(80))
def test_structure(seed):
    spec = random_spec(seed)
    oracle, result = Oracle(spec), evaluated(spec)
    down, rate = oracle.solved()
    assert result.unavailability == close(down)
    assert result.outages_per_year == close(rate * 8760)
    assert result.mttr_hours == close(down / rate)
    alone = {event[0] for event in oracle.events if event[-1] != "common" and oracle.is_down({event})}
    assert set(result.single_points_of_failure) == alone
    copies = [spec["components"][event[0]] for event in oracle.events if event[-1] != "common"]
    assert result.repairs_per_year == close(sum(8760 / (hours(c["mtbf"]) + hours(c["mttr"])) for c in copies))


@pytest.mark.parametrize("seed", seeds(60))
@pytest.mark.usefixtures("formulas_for_poor_parts")
def test_overheads_of_a_group(seed):
    def has_a_spare(spec):
        group = spec["architectures"]["main"]
        return group["need"] < (group.get("replicas") or len(group["parallel"])) and "depends_on" not in group

    spec, chance = random_spec(seed, ("parallel", "replicas"), has_a_spare), random.Random(seed)
    group, oracle = spec["architectures"]["main"], Oracle(spec)
    members, need = oracle.members(group), group["need"]
    mode = chance.choice(["cluster", "active-standby", "active-active"])
    times, time = [0.25] * len(members), "0.25h"
    if "parallel" in group:
        times = [chance.choice([0.125, 0.25, 0.5]) for _ in members]
        for index, member in enumerate(group["parallel"]):
            if isinstance(member, dict):
                member["name"] = f"member {index}"
        names = [member if isinstance(member, str) else member["name"] for member in group["parallel"]]
        time = {name: f"{each * 60}min" for name, each in zip(names, times, strict=True)}
    group["restore_time"] = "2h"
    group["failover"] = {"mode": mode, "time": time, "fault_probability": 0.1, "fault_recovery": "3h"}

    lost = {state: {n for n, member in enumerate(members) if member(state)} for state, _ in oracle.states()}
    starts = waiting = 0.0
    for before, after, rate in oracle.failures():
        newly = [n for n in lost[after] - lost[before] if mode != "active-standby" or n < need]
        if newly and len(members) - len(lost[after]) >= need:
            if mode == "active-active":
                starts += rate * len(newly) / len(members)
                waiting += rate * sum(times[n] for n in newly) / len(members)
            else:
                starts += rate
                waiting += rate * max(times[n] for n in newly)
    down, outages = oracle.solved()
    shares = [outages * 2, 0.9 * waiting, 0.1 * starts * 3]
    stretch = math.expm1(sum(map(math.log1p, shares)))

    result = evaluated(spec)
    assert result.unavailability == close((down + stretch) / (1 + stretch))
    assert result.outages_per_year == close(8760 * (outages + (1 - down) * starts) / (1 + stretch))
    assert result.causes["failure"] == close(down)
    restored, failed_over = (
        down + share * (1 - down) / (1 + share)
        for share in (shares[0], shares[0] + shares[1] * (1 + shares[0]))
    )
    assert result.causes["restore"] == pytest.approx(restored - down, rel=1e-6, abs=1e-15)
    assert result.causes["failover"] == pytest.approx(failed_over - restored, rel=1e-6, abs=1e-15)


def test_a_member_that_is_never_up_starts_no_failover():
    components = {
        "dead": {"availability": "0%"},
        "a": {"mtbf": "1y", "mttr": "1h"},
        "b": {"mtbf": "1y", "mttr": "4h"},
    }
    failover = {"mode": "cluster", "time": "1min", "fault_probability": "5%"}
    with_it, without = (
        evaluated(
            {"components": components, "architectures": {"main": {"parallel": names, "failover": failover}}}
        )
        for names in (["dead", "a", "b"], ["a", "b"])
    )
    assert with_it.unavailability == close(without.unavailability)


def test_nested_active_active_groups_hit_as_many_users_as_one_flat_group():
    standby, shared_out = {"mode": "active-standby", "time": "12s"}, {"mode": "active-active", "time": "0s"}
    cell = {"replicas": 2, "of": "app", "across": ["east", "west"], "failover": shared_out}
    spec = {
        "components": {"db": {"mtbf": "30d", "mttr": "10min"}, "app": {"availability": "100%"}},
        "blocks": {name: {"replicas": 3, "of": "db", "failover": standby} for name in ("east", "west")},
        "architectures": {"main": {"replicas": 4, "of": cell, "failover": shared_out}},
    }
    # Each user is behind one of the two databases, and sits out its failovers.
    assert evaluated(spec).unavailability == pytest.approx(12 / (30 * 86400), rel=0.03)
