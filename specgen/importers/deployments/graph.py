"""The call graph of the workloads: where it is entered, and without cycles."""

from collections.abc import Iterator, Sequence

from specgen.importers.deployments.workloads import Workload
from specgen.support.messages import UsageError, did_you_mean, listed, printable, quoted


def entry_points(workloads: dict[str, Workload], chosen: Sequence[str]) -> list[str]:
    """Return the workloads that the user chose, or else those that lead to all others."""
    for name in chosen:
        if name not in workloads:
            remedy = did_you_mean(name, workloads) or f"choose from {listed(workloads, 12)}"
            raise UsageError(printable(f"--entry: no workload is named {quoted(name)}; {remedy}"))
    if chosen:
        return list(dict.fromkeys(chosen))
    # In reverse order of finishing a depth-first walk, a caller comes before all that it alone reaches.
    finished = [name for name, back_to in _walk(workloads, list(workloads), set()) if back_to is None]
    entries: set[str] = set()
    reached: set[str] = set()
    for name in reversed(finished):
        if list(_walk(workloads, [name], reached)):
            entries.add(name)
    return [name for name in workloads if name in entries]


def acyclic_from(workloads: dict[str, Workload], entries: list[str], notes: list[str]) -> dict[str, Workload]:
    """Return what the entries need, with each link that closes a cycle removed."""
    steps = list(_walk(workloads, entries, set()))
    for name, back_to in steps:
        if back_to is not None:
            del workloads[name].depends_on[back_to]
            workloads[name].remarks.append(f"It also needs {quoted(back_to)}, left out to break a cycle.")
            notes.append(f"To break a cycle, the link from {quoted(name)} to {quoted(back_to)} was left out.")
    reached = {name for name, _ in steps}
    return {name: workload for name, workload in workloads.items() if name in reached}


def _walk(
    workloads: dict[str, Workload], starts: list[str], seen: set[str]
) -> Iterator[tuple[str, str | None]]:
    """Walk depth first. Yield each link back into the path, and each finished workload with None."""
    for start in starts:
        path = {} if start in seen else {start: iter(workloads[start].depends_on)}
        seen.add(start)
        while path:
            name = next(reversed(path))
            needed = next(path[name], None)
            if needed is None:
                path.popitem()
                yield name, None
            elif needed in path:
                yield name, needed
            elif needed not in seen:
                seen.add(needed)
                path[needed] = iter(workloads[needed].depends_on)
