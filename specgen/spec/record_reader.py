"""Reads one record of a spec from its YAML mapping, collecting every error on the way."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

from specgen.spec import remedies, schema
from specgen.spec.keys import BY_NAME, KEYS, Dimension, Key, RecordName
from specgen.spec.keywords import keyword
from specgen.spec.numbers import BadValue, UncertainValue, point_readings
from specgen.spec.problems import Problems
from specgen.spec.types import Quantity
from specgen.spec.yaml_tree import Scalar, YamlList, YamlMapping, YamlNode
from specgen.support.messages import Location, quoted

T = TypeVar("T")
Entries = dict[str, tuple[Scalar, YamlNode]]

_FORMS: dict[type, schema.Form] = {Scalar: "text", YamlList: "list", YamlMapping: "mapping"}


@lru_cache(maxsize=4096)
def _parse_once(parse: Callable[[str], Any], text: str) -> Any:
    """Specs repeat a few figures, such as `1h`, and every parser returns a value that cannot be changed."""
    return parse(text)


def entries(mapping: YamlMapping, problems: Problems | None, spelling: Callable[[str], str] = str) -> Entries:
    """Return a mapping's entries, and then those that `<<` merges in. A key given twice is an error."""
    found: Entries = {}
    for pair in mapping.pairs:
        key, first = pair[0], found.setdefault(spelling(pair[0].text), pair)
        if first is not pair and problems:
            spelt = "" if first[0].text == key.text else f" as {quoted(first[0].text)}"
            text = f"{quoted(key.text)} is given twice, first{spelt} on line {first[0].location.line}"
            problems.error(key.location, f"{text}; remove or rename one")
    pending = mapping.merged[::-1]
    while pending:
        merged = pending.pop()
        for name, entry in entries(merged._replace(merged=[]), problems, spelling).items():
            found.setdefault(name, entry)
        pending += merged.merged[::-1]
    return found


