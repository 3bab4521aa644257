"""Cold standbys, against a Markov chain of every member."""

from itertools import product

import numpy as np
import pytest
from support import results_of, seeds, spec_of
from support.shared_designs import loaded
from support.structures import assert_methods_agree, cold_design

import specgen

POWER = """
    components:
      utility: {mtbf: 4380h, mttr: 2h}
      generator: {mtbf: 1100h, mttr: 37h, start_failure: 1%}
    architectures:
      main:
        parallel: [utility, generator]
        failover: {mode: active-standby, standby: cold, time: 0s}
"""
UTILITY, GENERATOR, PUMP = (4380, 2, 0), (1100, 37, 0.01), (2000, 20, 0.02)


def markov_chain(members, active, is_down):
    """Return the unavailability, and the yearly outages and repairs. Members are (mtbf, mttr, start)."""
    states = list(product((0, 1), repeat=len(members)))
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        is_needed = any(state[:active])
        for n, (mtbf, mttr, _) in enumerate(members):
            after = (*state[:n], 1 - state[n], *state[n + 1 :])
            if state[n] or is_needed:
                rates[row, states.index(after)] += 1 / (mttr if state[n] else mtbf)
            for column, last in enumerate(states) if n < active and not is_needed else ():
                starts = zip(state[active:], last[active:], members[active:], strict=True)
                chance = np.prod([now if was else p if now else 1 - p for was, now, (*_, p) in starts])
                rates[row, column] += (last[:active] == after[:active]) * chance / mtbf
    equations = np.vstack([(rates - np.diag(rates.sum(axis=1))).T[1:], np.ones(len(states))])
    shares, down = np.linalg.solve(equations, np.eye(len(states))[-1]), np.array([*map(is_down, states)])
    repairs = shares @ np.array(states) @ [1 / mttr for _, mttr, _ in members]
    return shares @ down, 8760 * (shares * ~down) @ rates @ down, 8760 * repairs


@pytest.mark.parametrize(
    ("group", "members", "active", "is_down"),
    [
        ("parallel: [utility, generator]", [UTILITY, GENERATOR], 1, all),
        (
            "parallel: [utility, {replicas: 3, of: generator, need: 2}]",
            [UTILITY, *[GENERATOR] * 3],
            1,
            lambda state: bool(state[0]) and sum(state[1:]) > 1,
        ),
        ("replicas: 3\n        of: pump", [PUMP] * 3, 1, all),
        ("replicas: 4\n        of: pump\n        need: 2", [PUMP] * 4, 2, lambda state: sum(state) > 2),
    ],
)
def test_against_a_markov_chain(group, members, active, is_down):
    text = POWER.replace("parallel: [utility, generator]", group)
    found = results_of(
        text.replace("components:", "components:\n      pump: {mtbf: 2000h, mttr: 20h, start_failure: 2%}")
    )
    down, outages, repairs = markov_chain(members, active, is_down)
    assert (found["main"].unavailability, found["main"].outages_per_year) == pytest.approx(
        (down, outages), rel=0.04
    )
    assert found["main"].repairs_per_year == pytest.approx(repairs, rel=0.1)  # this one is first-order


@pytest.mark.parametrize("seed", seeds(4))
def test_sampling_agrees_with_plain_simulation(seed):
    assert_methods_agree(loaded(cold_design(seed)))


def test_the_findings_tell_a_failed_start_from_a_failure_while_running():
    found = specgen.explain(spec_of(POWER)).to_dict()["architectures"]["main"]
    shares = {cut["description"]: cut["probability"] / found["unavailability"] for cut in found["cut_sets"]}
    of_starts = 0.01 / (0.01 + 2 / 1100)
    assert shares["utility + generator failing to start"] == pytest.approx(of_starts, abs=0.03)
    assert shares["utility + generator failing while running"] == pytest.approx(1 - of_starts, abs=0.03)
    assert [mode["component"] for mode in found["failure_modes"]] == ["utility"]
    (halved,) = (each for each in found["improvements"] if each["kind"] == "start_failure")
    assert halved["unavailability"] / found["unavailability"] == pytest.approx(1 - of_starts / 2, abs=0.03)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("active-standby", "cluster", "none can be cold"),
        ("standby: cold", "standby: warm", "write hot if it always runs"),
        ("generator]", "generator]\n        repair: 1", "they share repair crews"),
        ("generator]", "generator]\n        depends_on: generator", "where it always runs"),
        (
            "parallel: [utility, generator]",
            "replicas: 3\n        of: generator\n        shard_size: 2",
            "'shard_size'",
        ),
        ("mtbf: 4380h, mttr: 2h", "availability: 99.9%", "add 'mttr' there"),
        ("start_failure", "fail_to_start", "did you mean 'start_failure'"),
        (", start_failure: 1%", "", "always start"),
        ("standby: cold", "standby: hot", "its 'start_failure' counts for nothing"),
    ],
)
def test_what_makes_no_sense_is_refused_or_warned_of(cli, write, old, new, words):
    run = cli("check", "--strict", write("\n    target: 99%" + POWER.replace(old, new)))
    assert (run.status, words in " ".join((run.out + run.err).split())) == (2, True)


@pytest.mark.parametrize(("every", "lasts", "start_failure"), [(4000, 0.1, 0), (700, 2, 0.001)])
def test_a_standby_that_is_still_under_repair_from_an_earlier_demand(every, lasts, start_failure):
    text = POWER.replace("4380h, mttr: 2h", f"{every}h, mttr: {lasts}h").replace("37h", "500h")
    found = results_of(text.replace("1%", f"{100 * start_failure}%"))["main"]
    down, _, _ = markov_chain([(every, lasts, 0), (1100, 500, start_failure)], 1, all)
    assert (found.method, found.unavailability) == ("sampled", pytest.approx(down, rel=0.04))


def test_the_cut_sets_are_the_minimal_ones_even_where_a_failure_is_left_from_an_earlier_demand():
    found = specgen.explain(
        spec_of("""
        components: {grid: {mtbf: 400h, mttr: 2h}, set: {mtbf: 1100h, mttr: 37h, start_failure: 1%}}
        architectures:
          it:
            parallel: [grid, {replicas: 3, of: set, need: 2}]
            failover: {mode: active-standby, standby: cold, time: 0s}
    """)
    ).to_dict()["architectures"]["it"]
    assert {each["description"] for each in found["cut_sets"]} == {
        "grid + any 2 of 3 set failing to start",
        "grid + any 1 of 3 set failing to start + any 1 of 3 set failing while running",
        "grid + any 2 of 3 set failing while running",
    }
