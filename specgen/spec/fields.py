"""Reading the mappings of a spec, collecting every error on the way."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from specgen.messages import Location, Message, did_you_mean, quoted, warning_at
from specgen.spec import shape
from specgen.spec.numbers import BadValue, two_readings
from specgen.spec.tree import Items, Node, Pairs, Text
from specgen.spec.types import Dimension, Quantity

T = TypeVar("T")
Entries = dict[str, tuple[Text, Node]]

_SPELLINGS = {"mtr": "mttr", "mttf": "mtbf"}
_MAY_BE_EMPTY = {"title", "description", "source", "authors", "date", "status", "currency"}
_MAY_BE_EMPTY |= {"depends_on", "include", "blocks", "defaults", "components"}
# Words from neighbouring tools, too unlike the key for a spelling match.
_NEIGHBOURS = {"sla": "availability", "uptime": "availability", "slo": "target", "name": "title"}
_NEIGHBOURS |= {"quorum": "need", "k": "need", "min": "need", "count": "replicas", "zones": "across"}
_NEIGHBOURS |= {"dependencies": "depends_on", "crews": "repair", "type": "mode", "rto": "time"}
_FORMS: dict[type, shape.Form] = {Text: "text", Items: "list", Pairs: "mapping"}


@lru_cache(maxsize=1024)
def keyword(text: str) -> str:
    """One spelling for each of the format's own words: lower case, with `_` between words."""
    word = re.sub(r"[-‐‑‒–—−_/\s]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", text.strip())).lower()
    return _SPELLINGS.get(word, word)


def entries(mapping: Pairs, messages: list[Message], spelling: Callable[[str], str] = str) -> Entries:
    """A mapping's entries, then those that it merges. A key given twice is an error."""
    found: Entries = {}
    for key, value in mapping.pairs:
        name = spelling(key.text)
        if name in found:
            first = found[name][0].location.line
            text = f"{quoted(key.text)} is given twice, first on line {first}; remove or rename one"
            messages.append(Message(key.location, text))
        else:
            found[name] = (key, value)
    for merged in mapping.merged:
        for name, entry in entries(merged, messages, spelling).items():
            found.setdefault(name, entry)
    return found


