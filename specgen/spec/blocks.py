"""Reads blocks and their failover. Nesting is followed without using Python's call stack."""

from typing import Literal, get_args

from specgen.spec import keywords, numbers, quantities
from specgen.spec.choices import holding
from specgen.spec.keywords import keyword
from specgen.spec.networks import read_network
from specgen.spec.problems import Problems
from specgen.spec.record_reader import RecordReader, entries
from specgen.spec.types import Block, Choice, Failover, Kind, Member, Quantity, Ref, majority_of
from specgen.spec.yaml_tree import Scalar, YamlList, YamlMapping, YamlNode
from specgen.support import limits
from specgen.support.messages import Location, did_you_mean, quoted
from specgen.support.recursion import Recursive, unwind


def read_member(
    node: YamlNode, problems: Problems, owner: str, at: Location, name: str | None = None
) -> Member:
    """Read a name or a block. After an error, return an empty series so that reading can go on."""
    if isinstance(node, YamlMapping):
        return read_block(RecordReader(node, "block", owner, at, problems), name)
    if isinstance(node, Scalar) and node.text:
        return Ref(node.text, node.location)
    if isinstance(node, YamlList):
        text = "a bare list does not say how its members combine; write {series: […]} or {parallel: […]}"
    else:
        text = "a block is missing here; write a name, or a series, parallel or replicas block"
    problems.error(at, text, owner)
    return Block("series", (), 0, 0, at)


def read_block(reader: RecordReader, name: str | None = None) -> Block:
    """Read a block. `name` is its key under `blocks`, and its own `name` then serves as its title."""
    return unwind(_block(reader, name))


def read_members(reader: RecordReader, key: str) -> tuple[Member, ...]:
    return unwind(_members(reader, key)) if key in reader else ()


def _members(reader: RecordReader, key: str) -> Recursive[tuple[Member, ...]]:
    members: list[Member] = []
    for node in reader.items(key):
        if isinstance(node, YamlMapping):
            block = yield _block(RecordReader(node, "block", reader.owner, node.location, reader.problems))
            # A `choose` with no other key is simply its option. Within another `choose` it stays a block.
            is_bare = block.is_implied and len(entries(node, None)) == 1 and key != "choose"
            members.append(block.members[0] if is_bare else block)
        else:
            members.append(read_member(node, reader.problems, reader.owner, node.location))
    if not members and key in reader and key not in ("depends_on", "optional"):
        reader.error(reader.key_location(key), f"'{key}' is empty; list at least one component or block")
    seen: dict[str, Ref] = {}
    for member in members:
        # `across` may repeat a zone, to put more copies in it.
        if isinstance(member, Ref) and key != "across":
            first = seen.setdefault(member.name, member)
            if first is not member:
                remedy = f"for independent copies write {{replicas: 2, of: {member.name}}}"
                (reader.warn if first.choice or member.choice else reader.error)(
                    member.location,
                    f"{quoted(member.name)} is in this list twice, and a name used twice is one thing; "
                    + ("list each option once" if key == "choose" else remedy),
                )
    return tuple(members)


def _chosen(reader: RecordReader) -> Recursive[tuple[Member, ...]]:
    """Return the first option of a `choose`, which holds the others."""
    options: tuple[Member, ...] = yield _members(reader, "choose")
    if not options:
        return ()
    return (holding(options[0], Choice(reader.key_location("choose"), options[1:])),)


def _block(reader: RecordReader, name: str | None = None) -> Recursive[Block]:
    kind: Kind = next((each for each in get_args(Kind) if each in reader), "replicas")
    graph = None
    if "choose" in reader:
        kind, members = "series", (yield _chosen(reader))
    elif "links" in reader:
        members, graph = read_network(reader)
        kind = "network" if graph else "series"
    else:
        members = yield _members(reader, "of" if kind == "replicas" else kind)
    size, *other_sizes = _read_replicas(reader, members) if kind == "replicas" else [len(members)]
    is_group = kind in ("parallel", "replicas")
    stated_need = reader.value("need", keywords.need) if is_group else None
    shard_size = _read_shard_size(reader, min([size, *other_sizes])) if kind == "replicas" else None
    need = _read_need(reader, stated_need, shard_size or size) if is_group else size
    for other in () if shard_size else other_sizes:
        _read_need(reader, stated_need, other)
    if kind == "parallel" and size * min(need, size - need) > limits.GROUP_STEPS:
        text = f"need {need:,} of {size:,} is over the limit of {limits.GROUP_STEPS:,} steps for one group"
        reader.error(reader.location, f"{text}; use 'replicas' for members that are alike")
    failover = reader.nested("failover", "failover")
    values = reader.values("block")
    if name:
        values |= {"name": name, "title": values.get("title") or values.get("name")}
    block = Block(
        kind,
        members,
        size,
        need,
        reader.location,
        depends_on=(yield _members(reader, "depends_on")) if "depends_on" in reader else (),
        optional=(yield _members(reader, "optional")) if "optional" in reader else (),
        across=(yield _members(reader, "across")) if "across" in reader else (),
        failover=_read_failover(failover, members, need, kind == "parallel") if failover else None,
        is_majority=stated_need == "majority",
        sizes=Choice(reader.key_location("replicas"), tuple(other_sizes)) if other_sizes else None,
        states_spares="spares" in reader,
        is_implied="choose" in reader,
        graph=graph,
        shard_size=shard_size,
        **values,
    )
    size = max([size, *other_sizes])
    if reader.is_valid and block.failover and not (block.resized(size) if other_sizes else block).spares:
        reader.warn(block.failover.location, "with no spare there is nothing to fail over to; add one")
    if reader.is_valid and len(block.across) > size:
        text = f"'across' lists {len(block.across)} entries for {size} copies, so the last go unused"
        reader.warn(reader.key_location("across"), f"{text}; add replicas, or shorten the list")
    return block


