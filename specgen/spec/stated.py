"""The values that a record of a spec states, in a form that `diff` can compare and the report can print."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from specgen.spec.keys import KEYS, Holds, RecordName
from specgen.spec.types import Member, Quantity
from specgen.support import formats
from specgen.support.messages import Location


class Stated(NamedTuple):
    value: object
    text: str
    location: Location | None = None


StatedValues = dict[tuple[str, ...], Stated | None]  # by the path of keys, such as ("failover", "mode")


def _figure(quantity: Quantity) -> Stated:
    text = f"{quantity.text} (default)" if quantity.assumed else quantity.text
    return Stated((quantity.value, quantity.bounds), text, quantity.location)


_SINGLE_VALUES: dict[Holds, Callable[[Any], Stated]] = {
    "figure": _figure,
    "duration": lambda hours: Stated(hours, formats.duration(hours, 9)),
    "share": lambda share: Stated(share, formats.share(share, 9)),
    "amount": lambda amount: Stated(amount, formats.number(amount, 12)),
    "target": lambda target: Stated(target.unavailability, target.text, target.location),
    "word": lambda word: Stated(word, str(word).lower() if isinstance(word, bool) else str(word)),
}


def stated_values(record_name: RecordName, record: object, members: Sequence[Member] = ()) -> StatedValues:
    """Return everything but prose, members and sections. `members` name the figures that go by member."""
    found: StatedValues = {}
    for key in KEYS[record_name]:
        value = key.value_in(record)
        if key.holds in _SINGLE_VALUES:
            found[key.name,] = None if value is None else _SINGLE_VALUES[key.holds](value)
        elif key.holds == "figure by member" and len(value) == 1:
            found[key.name,] = _figure(value[0])
        elif key.holds == "figure by member":
            found |= {
                (key.name, m.name or ""): _figure(each) for m, each in zip(members, value, strict=False)
            }
        elif key.holds == "figure by name":
            found |= {(key.name, name): _figure(each) for name, each in value.items()}
        elif key.holds == "ends by link":
            found |= {
                (key.name, name): Stated(frozenset(e), f"[{', '.join(e)}]") for name, e in value.items()
            }
        elif key.holds == "record" and key.record and value:
            found |= {
                (key.name, *path): each for path, each in stated_values(key.record, value, members).items()
            }
    return found


def other_values(record_name: RecordName, record: object, *worded: str) -> list[str]:
    """Return "key value" for each stated value whose key is not among those that the caller has `worded`."""
    values = stated_values(record_name, record).items()
    return [f"{path[-1]} {each.text}" for path, each in values if each and path[-1] not in worded]
