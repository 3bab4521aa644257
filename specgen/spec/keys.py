"""The table of each record's keys, which the reader, `diff`, ranges and the report's appendix all read.

docs/contributing.md says how to add a key. `diff` and the report list the keys in the order of the rows.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, NamedTuple

from specgen.spec import keywords, quantities

RecordName = Literal[
    "file",
    "defaults",
    "component",
    "incident",
    "block",
    "architecture",
    "journey",
    "failover",
    "task",
    "scenario",
    "counts",
    "range",
]
Dimension = Literal["duration", "rate", "unavailability", "probability"]
Holds = Literal[
    "figure",  # a Quantity, which may have a range
    "figure by member",  # a tuple of them: one for all members of the group, or one for each
    "figure by name",  # a mapping of them, under names that the user chooses
    "duration",  # this and the next two are plain numbers, which cannot have a range
    "share",
    "amount",
    "target",
    "word",  # a name, a keyword or a count
    "members",  # blocks, in any order
    "placement",  # blocks whose order matters
    "ends by link",  # the two nodes of each link of a network
    "record",  # one nested record
    "section",  # records under names that the user chooses
    "prose",  # text for readers, which changes no result and which `diff` ignores
    "indirect",  # has no value of its own in the record, and takes effect through other keys
]


class Key(NamedTuple):
    name: str
    holds: Holds
    parse: Callable[[str], Any] | None = None  # None: the record's reader has code of its own for this key
    dimension: Dimension = "duration"  # of a figure
    attribute: str | None = None  # where the record keeps the value, if not under the key's name
    get: Callable[[Any], Any] | None = None  # gives the value as stated, if no attribute holds it that way
    record: RecordName | None = None  # what a "record" or a "section" is made of
    may_be_empty: bool = False

    def value_in(self, record: Any) -> Any:
        if self.get:
            return self.get(record)
        if self.attribute == "inputs":
            return record.inputs.get(self.name)
        return None if self.holds == "indirect" else getattr(record, self.attribute or self.name)


def _members_of(name: str, kind: str) -> Key:
    return Key(name, "members", get=lambda block: block.members if block.kind == kind else ())


def _repair_of(block: Any) -> str | None:
    words = {None: "parallel", 1: "sequential"}
    return None if not block.is_group else words.get(block.crews, f"{block.crews} crews")


def _need_of(block: Any) -> int | str | None:
    return None if not block.is_group else "majority" if block.is_majority else block.need


def _terminals_of(block: Any) -> str | None:
    if not (graph := block.graph):
        return None
    names = block.node_names
    return "all" if graph.connects_all else _in_any_order(names[each] for each in graph.terminals)


def _without_incidents(spec: Any) -> dict[str, Any]:
    incidents = spec.incidents
    return {name: each for name, each in spec.components.items() if name not in incidents}


def _in_any_order(entries: Iterable[object]) -> str | None:
    return ", ".join(sorted(map(str, entries))) or None


def _prose(*names: str) -> Iterator[Key]:
    return (Key(name, "prose", str, may_be_empty=True) for name in names)


_DEPENDS_ON = Key("depends_on", "members", may_be_empty=True)
_OPTIONAL = Key("optional", "members", may_be_empty=True)
_RIDE_THROUGH = Key("ride_through", "figure", quantities.duration)
_MEDIAN_OUTAGE = Key("median_outage", "figure", quantities.duration)
_FIXED = Key("fixed", "word", keywords.yes_or_no)
_COST = Key("cost", "amount", quantities.yearly_amount)

KEYS: dict[RecordName, tuple[Key, ...]] = {
    "file": (
        Key("$schema", "indirect"),
        Key("version", "indirect"),
        *_prose("title", "description"),
        Key("authors", "prose", may_be_empty=True),
        *_prose("date", "status"),
        Key("open_questions", "word", get=lambda spec: len(spec.open_questions) or None, may_be_empty=True),
        Key("target", "target"),
        Key("proposed", "word", str),
        Key("window", "duration", quantities.period),
        Key("max_miss_probability", "share", quantities.probability),
        Key("measured_by", "word", keywords.measure),
        Key("downtime_cost", "amount", quantities.hourly_amount),
        Key("currency", "word", str, may_be_empty=True),
        Key("include", "indirect", may_be_empty=True),
        Key("defaults", "indirect", may_be_empty=True),
        Key("components", "section", get=_without_incidents, record="component", may_be_empty=True),
        Key("incidents", "section", record="incident", may_be_empty=True),
        Key("blocks", "section", record="block", may_be_empty=True),
        Key("maintenance", "section", record="task", may_be_empty=True),
        Key("architectures", "section", record="architecture"),
        Key("scenarios", "section", record="scenario", may_be_empty=True),
    ),
    "defaults": (Key("mttr", "figure", quantities.duration),),
    "component": (
        Key("availability", "figure", quantities.unavailability, "unavailability", attribute="inputs"),
        Key("mtbf", "figure", quantities.duration, attribute="inputs"),
        Key("failure_rate", "figure", quantities.mtbf_of_rate, attribute="inputs"),  # then kept as the mtbf
        Key("mttr", "figure", quantities.duration, attribute="inputs"),
        Key("repair_time", "figure", quantities.duration, attribute="inputs"),
        Key("recovery_time", "figure", quantities.duration, attribute="inputs"),
        Key("hardware_share", "figure", quantities.share, "probability", attribute="inputs"),
        Key("start_failure", "figure", quantities.probability, "probability"),
        _MEDIAN_OUTAGE,
        _RIDE_THROUGH,
        _DEPENDS_ON,
        _OPTIONAL,
        _COST,
        _FIXED,
        *_prose("title", "description", "source"),
    ),
    "incident": (
        Key("rate", "figure", quantities.hourly_rate, "rate", attribute="inputs"),
        Key("duration", "figure", quantities.duration, attribute="inputs"),
        Key("phases", "figure by name"),
        _MEDIAN_OUTAGE,
        Key("impact", "figure", quantities.share, "probability", attribute="inputs"),
        _FIXED,
        *_prose("title", "description", "source"),
    ),
    "block": (
        _members_of("series", "series"),
        _members_of("parallel", "parallel"),
        Key("replicas", "word", get=lambda block: block.size if block.is_replicated else None),
        _members_of("of", "replicas"),
        Key("shard_size", "word"),
        Key("links", "ends by link", attribute="ends_of_links"),
        Key("junctions", "word", get=lambda it: it.graph and _in_any_order(it.graph.junctions)),
        Key("connects", "word", get=_terminals_of),
        Key("need", "word", get=_need_of),
        Key("spares", "indirect"),
        Key("repair", "word", keywords.crews, attribute="crews", get=_repair_of),
        Key("restore_time", "figure", quantities.duration),
        Key("common_cause", "figure", quantities.probability, "probability"),
        Key("failover", "record", record="failover"),
        _RIDE_THROUGH,
        _DEPENDS_ON,
        _OPTIONAL,
        Key("across", "placement"),
        Key("choose", "indirect"),
        _COST,
        _FIXED,
        Key("name", "prose", str),
        *_prose("title", "description", "source"),
    ),
    # An architecture and a journey also have the keys of a block.
    "architecture": (Key("target", "target"), _COST, Key("journeys", "section", record="journey")),
    "journey": (Key("weight", "amount", quantities.weight), Key("target", "target")),
    "failover": (
        Key("mode", "word", keywords.mode),
        Key("standby", "word", keywords.standby),
        Key("detection_time", "figure", quantities.duration),
        Key("time", "figure by member", attribute="times"),
        Key("fault_probability", "figure", quantities.probability, "probability"),
        Key("fault_recovery", "figure", quantities.duration),
        Key("replication_lag", "figure", quantities.duration),
    ),
    "task": (
        Key("of", "placement"),
        Key("every", "figure", quantities.interval),
        Key("takes", "figure", quantities.duration),
        Key("at_once", "word", keywords.copy_count, get=lambda task: task.at_once or "all"),
        Key("switchover", "figure", quantities.duration),
        Key("excluded", "word", keywords.reason_to_exclude),
        _FIXED,
        *_prose("title", "description", "source"),
    ),
    "scenario": (
        Key("lose", "word", get=lambda scenario: _in_any_order(scenario.lose)),
        Key("lose_one_of", "word", get=lambda scenario: _in_any_order(scenario.lose_one_of)),
        Key("architectures", "word", get=lambda it: _in_any_order(each.name for each in it.architectures)),
        Key("max_impact", "share", quantities.probability),
        Key("rto", "duration", quantities.duration),
        Key("rpo", "duration", quantities.duration),
        *_prose("title", "description"),
    ),
    "counts": (Key("choose", "indirect"),),
    "range": (Key("value", "indirect"), Key("low", "indirect"), Key("high", "indirect")),
}

# These records are allowed each other's keys here, so that the schema can say where each key belongs.
STRUCTURES: tuple[RecordName, ...] = ("block", "architecture", "journey")
BY_NAME = {record: {key.name: key for key in table} for record, table in KEYS.items()}
BY_NAME |= {name: {key.name: key for record in STRUCTURES for key in KEYS[record]} for name in STRUCTURES}


def figures_in(record_name: RecordName, record: Any) -> Iterator[Any]:
    """Yield each Quantity that is stated in a record, or in a record nested in it."""
    for key in KEYS[record_name]:
        if key.holds in ("figure", "figure by member", "figure by name", "record") and (
            value := key.value_in(record)
        ):
            if key.record:
                yield from figures_in(key.record, value)
            elif key.holds == "figure by name":
                yield from value.values()
            else:
                yield from (value,) if key.holds == "figure" else value
