"""A group with many spares goes down in bursts: it comes back, and fails again before the count has fallen.

A burst counts as one outage. Bursts start at the rate that gives the long-run downtime the variance that it
has in the birth-death chain (Whitt, "Asymptotic formulas for Markov processes", 1992). The downtime of one
burst is a mixture of exponentials, found from the eigenvalues of the chain above the fatal count.
"""

import math

import numpy as np

from specgen.engine.formulas.queries.failure_counts import FailureCounts
from specgen.engine.formulas.solving.outage_lengths import OutageClass, merged

_MOST_COUNTS = 1500  # above the fatal one; a chain with more gets one mean length
_MOST_CLASSES = 8
_NEGLIGIBLE = 1e-10


def bursts(chain: FailureCounts) -> list[OutageClass]:
    """Return the classes of bursts, or none if the chain is too extreme to say."""
    fatal, shares, failures = chain
    down = math.fsum(share for count, share in shares.items() if count >= fatal)
    outages = failures.get(fatal - 1, 0.0)
    if not down > 1e-200 or not outages > 1e-200:
        return []
    up = spacing = 0.0
    for count in sorted(count for count in shares if count < fatal):
        up += shares[count]
        spacing += up * (up / failures[count]) if failures[count] else 0.0
    rate = min(outages, up * up / spacing) if spacing else outages
    counts = sorted(count for count, share in shares.items() if count >= fatal)
    last = max(count for count in counts if shares[count] > _NEGLIGIBLE * down)
    if last - fatal >= _MOST_COUNTS:
        return [OutageClass(rate, 0.0, down / rate)]
    time = np.array([shares[count] for count in range(fatal, last + 1)])
    flows = np.array([rate, *(failures[count] for count in range(fatal, last)), 0.0])
    across = -flows[1:-1] / np.sqrt(time[:-1]) / np.sqrt(time[1:])
    speeds, vectors = np.linalg.eigh(np.diag((flows[:-1] + flows[1:]) / time) + np.diag(across, -1))
    if not speeds[0] > _NEGLIGIBLE * speeds[-1]:
        return [OutageClass(rate, 0.0, down / rate)]
    weights = vectors[0] ** 2 / speeds
    rates = rate * weights / weights.sum()
    return merged(
        (OutageClass(r, 0.0, 1 / s) for r, s in zip(rates.tolist(), speeds.tolist(), strict=True)),
        _MOST_CLASSES,
    )
