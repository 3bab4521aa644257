"""Reads an architecture's journeys, and settles their weights."""

import math
from dataclasses import replace

from specgen.spec.blocks import read_block, read_member, read_members
from specgen.spec.record_reader import RecordReader
from specgen.spec.targets import read_target
from specgen.spec.types import Block, Journey
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support import limits
from specgen.support.formats import share
from specgen.support.messages import quoted

_ROUNDED_SHARES = 0.0101  # so that three journeys may have 33% each


def read_journeys(reader: RecordReader) -> tuple[Block, dict[str, Journey]]:
    """Return the architecture's body, which is a series of the journeys' blocks, and the journeys."""
    stated = reader.named("journeys")
    if not stated:
        reader.error(reader.key_location("journeys"), "'journeys' is empty; write it like '{browse: web}'")
    elif len(stated) > limits.JOURNEYS:
        text = f"it is over the limit of {limits.JOURNEYS} journeys; join those that need the same parts"
        reader.error(reader.key_location("journeys"), text)
    blocks, journeys, weights = [], {}, {}
    errors_before = reader.problems.errors_met
    for name, (key, node) in stated.items():
        block, journeys[name], weights[name] = _read_journey(reader, key, node)
        blocks.append(block)
    if reader.problems.errors_met == errors_before:
        journeys = _with_percentages_completed(reader, journeys, weights)
    body = Block(
        "series",
        tuple(blocks),
        len(blocks),
        len(blocks),
        reader.location,
        depends_on=read_members(reader, "depends_on"),
        optional=read_members(reader, "optional"),
        **reader.values("block"),
    )
    return body, journeys


def _read_journey(outer: RecordReader, key: Scalar, node: YamlNode) -> tuple[Block, Journey, str | None]:
    """Return the journey's block, the journey, and its weight as it was written."""
    owner = f"journey {quoted(key.text)} of {outer.owner}"
    if not key.text.strip():
        outer.error(key.location, "a journey has no name; write one before the colon")
    if not isinstance(node, YamlMapping):
        member = read_member(node, outer.problems, owner, key.location)
        block = Block("series", (member,), 1, 1, key.location, is_implied=True)
        return block, Journey(key.text, key.location), None
    reader = RecordReader(node, "journey", owner, key.location, outer.problems)
    block = read_block(reader)
    journey = Journey(
        key.text,
        key.location,
        title=block.title,
        description=block.description,
        target=read_target(reader),
        **reader.values("journey"),
    )
    return replace(block, title=None, description=None), journey, reader.text("weight")


def _with_percentages_completed(
    reader: RecordReader, journeys: dict[str, Journey], written: dict[str, str | None]
) -> dict[str, Journey]:
    """Where weights are percentages, let the journeys that state none share what is left of 100%."""
    percentages = [name for name, text in written.items() if text and not text.strip()[-1:].isdigit()]
    are_fractions = len(journeys) > 1 and all(each.weight < 1 for each in journeys.values())
    if not percentages and not are_fractions:
        return journeys
    unstated = [name for name, text in written.items() if text is None]
    left = 1 - math.fsum(journey.weight for name, journey in journeys.items() if written[name])
    for name, journey in journeys.items():
        if name in unstated and left < 1e-9:
            text = f"the other weights leave nothing of 100% for journey {quoted(name)}; give it a 'weight'"
            reader.error(journey.location, text)
        elif name not in unstated and name not in percentages and journey.weight >= 1:
            text = (
                f"the weight of journey {quoted(name)} is a plain number, and that of "
                f"{quoted(percentages[0])} is a percentage; write them all the same way"
            )
            reader.error(journey.location, text)
    if not unstated and abs(left) > _ROUNDED_SHARES and reader.is_valid:
        text = (
            f"the weights of its journeys add up to {share(1 - left, 4)}, and are scaled to 100%; correct "
            "them, or add the journey that is missing"
        )
        reader.warn(reader.key_location("journeys"), text)
    if left < 1e-9:
        return journeys
    return journeys | {name: replace(journeys[name], weight=left / len(unstated)) for name in unstated}