def _read_replicas(reader: RecordReader, members: tuple[Member, ...]) -> list[int]:
    """Return the count of replicas, and then the other counts if it is a `choose`."""
    if len(members) > 1:
        reader.error(reader.key_location("of"), "'of' is one block; to copy several, write {series: […]}")
    if counts := reader.nested("replicas", "counts"):
        sizes = counts.each("choose", numbers.whole_number)
        if counts.is_valid and (not sizes or len(set(sizes)) < len(sizes)):
            counts.error(counts.location, "'choose' lists each count once; write it like '{choose: [2, 3]}'")
        reader.is_valid &= counts.is_valid
    else:
        sizes = reader.each("replicas", numbers.whole_number)
    if 0 in sizes:
        reader.error(reader.key_location("replicas"), "'replicas' is zero; write 1 or more")
    if (size := max(sizes, default=0)) > limits.COMPONENTS:
        reader.error(
            reader.key_location("replicas"),
            f"{size:,} replicas is over the limit of {limits.COMPONENTS:,}; model a rack or a cell as one",
        )
    return sizes or [0]


def _read_shard_size(reader: RecordReader, replicas: int) -> int | None:
    size = reader.value("shard_size", numbers.whole_number)
    if size is not None and replicas and not 1 <= size <= replicas:
        text = f"shard_size is {size:,}, but each user is served by some of {replicas:,} replicas"
        reader.error(reader.key_location("shard_size"), f"{text}; write 1 to {replicas:,}, or add replicas")
        return None
    return size


def _read_need(reader: RecordReader, stated: int | Literal["majority"] | None, size: int) -> int:
    need = majority_of(size) if stated == "majority" else stated
    spares = reader.value("spares", numbers.whole_number)
    members = f"{size} members" + " in a shard" * ("shard_size" in reader)
    if not size:
        return 1
    if need is not None and not 1 <= need <= size:
        reader.error(reader.key_location("need"), f"need is {need} of {members}; write 1 to {size}")
    elif spares is not None and spares >= size:
        text = f"spares is {spares} of {members}, which leaves none needed; write 0 to {size - 1}"
        reader.error(reader.key_location("spares"), text)
    elif need is not None and spares is not None and need + spares != size:
        text = f"need {need} and spares {spares} do not add up to {members}; keep one of them"
        reader.error(reader.key_location("spares"), text)
    else:
        return need or (1 if spares is None else size - spares)
    return 1


def _read_failover(
    reader: RecordReader, members: tuple[Member, ...], need: int, is_parallel: bool
) -> Failover | None:
    values = reader.values("failover")
    seats = max(len(members), need + 1)  # with a spare, even if the group has none or lists only one replica
    active = keywords.active_members(values["mode"], need, seats) if "mode" in values else seats
    times, standby_times = _read_times(reader, members, members[:active], is_parallel)
    if (recovery := values.get("fault_recovery")) and "fault_probability" not in reader:
        reader.warn(recovery.location, "'fault_recovery' counts for nothing alone; add 'fault_probability'")
    elif recovery and times and recovery.value < (longest := max(times, key=lambda time: time.value)).value:
        reader.warn(
            recovery.location,
            f"'fault_recovery' ({recovery.text}) is shorter than 'time' ({longest.text}), so a failed "
            "failover would cost less than one that works; write the whole wait, the failed attempt included",
        )
    if values.get("standby") == "cold" and "mode" in values and active != need:
        text = (
            f"in mode {values['mode']} every member runs, so none can be cold; write 'mode: active-standby'"
        )
        reader.error(reader.key_location("standby"), text)
    if "mode" not in values or not reader.is_valid:
        return None
    return Failover(times=times, location=reader.location, standby_times=standby_times, **values)


def _read_times(
    reader: RecordReader, members: tuple[Member, ...], counted: tuple[Member, ...], is_parallel: bool
) -> tuple[tuple[Quantity, ...], tuple[Quantity, ...] | None]:
    """Return the failover times of the members whose failure counts, and then those of the standbys."""
    node = reader.node("time")
    names = dict.fromkeys(member.name for member in members if member.name)
    keys = entries(node, None) if isinstance(node, YamlMapping) else {}
    is_range = any(keyword(key) in ("value", "low", "high") and key not in names for key in keys)
    if not isinstance(node, YamlMapping) or is_range:
        time = reader.quantity("time", quantities.duration, "duration")
        return (time,) if time else (), ()
    if not is_parallel:
        reader.error(node.location, "replicas are alike, so they have one 'time'; write a single duration")
        return (), ()
    times = {}
    for name, (key, value) in reader.named("time").items():
        times[name] = reader.quantity("time", quantities.duration, "duration", value)
        if name not in names:
            remedy = did_you_mean(name, names) or "use the names in 'parallel'"
            reader.error(key.location, f"{quoted(name)} is not a member of this group; {remedy}")
    for member in members:
        if member.choice:
            text = "'time' goes by name, which depends on this choice; write a 'name' beside 'choose'"
            reader.error(member.choice.location, text)
    for member in counted if reader.is_valid else ():
        if not member.name:
            reader.error(member.location, "'time' goes by name, and this member has none; give it a 'name'")
        elif member.name not in times:
            reader.error(
                node.location, f"'time' leaves out {quoted(member.name)}; add what its failure costs"
            )
    stated = tuple(time for member in members if (time := times.get(member.name or "")))
    return stated[: len(counted)], stated[len(counted) :] if len(stated) == len(members) else None
