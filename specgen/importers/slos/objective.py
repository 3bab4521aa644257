"""One service level objective, whichever format stated it."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from specgen.importers.reading.documents import line_of, text_at
from specgen.importers.reading.files import InputFile
from specgen.support.messages import quoted

_LATENCY_WORDS = r"(?i)latenc|response[ _-]?time|\bslow|\bfast|\bp(50|75|9\d+)\b|\d ?(ms|milliseconds?)\b"
_AVAILABILITY_WORDS = r"(?i)availab|error|uptime|success"
_LATENCY_QUERY = r"(?i)\ble ?=|histogram_(quantile|fraction)|_bucket\b|[/_.]latency\b(?![_.]count)"
# The last bucket of a histogram, and its count, count every request however long it took.
_ALL_REQUESTS = r"""(?i)(?<![\w:])[\w:]+(_count\b| ?\{[^{}]*\ble ?=~? ?\\?["'](\\*\+)?inf\\?["'])"""


class Objective(NamedTuple):
    name: str
    service: str  # by which a draft finds its workload
    percent: Decimal
    is_latency: bool
    source: str
    indicator: str  # what it measures. Of several objectives for one indicator, only the weakest counts.


def percent_at(node: Any, key: str, file: InputFile, *, is_fraction: bool = False) -> Decimal:
    """Read a target on the scale that its format sets. One that fits only the other scale is refused."""
    text = text_at(node, key).strip()
    scale = "a fraction, such as 0.999" if is_fraction else "a percentage, such as 99.9"
    if not text:
        raise file.error(line_of(node, file), f"this objective has no '{key}'; add it as {scale}")
    is_number = re.fullmatch(r"\d{0,3}\.?\d{1,20}", text)
    percent = Decimal(text) * (100 if is_fraction else 1) if is_number else Decimal(0)
    if not 1 < percent <= 100:
        raise file.error(line_of(node, file), f"{key} {quoted(text)} is not {scale}; write it as one")
    return percent.normalize()


def is_about_latency(names: str, description: str, queries: str) -> bool:
    """Neither Sloth nor OpenSLO has a field for it. The query is the surest sign, then the name."""
    queries = re.sub(_ALL_REQUESTS, "", queries)
    if re.search(_LATENCY_QUERY, queries) or re.search(_LATENCY_WORDS, names):
        return True
    return not re.search(_AVAILABILITY_WORDS, names) and bool(re.search(_LATENCY_WORDS, description))
