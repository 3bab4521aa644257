"""The format's own words: the spelling of keys, failover modes, ways to repair, and other choices."""

import re
from functools import lru_cache
from typing import Literal, assert_never, get_args

from specgen.spec.numbers import COUNT_WORDS, BadValue, tidy, whole_number, with_plain_signs
from specgen.support.messages import did_you_mean

Mode = Literal["cluster", "active-standby", "active-active", "leader"]

Standby = Literal["hot", "cold"]

Measure = Literal["user", "requests"]

SPELLINGS = {"mtr": "mttr", "mttf": "mtbf", "active_passive": "active_standby"}


_NO = re.compile(
    r"(false|f|no|n|nope|nah|non|nein|off|0|0\.0|0%|none|null|nil|never|n_?a|disabled?|counts?|counted|included?"
    r"|not(_yet|_really|_applicable|_excluded|_any_?more)?|no_longer(_excluded)?|it_counts|tbd|todo|\W*"
    r"|no_(way|thanks|exclusion)|(absolutely|definitely|certainly|of_course|please)_not?)"
)


def active_members(mode: Mode, need: int, seats: int) -> int:
    """Return how many members, from the first, start a failover when they fail. The rest are standbys."""
    match mode:
        case "active-standby":
            return need
        case "cluster" | "active-active" | "leader":
            return seats
    assert_never(mode)


def has_standbys(mode: Mode) -> bool:
    return active_members(mode, need=1, seats=2) == 1


@lru_cache(maxsize=1024)
def keyword(text: str) -> str:
    """Return the standard spelling of one of the format's words: lower case, with `_` between its parts."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", with_plain_signs(text).strip(" \t“”‘’"))
    word = re.sub(r"[-_/\s]+", "_", words).lower()
    return SPELLINGS.get(word, word)


def mode(text: str) -> str:
    name = keyword(tidy(text)).replace("_", "-")
    if name in ("cold", "cold-standby"):
        raise BadValue("is not a failover mode; write 'mode: active-standby' with 'standby: cold'")
    if name not in get_args(Mode):
        *others, last = get_args(Mode)
        raise BadValue(f"is not a failover mode; write {', '.join(others)} or {last}")
    return name


def standby(text: str) -> str:
    if (word := keyword(tidy(text))) not in get_args(Standby):
        raise BadValue("is no kind of standby; write hot if it always runs, or cold if it starts when needed")
    return word


def measure(text: str) -> str:
    word = keyword(tidy(text))
    word = {"users": "user", "one_user": "user", "request": "requests"}.get(word, word)
    if word not in get_args(Measure):
        raise BadValue(
            "is not a way to count; write user for one user's downtime, or requests for all traffic"
        )
    return word


def need(text: str) -> int | Literal["majority"]:
    word = keyword(tidy(text))
    if word == "majority":
        return "majority"
    if "quorum" in word or "majority" in word or did_you_mean(word, ["majority"]):
        raise BadValue("is not a count; for more than half of the members, write 'need: majority'")
    return whole_number(text)


def copy_count(text: str) -> int | Literal["all"]:
    word = keyword(tidy(text))
    if word == "all":
        return "all"
    if "%" in word or not (re.search(r"\d", word) or word in COUNT_WORDS) or not whole_number(text):
        raise BadValue("is not a number of copies; write 1 or more, or all")
    return whole_number(text)


def yes_or_no(text: str) -> bool:
    word = keyword(tidy(text))
    if word not in ("true", "yes", "on", "false", "no", "off"):
        raise BadValue("is neither true nor false; write one of them")
    return word in ("true", "yes", "on")


def reason_to_exclude(text: str) -> str | None:
    """Return the reason, or None for a word such as `no`, which must never exclude a task."""
    word = keyword(tidy(text))
    if word in ("", "true", "yes", "y", "on", "1"):
        raise BadValue("gives no reason; write why it does not count, such as 'announced to customers'")
    return None if _NO.fullmatch(word.strip("_.!")) or begins_with_no(text) else text.strip()


def begins_with_no(text: str) -> bool:
    """Whether it reads like "no, it counts", and unlike "no users at night"."""
    return bool(
        re.match(r"(no|false|never)\s*([,;:.(]|- ).|(not|never|no longer) excluded.", tidy(text).lower())
    )


def crews(text: str) -> int | None:
    """Return the number of repair crews, or None if each member has its own."""
    word = keyword(tidy(text))
    if word in ("parallel", "sequential"):
        return 1 if word == "sequential" else None
    digits = word.removesuffix("s").removesuffix("_crew")
    if count := int(digits) if digits.isdecimal() else COUNT_WORDS.get(digits):
        return count
    close = did_you_mean(word, ("parallel", "sequential"))
    raise BadValue(f"is not a way to repair; {close or 'write parallel, sequential or a number of crews'}")