class Fields:
    """The entries of one mapping that the schema accepts. `sound` stays true while it has no error."""

    def __init__(
        self, mapping: Pairs, definition: shape.Definition, owner: str, at: Location, messages: list[Message]
    ) -> None:
        self.owner, self.location, self.messages = owner, at, messages
        self.sound = True
        self._definition = definition
        self._entries: Entries = {}
        known = shape.keys_of(definition)
        previous: Node | None = None
        for name, (key, value) in entries(mapping, messages, keyword).items():
            if name not in known:
                if not (definition == "file" and name.startswith("x_")):
                    self._reject_key(name, key, value, previous)
            elif not (isinstance(value, Text) and value.is_empty):
                self._entries[name] = (key, value)
            elif value.text and name in ("of", "proposed", "name"):
                self._entries[name] = (key, value)  # `null` is a name like any other
            elif name not in _MAY_BE_EMPTY:
                example = shape.example_of(definition, name)
                self.error(key.location, f"'{name}' has no value; write it like '{example}', or remove it")
            previous = value
        self._check_shape()

    def _reject_key(self, name: str, key: Text, value: Node, previous: Node | None) -> None:
        known = shape.keys_of(self._definition)
        is_alone = isinstance(value, Text) and not value.text
        if is_alone and isinstance(previous, Text) and key.text[:1].isdigit():
            whole = f"{previous.text},{key.text}"
            text = f"within braces the comma splits {quoted(whole)} in two; put it in quotes, or use no comma"
            self._entries = {name: entry for name, entry in self._entries.items() if entry[1] is not previous}
            self.error(previous.location, text)
            return
        if is_alone and ":" in key.text:
            remedy = "put a space after the colon"
        elif _NEIGHBOURS.get(name) in known:
            remedy = f"did you mean '{_NEIGHBOURS[name]}'?"
        elif self._definition in ("block", "architecture") and name in shape.keys_of("failover"):
            remedy = "it belongs under 'failover', so indent it there"
        elif is_alone and isinstance(previous, Text) and "{" in key.location.source:
            remedy = "within braces a comma ends a value, so put text with commas in quotes"
        else:
            listed = [each for each in known if each not in _SPELLINGS and each != "$schema"]
            remedy = did_you_mean(name, listed) or f"check its indentation, or use one of {', '.join(listed)}"
        self.error(key.location, f"unknown key {quoted(key.text)}; {remedy}")

    def _check_shape(self) -> None:
        keys_were_sound = self.sound
        outline = tuple([(name, _FORMS[type(value)]) for name, (_, value) in self._entries.items()])
        found = shape.faults(self._definition, outline)
        for fault in found:
            # After a misspelt key, a complaint that it is missing would only be noise.
            if keys_were_sound or fault.is_type:
                self.error(self.key_location(fault.key) if fault.key else self.location, fault.text)
        for fault in found:
            if fault.is_type and fault.key:
                self._entries.pop(fault.key, None)

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def error(self, location: Location, text: str) -> None:
        self.sound = False
        self.messages.append(Message(location, f"{self.owner}: {text}" if self.owner else text))

    def warn(self, location: Location, text: str) -> None:
        self.messages.append(warning_at(location, f"{self.owner}: {text}" if self.owner else text))

    def key_location(self, key: str) -> Location:
        return self._entries[key][0].location

    def node(self, key: str) -> Node | None:
        entry = self._entries.get(key)
        return entry[1] if entry else None

    def text(self, key: str) -> str | None:
        node = self.node(key)
        return node.text if isinstance(node, Text) else None

    def items(self, key: str) -> list[Node]:
        """A list's entries; a single value stands for a list of one."""
        node = self.node(key)
        return [] if node is None else node.items if isinstance(node, Items) else [node]

    def texts(self, key: str) -> list[Text]:
        for node in self.items(key):
            if not isinstance(node, Text):
                self.error(node.location, f"each entry of '{key}' is one line of text; put it in quotes")
        return [node for node in self.items(key) if isinstance(node, Text)]

    def named(self, key: str) -> Entries:
        """A mapping whose keys are the user's names."""
        node = self.node(key)
        return entries(node, self.messages) if isinstance(node, Pairs) else {}

    def nested(self, key: str, definition: shape.Definition) -> "Fields | None":
        node = self.node(key)
        if not isinstance(node, Pairs):
            return None
        owner = f"{key} of {self.owner}" if self.owner else key
        return Fields(node, definition, owner, self.key_location(key), self.messages)

    def value(self, key: str, parse: Callable[[str], T]) -> T | None:
        node = self.node(key)
        return self._parsed(key, node, parse) if isinstance(node, Text) else None

    def _parsed(self, key: str, node: Text, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(node.text)
        except BadValue as why:
            self.error(node.location, f"{key} {quoted(node.text)} {why}")
            return None

    def quantity(
        self, key: str, parse: Callable[[str], float], dimension: Dimension, node: Node | None = None
    ) -> Quantity | None:
        """The figure under `key` or in `node`, alone or with a range."""
        node = node or self.node(key)
        if isinstance(node, Pairs):
            return self._range(key, node, parse, dimension)
        if isinstance(node, Items):
            self.error(node.location, f"'{key}' cannot be a list; a range is {{value: …, low: …, high: …}}")
        if not isinstance(node, Text) or (value := self._parsed(key, node, parse)) is None:
            return None
        if dimension == "duration" and (doubt := two_readings(node.text)):
            text = f"{key} {quoted(node.text)} could be {doubt}, and was read as the first"
            self.warn(node.location, f"{text}; add a fourth decimal to confirm, or drop the point")
        return Quantity(key, node.text.strip(), value, dimension, node.location)

    def _range(
        self, key: str, node: Pairs, parse: Callable[[str], float], dimension: Dimension
    ) -> Quantity | None:
        inner = Fields(node, "range", f"{key} of {self.owner}", node.location, self.messages)
        value, low, high = (inner.quantity(part, parse, dimension) for part in ("value", "low", "high"))
        if value and low and high:
            # An availability and a failure rate are held inverted, so their ends swap.
            lower, upper = (high, low) if key in ("availability", "failure_rate") else (low, high)
            ceiling = float("inf") if dimension == "duration" else 1.0
            if not lower.value <= value.value <= upper.value:
                inner.error(node.location, "'value' must lie from 'low' to 'high'; put them in order")
            elif lower.value == upper.value:
                return Quantity(key, value.text, value.value, dimension, node.location)
            elif lower.value <= 0 or upper.value >= ceiling:
                inner.error(node.location, "a range cannot reach zero or 100%; move its end just inside")
            else:
                text = f"{value.text} ({low.text} to {high.text})"
                return Quantity(key, text, value.value, dimension, node.location, (lower.value, upper.value))
        self.sound = False
        return None
