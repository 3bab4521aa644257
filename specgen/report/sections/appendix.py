"""The appendices, with which a reviewer checks the document: components, inputs, warnings and files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from specgen.report import tables
from specgen.report.equations.components import component_step
from specgen.report.equations.derivation import describe_group
from specgen.report.equations.expressions import Step, symbols_in
from specgen.report.equations.step_views import step_view
from specgen.report.tables import columns, row
from specgen.report.view import Appendix, Cell, Column, Described, Table
from specgen.spec.labels import labels_of, name_of
from specgen.spec.stated import other_values
from specgen.spec.types import Block, Component, Incident, MaintenanceTask, Quantity, Spec
from specgen.support import formats
from specgen.support.messages import printable
from specgen.support.version import VERSION
from specgen.wording.explanation import Explanation

_ASSUMED = " (assumed: the default)"
_WORDED_SPEC_KEYS = ("target", "proposed", "window", "max_miss_probability", "downtime_cost", "currency")
_MOST_INCIDENT_STEPS = 4
_MOST_SEPARATE_GROUPS = 24


def appendix(explanation: Explanation) -> Appendix:
    spec, labels = explanation.spec, labels_of(explanation.spec)
    used = list(spec.walk(*(architecture.body for architecture in spec.architectures.values())))
    is_used = set(used)
    # An included file is a catalogue, of which only what is used belongs here.
    components = [
        each for each in spec.components.values() if each in is_used or each.location.path == spec.path
    ]
    alike = _grouped_by_inputs(components)
    derived = [
        (kind[0], component_step(kind[0], [labels.shortened(each.name) for each in kind])) for kind in alike
    ]
    steps = _worked_examples(derived)
    has_more = len(steps) < sum(bool(step.equations) for _, step in derived)
    described = [each for each in used if each.description]
    return Appendix(
        _metrics(explanation, alike),
        [step_view(step) for step in steps],
        "The other components follow from the same formulas." if has_more else "",
        [
            Described(name_of(spec, each) if isinstance(each, Block) else each.name, each.description or "")
            for each in described
        ]
        + [Described(f"Task {each.name}", each.description) for each in _tasks(spec) if each.description]
        + _described_journeys_and_scenarios(spec),
        _inputs(spec, alike),
        _groups(
            spec,
            [
                each
                for each in used
                if isinstance(each, Block) and (each.kind != "series" or each.ride_through)
            ],
        ),
        _settings(spec),
        [
            f"{_relative(spec, w.location.path)}, line {w.location.line}: {printable(w.text)}"
            for w in explanation.evaluation.warnings
        ],
        VERSION,
        [(_relative(spec, path), digest) for path, digest in spec.digests.items()],
    )


def _described_journeys_and_scenarios(spec: Spec) -> list[Described]:
    journeys = (
        each for architecture in spec.architectures.values() for each in architecture.journeys.values()
    )
    found = [Described(f"Journey {each.name}", each.description or "") for each in journeys]
    found += [Described(f"Scenario {name}", each.description or "") for name, each in spec.scenarios.items()]
    return [each for each in dict.fromkeys(found) if each.description]


def _worked_examples(derived: Sequence[tuple[Component, Step]]) -> list[Step]:
    """Return one step for each set of formulas that components use, and those of the first few incidents."""
    by_formulas: dict[object, Step] = {}
    for component, step in derived:
        if step.equations and not isinstance(component, Incident):
            names = (each.name for equation in step.equations for each in symbols_in(equation.right))
            by_formulas.setdefault((step.equations[0].label, *names), step)
    incidents = [step for component, step in derived if isinstance(component, Incident)]
    return [*by_formulas.values(), *incidents[:_MOST_INCIDENT_STEPS]]


def _tasks(spec: Spec) -> list[MaintenanceTask]:
    return spec.tasks_of(*(each.body for each in spec.architectures.values()))


def _relative(spec: Spec, path: str) -> str:
    """Return the path from the spec's folder, so that the document is the same wherever it is built."""
    try:
        return Path(os.path.relpath(path, Path(spec.path).parent)).as_posix()
    except ValueError:  # on another drive
        return path


def _stated(quantity: Quantity) -> str:
    return f"{quantity.key} {quantity.text}" + _ASSUMED * quantity.assumed


def _figures(component: Component) -> str:
    inputs = component.inputs
    is_all_hardware = "repair_time" in inputs and "hardware_share" not in inputs
    facts = [*map(_stated, inputs.values()), *[f"hardware_share 100%{_ASSUMED}"] * is_all_hardware]
    return "; ".join([*facts, *other_values("component", component, *inputs, "cost")])


def _grouped_by_inputs(components: Sequence[Component]) -> list[list[Component]]:
    kinds: dict[object, list[Component]] = {}
    for each in components:
        kinds.setdefault((_figures(each), each.source, each.cost), []).append(each)
    return list(kinds.values())


