"""Reads the target of a spec, an architecture or a journey."""

from specgen.spec import quantities
from specgen.spec.record_reader import RecordReader
from specgen.spec.types import Target
from specgen.support.messages import quoted


def read_target(reader: RecordReader) -> Target | None:
    allowed = reader.value("target", quantities.target_unavailability)
    if allowed is None:
        return None
    target = Target(
        allowed, quantities.target_text(reader.text("target") or ""), reader.key_location("target")
    )
    if allowed > 0.5:
        text = f"the target {quoted(target.text)} allows downtime more than half the time"
        reader.warn(target.location, f"{text}; write the share of time that it must be up, such as 99%")
    return target
