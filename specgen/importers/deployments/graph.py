"""The call graph of the workloads: where it is entered, and without cycles."""

from collections.abc import Iterator, Sequence

from specgen.importers.deployments.images import is_telemetry
from specgen.importers.deployments.workloads import Workload
from specgen.support.messages import UsageError, did_you_mean, listed, printable, quoted


def set_telemetry_aside(workloads: dict[str, Workload], chosen: Sequence[str]) -> None:
    """Make telemetry optional, unless it is what users come for. What it scrapes is no dependency."""
    used = {name for each in workloads.values() for name in each.optional}
    needed = {name for each in workloads.values() if not is_telemetry(each.image) for name in each.depends_on}
    aside = {
        name
        for name, each in workloads.items()
        if name not in chosen
        and (each.is_optional or is_telemetry(each.image) or (name in used and name not in needed))
    }
    if all(name in aside or each.kind == "outside" for name, each in workloads.items()):
        aside = {name for name in aside if workloads[name].kind == "outside"}
    for name, each in workloads.items():
        each.is_optional = name in aside
        if each.kind == "group":
            continue
        if each.is_optional:
            each.depends_on, each.optional = {}, {}
        links = each.optional | each.depends_on
        each.depends_on = {
            other: why for other, why in links.items() if other in each.depends_on and other not in aside
        }
        each.optional = {other: why for other, why in links.items() if other not in each.depends_on}


def entry_points(workloads: dict[str, Workload], chosen: Sequence[str]) -> list[str]:
    """Return the workloads that the user chose, or else those that lead to all others."""
    for name in chosen:
        if name not in workloads:
            remedy = did_you_mean(name, workloads) or f"choose from {listed(workloads, 12)}"
            raise UsageError(printable(f"--entry: no workload is named {quoted(name)}; {remedy}"))
    if chosen:
        return list(dict.fromkeys([*chosen, *(name for name, each in workloads.items() if each.serves_all)]))
    # In reverse order of finishing a depth-first walk, a caller comes before all that it alone reaches.
    own = [name for name, each in workloads.items() if each.kind != "outside"]
    finished = [name for name, back_to in _walk(workloads, own, set()) if back_to is None]
    entries: set[str] = set()
    reached: set[str] = set()
    for name in reversed(finished):
        if list(_walk(workloads, [name], reached)):
            entries.add(name)
    used = {name for each in workloads.values() for name in each.optional if workloads[name].is_optional}
    return [name for name in workloads if name in entries and name not in used]


def required_by(workloads: dict[str, Workload], entries: list[str]) -> set[str]:
    """Return the workloads whose failures count as downtime."""
    starts = [name for name in entries if not workloads[name].is_optional]
    return {name for name, _ in _walk(workloads, starts, set())}


def acyclic_from(workloads: dict[str, Workload], entries: list[str], notes: list[str]) -> dict[str, Workload]:
    """Return what the entries need, with each link that closes a cycle removed."""
    steps = list(_walk(workloads, entries, set()))
    reached = {name for name, _ in steps}
    for each in workloads.values():
        # What is needed anyway adds no degraded time. The rest links to nothing, and so closes no cycle.
        each.optional = {other: why for other, why in each.optional.items() if workloads[other].is_optional}
    used = [other for name in workloads if name in reached for other in workloads[name].optional]
    steps += _walk(workloads, used, set(reached))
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