def _metrics(explanation: Explanation, alike: Sequence[Sequence[Component]]) -> Table:
    def label(kind: Sequence[Component]) -> str:
        names = [labels_of(explanation.spec).shortened(each.name) for each in kind]
        return (
            ", ".join(names)
            if len(names) <= 5
            else f"{', '.join(names[:2])} and {len(names) - 2} with the same inputs"
        )

    rows = [
        row(label(kind), *tables.metric_cells(explanation.evaluation.components[kind[0].name]))
        for kind in alike
    ]
    titles = columns("Component", *(title.replace("Outages", "Failures") for title in tables.METRIC_TITLES))
    note = "Each row is one copy by itself, without anything that it depends on"
    is_ridden_through = any(kind[0].ride_through for kind in alike)
    note += ", and before its ride-through." if is_ridden_through else "."
    note += " A part of a cold standby has these figures while it runs." * any(
        k[0].start_failure for k in alike
    )
    partial = tables.partial_incidents_note(kind[0] for kind in alike)
    return Table(titles, rows, " ".join(tables.sentences(note, partial)))


def _source(source: str | None) -> Cell:
    return Cell(source) if source else Cell("not stated", "bad")


def _text_columns(*titles: str) -> list[Column]:
    return [Column(title, is_figure=False) for title in titles]


def _inputs(spec: Spec, alike: Iterable[Sequence[Component]]) -> Table:
    rows = []
    for kind in alike:
        first = kind[0]
        names = ", ".join(f"{each.name} ({each.title})" if each.title else each.name for each in kind)
        cost = "" if first.cost is None else f"; cost {formats.money(first.cost, spec.currency)} a year"
        rows.append(row(names, _figures(first) + cost, _source(first.source)))
    for task in (tasks := _tasks(spec)):
        facts = [f"of {', '.join(each.name for each in task.of)}", *other_values("task", task)]
        rows.append(
            row(
                f"{task.name} ({task.title})" if task.title else task.name,
                "; ".join(facts),
                _source(task.source),
            )
        )
    parts = [*spec.walk(*(each.body for each in spec.architectures.values())), *tasks]
    has_ranges = any(figure.bounds for part in parts for figure in part.settings)
    kinds = ["Component", *["incident"] * bool(spec.incidents), *["task"] * bool(tasks)]
    return Table(
        _text_columns(" or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]])), "As stated", "Source"),
        rows,
        "The true value is 90% likely to lie in a range that is given in brackets." * has_ranges,
    )


def _group_settings(spec: Spec, block: Block) -> str:
    facts = [describe_group(block) if block.is_group else "a network" if block.graph else "all needed"]
    if failover := block.failover:
        owners = [f" for {name_of(spec, each)}" if len(failover.times) > 1 else "" for each in block.members]
        facts += [_stated(time) + owner for time, owner in zip(failover.times, owners, strict=False)]
    facts += other_values(
        "block", block, "replicas", "shard_size", "need", "repair", "mode", "standby", "time"
    )
    if failover and failover.fault_probability and not failover.fault_recovery:
        facts.append(f"fault_recovery until the member is back{_ASSUMED}")
    facts += [f"across {', '.join(name_of(spec, each) for each in block.across)}"] * bool(block.across)
    return "; ".join(facts)


def _groups(spec: Spec, groups: Sequence[Block]) -> Table | None:
    owners = {
        each.body: labels_of(spec).title(each)
        for each in spec.architectures.values()
        if isinstance(each.body, Block)
    }
    kinds: dict[object, tuple[str, Cell, list[str]]] = {}
    for block in groups:
        settings = _group_settings(spec, block)
        source = _source(block.source) if block.settings or block.source else Cell("")
        key = (settings, source) if len(groups) > _MOST_SEPARATE_GROUPS else block
        kinds.setdefault(key, (settings, source, []))[2].append(owners.get(block) or name_of(spec, block))
    rows = [row(", ".join(names), settings, source) for settings, source, names in kinds.values()]
    note = "Unless stated, each member has its own repair crew, and failover and restore take no time."
    return Table(_text_columns("Group", "As stated", "Source"), rows, note) if rows else None


def _settings(spec: Spec) -> list[str]:
    own = [
        f"Target of {labels_of(spec).short_title(each)}: {each.target.text}."
        for each in spec.architectures.values()
        if each.target and each.target is not spec.target
    ]
    costs = [
        f"Own cost of {labels_of(spec).short_title(each)}: {formats.money(each.cost, spec.currency)} a year."
        for each in spec.architectures.values()
        if each.cost is not None
    ]
    limit, hourly = spec.max_miss_probability, spec.downtime_cost
    return tables.sentences(
        f"Target: {spec.target.text}." if spec.target else None,
        *own,
        f"Window: {formats.duration(spec.window)}{'' if spec.is_window_stated else _ASSUMED}.",
        None if limit is None else f"Greatest allowed chance of missing a window: {formats.share(limit, 3)}.",
        None if hourly is None else f"An hour of downtime costs {formats.money(hourly, spec.currency)}.",
        *costs,
        f"Open questions: {len(spec.open_questions)}, under Warnings." if spec.open_questions else None,
        *(
            f"{each}."
            for each in other_values("file", spec, *_WORDED_SPEC_KEYS, "open_questions", "measured_by")
        ),
        "Downtime in a window is measured by the count of requests." * (spec.measured_by == "requests"),
        *(
            f"{labels_of(spec).short_title(each)}: {value}."
            for each in spec.architectures.values()
            for value in other_values("architecture", each, "target", "cost")
        ),
    )
