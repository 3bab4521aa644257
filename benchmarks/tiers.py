"""Two-of-three tiers in series, each behind a switch of its own. No two components have the same figures.

Run by the peers' Python, it prints RePyability's unavailability and failures an hour for that many tiers.
"""

import math
import sys

Figures = tuple[int, int]  # MTBF in hours, and MTTR in minutes


def tier(number: int) -> dict[str, Figures]:
    """The three nodes, then the switch."""
    nodes = {f"node-{number}-{n}": (1000 + 3 * number + n, 30 + (number + n) % 60) for n in range(3)}
    return nodes | {f"switch-{number}": (100_000 + number, 10 + number % 20)}


def spec(count: int) -> str:
    tiers = [tier(number) for number in range(count)]
    lines = ["target: 99%", "components:"]
    for each in tiers:
        lines += [f"  {name}: {{mtbf: {mtbf}h, mttr: {mttr}min}}" for name, (mtbf, mttr) in each.items()]
    lines += ["architectures:", "  top:", "    series:"]
    for *nodes, switch in tiers:
        lines += [f"      - {{parallel: [{', '.join(nodes)}], need: 2}}", f"      - {switch}"]
    return "\n".join(lines) + "\n"


def unavailability_by_formula(count: int) -> float:
    up = 1.0
    for number in range(count):
        a, b, c, switch = (mtbf / (mtbf + mttr / 60) for mtbf, mttr in tier(number).values())
        up *= math.fsum([a * b, a * c, b * c, -2 * a * b * c]) * switch
    return 1 - up


def by_repyability(count: int) -> tuple[float, float]:
    """As one flat diagram, which is no slower for it than a diagram for each tier."""
    from repyability import RepairableRBD
    from surpyval import Exponential

    edges, components, needed, last = [], {}, {}, "in"
    for each in map(tier, range(count)):
        for name, (mtbf, mttr) in each.items():
            components[name] = {
                "reliability": Exponential.from_params([1 / mtbf]),
                "repairability": Exponential.from_params([60 / mttr]),
            }
        *nodes, switch = each
        edges += [edge for node in nodes for edge in ((last, node), (node, switch))]
        needed[switch], last = 2, switch
    diagram = RepairableRBD([*edges, (last, "out")], components, k=needed)
    return diagram.mean_unavailability(), diagram.system_failure_frequency()


if __name__ == "__main__":
    print(*by_repyability(int(sys.argv[1])))
