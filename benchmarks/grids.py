"""A square grid of links that are each up 90% of the time, from one corner to the opposite one.

Run by the peers' Python, it prints RePyability's unavailability for a grid with that many nodes on a side.
"""

import json
import sys
from itertools import product


def links(side: int) -> dict[str, list[str]]:
    names = {(x, y): f"n{x}-{y}" for x, y in product(range(side), repeat=2)}
    ends = [[names[x, y], names[to]] for x, y in names for to in ((x + 1, y), (x, y + 1)) if to in names]
    return {f"link-{number}": each for number, each in enumerate(ends)}


def corners(side: int) -> list[str]:
    return ["n0-0", f"n{side - 1}-{side - 1}"]


def spec(side: int) -> str:
    junctions = sorted({end for ends in links(side).values() for end in ends})
    network = {"links": links(side), "junctions": junctions, "connects": corners(side)}
    components = {name: {"availability": "90%"} for name in links(side)}
    return json.dumps({"target": "90%", "components": components, "architectures": {"grid": network}})


def by_repyability(side: int) -> float:
    from repyability import Network

    return float(Network({name: (*ends, 0.1) for name, ends in links(side).items()}, *corners(side)).ff())


if __name__ == "__main__":
    print(by_repyability(int(sys.argv[1])))