class RecordReader:
    """Gives the values of one record. `is_valid` stays true until an error is found in it."""

    def __init__(
        self, mapping: YamlMapping, record: RecordName, owner: str, at: Location, problems: Problems
    ) -> None:
        self.owner, self.location, self.problems = owner, at, problems
        self.is_valid = True
        self._entries: Entries = {}
        known = BY_NAME[record]
        given = entries(mapping, problems, keyword)
        for name, entry in given.items():
            key, value = entry
            if name not in known:
                if not (record == "file" and name.startswith("x_")):
                    remedy = remedies.for_key(name, key, value, record)
                    self.error(key.location, f"unknown key {quoted(key.text)}; {remedy}")
            elif not (isinstance(value, Scalar) and value.is_empty):
                self._entries[name] = entry
            elif value.text and name in ("of", "proposed", "name"):
                self._entries[name] = entry  # `null` is a name like any other
            elif not (known[name].may_be_empty or (name == "failover" and "mode" in given)):
                example = schema.example_of(record, name)
                self.error(key.location, f"'{name}' has no value; write it like '{example}'")
        self._check_shape(record)

    def _check_shape(self, record: RecordName) -> None:
        key_forms = frozenset([(name, _FORMS[type(value)]) for name, (_, value) in self._entries.items()])
        found = schema.violations(record, key_forms)
        if not found:
            return
        mistyped = [violation for violation in found if violation.is_type]
        # After a misspelt or mistyped key, a complaint that another is missing would only be noise.
        for violation in mistyped if mistyped or not self.is_valid else found:
            self.error(self.key_location(violation.key) if violation.key else self.location, violation.text)
        for violation in mistyped:
            self._entries.pop(violation.key or "", None)

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def error(self, location: Location, text: str) -> None:
        self.is_valid = False
        self.problems.error(location, text, self.owner)

    def warn(self, location: Location, text: str) -> None:
        self.problems.warn(location, text, self.owner)

    def key_location(self, key: str) -> Location:
        return self._entries[key][0].location

    def node(self, key: str) -> YamlNode | None:
        entry = self._entries.get(key)
        return entry[1] if entry else None

    def text(self, key: str) -> str | None:
        entry = self._entries.get(key)
        return entry[1].text if entry and isinstance(entry[1], Scalar) else None

    def items(self, key: str) -> list[YamlNode]:
        """Return a list's entries. A single value stands for a list of one."""
        node = self.node(key)
        return [] if node is None else node.items if isinstance(node, YamlList) else [node]

    def texts(self, key: str) -> list[Scalar]:
        for node in self.items(key):
            if not isinstance(node, Scalar):
                self.error(node.location, f"each entry of '{key}' is one line of text; put it in quotes")
        return [node for node in self.items(key) if isinstance(node, Scalar)]

    def named(self, key: str) -> Entries:
        """Return the entries of a mapping whose keys are names that the user chose."""
        node = self.node(key)
        return entries(node, self.problems) if isinstance(node, YamlMapping) else {}

    def nested(self, key: str, record: RecordName) -> "RecordReader | None":
        node = self.node(key)
        if not isinstance(node, YamlMapping):
            return None
        owner = f"{key} of {self.owner}" if self.owner else key
        return RecordReader(node, record, owner, self.key_location(key), self.problems)

    def value(self, key: str, parse: Callable[[str], T]) -> T | None:
        entry = self._entries.get(key)
        return self._parsed(key, entry[1], parse) if entry and isinstance(entry[1], Scalar) else None

    def each(self, key: str, parse: Callable[[str], T]) -> list[T]:
        """Return the valid entries of a list of single values."""
        return [value for node in self.texts(key) if (value := self._parsed(key, node, parse)) is not None]

    def values(self, record: RecordName) -> dict[str, Any]:
        """Read each key that has a parser in the table, and return the values by the record's attributes."""
        found: dict[str, Any] = {}
        for key in KEYS[record]:
            if (
                key.parse
                and key.name in self._entries
                and (value := self._value_of(key, key.parse)) is not None
            ):
                if key.attribute == "inputs":
                    found.setdefault("inputs", {})[key.name] = value
                else:
                    found[key.attribute or key.name] = value
        return found

    def _value_of(self, key: Key, parse: Callable[[str], Any]) -> Any:
        if key.holds == "figure":
            return self.quantity(key.name, parse, key.dimension)
        value = self.text(key.name) if parse is str else self.value(key.name, parse)
        if value and key.holds == "amount" and isinstance(node := self.node(key.name), Scalar):
            self._warn_of_ambiguous_point(key.name, node)
        return value

    def _parsed(
        self, key: str, node: Scalar, parse: Callable[[str], T], takes_range: bool = False
    ) -> T | None:
        if "," in node.text:
            self.problems.figures_with_commas[node.location] = node.text
        try:
            value: T = _parse_once(parse, node.text)
            return value
        except BadValue as why:
            other = (
                ", or {value: …, low: …, high: …}" if takes_range and isinstance(why, UncertainValue) else ""
            )
            self.error(node.location, f"{key} {quoted(node.text)} {why}{other}")
            return None

    def _warn_of_ambiguous_point(self, key: str, node: Scalar) -> None:
        if (readings := point_readings(node.text)) and "%" not in node.text:
            text = f"{key} {quoted(node.text)} could be {readings}, and was read as the first"
            self.warn(node.location, f"{text}; add a fourth decimal to confirm, or drop the point")

    def quantity(
        self, key: str, parse: Callable[[str], float], dimension: Dimension, node: YamlNode | None = None
    ) -> Quantity | None:
        """Read the figure under `key`, or else the one in `node`. It may have a range."""
        node = node or self.node(key)
        if node is None:
            return None
        if isinstance(node, YamlMapping):
            return self._range(key, node, parse, dimension)
        if isinstance(node, YamlList):
            self.error(node.location, f"'{key}' cannot be a list; a range is {{value: …, low: …, high: …}}")
            return None
        if (value := self._parsed(key, node, parse, key not in BY_NAME["range"])) is None:
            return None
        if dimension == "duration" and "." in node.text:
            self._warn_of_ambiguous_point(key, node)
        return Quantity(key, node.text.strip(), value, dimension, node.location)

    def _range(
        self, key: str, node: YamlMapping, parse: Callable[[str], float], dimension: Dimension
    ) -> Quantity | None:
        if not node.pairs and not node.merged:
            self.error(node.location, f"'{key}' has no figure; write one in place of the braces")
            return None
        inner = RecordReader(node, "range", f"{key} of {self.owner}", node.location, self.problems)
        value, low, high = (inner.quantity(part, parse, dimension) for part in ("value", "low", "high"))
        if value and low and high:
            # An availability and a failure rate are held inverted, so their ends swap.
            lower, upper = (high, low) if key in ("availability", "failure_rate") else (low, high)
            is_share = dimension in ("unavailability", "probability")
            if not lower.value <= value.value <= upper.value:
                inner.error(node.location, "'value' must lie from 'low' to 'high'; put them in order")
            elif lower.value == upper.value:
                return Quantity(key, value.text, value.value, dimension, node.location)
            elif lower.value <= 0 or upper.value >= (1.0 if is_share else float("inf")):
                end = "0% or 100%" if is_share else "zero"
                inner.error(node.location, f"a range cannot reach {end}; move its end just inside")
            else:
                text = f"{value.text} ({low.text} to {high.text})"
                return Quantity(key, text, value.value, dimension, node.location, (lower.value, upper.value))
        self.is_valid = False
        return None
