"""Suggests what to write in place of an unknown key or name."""

import re
import unicodedata
from collections.abc import Collection

from specgen.spec import service_hours
from specgen.spec.keys import BY_NAME, RecordName
from specgen.spec.yaml_tree import Scalar, YamlMapping, YamlNode
from specgen.support.messages import did_you_mean, listed, quoted

# Words from neighbouring tools, too unlike the key for a spelling match.
_SYNONYMS = {
    word: key
    for key, words in {
        "availability": "sla uptime",
        "target": "slo objective goal",
        "title": "name",
        "description": "notes comment",
        "components": "services nodes",
        "architectures": "designs options",
        "need": "k required",
        "replicas": "count n copies instances",
        "links": "edges connections network graph topology circuits",
        "junctions": "vertices hubs",
        "connects": "terminals endpoints between connect",
        "across": "zones",
        "depends_on": "dependencies requires needs",
        "repair": "crews",
        "failure_rate": "lambda fit afr",
        "common_cause": "beta",
        "start_failure": "fail_to_start fails_to_start failure_to_start failure_on_demand pfd start_fault",
        "standby": "cold cold_standby spare",
        "mode": "type",
        "time": "rto duration",
        "high": "max",
        "optional": "soft_dependencies optional_dependencies degrades_without nice_to_have",
        "journeys": "user_journeys flows user_flows use_cases",
        "replication_lag": "rpo lag data_loss",
        "choose": "choice choices one_of either alternatives",
        "median_outage": "median median_mttr median_duration median_repair p50 typical_outage",
        "measured_by": "measure measured sli sli_type counted_by budgeting_method",
        "open_questions": "questions todo todos open_issues unknowns guesses",
        "fixed": "external third_party locked frozen",
    }.items()
    for word in words.split()
}
# The same for single records, where a word may mean something else than it does in the others.
_SYNONYMS_IN: dict[RecordName, dict[str, str]] = {
    "component": {"failure_rate": "rate frequency", "mttr": "duration"},
    "incident": {
        "rate": "frequency failure_rate mtbf mttf every count per_year",
        "duration": "mttr length lasts takes time downtime",
        "phases": "steps stages timeline mttd detection_time",
        "impact": "blast_radius share affected users_affected scope severity",
    },
    "journey": {"weight": "share traffic volume percentage"},
    "scenario": {
        "lose": "loss lost fail fails failure down kill of components",
        "lose_one_of": "lose_any lose_any_of lose_each lose_each_of one_of any_of each_of any",
        "architectures": "architecture designs design applies_to only",
        "max_impact": "impact blast_radius max_blast_radius",
        "rto": "recovery_time recovery within max_downtime",
        "rpo": "data_loss max_data_loss replication_lag",
    },
    "task": {
        "of": "component components applies_to targets target on affects",
        "every": "interval period frequency schedule cadence rate cron",
        "takes": "duration length time downtime window mttr",
        "at_once": "batch batch_size max_unavailable concurrency parallel parallelism rolling serial",
        "switchover": "failover failover_time switchover_time switch_time",
        "excluded": "exclude exempt announced planned reason",
    },
}
# Words for how a system is run, as patterns, with the way to say each in a spec.
_OPERATIONS = {
    "^(planned|scheduled)|^maint|^(patch|upgrade|rolling)": "state planned work at the top level, as in "
    "'maintenance: {patching: {of: db, every: 1mo, takes: 20min}}'",
    "^(deploy|release|rollout)": "state routine deploys under 'maintenance', and those that go wrong under "
    "'incidents', both at the top level",
    "^(incident|outage|event|risk|human_error|unplanned)s?(_|$)": "state such events at the top level, as in "
    "'incidents: {bad-deploy: {rate: 6 per year, duration: 30min}}', and use them by name",
    "quorum|majority|consensus": "give the group 'need: majority', or the count that it needs",
    "leader|election": "give the group 'failover: {mode: leader, time: 10s}'",
    "time_?out": "the wait before a failure is noticed is 'detection_time', under 'failover'; the wait that "
    "clients put up with is 'ride_through', on a component or block",
    "detect(?!ion_time$)|health_?check|heartbeat|^(mttd|ttd|ttl)$": "the wait before a failure is noticed is "
    "'detection_time', under 'failover'; for an incident it is one of its 'phases'",
    "retry|retries|grace|battery|holdup|hold_up|buffer|^cache|^ups(_|$)": "the part of each outage that "
    "users do not notice is 'ride_through', on a component or block, as in 'ride_through: 30s'",
}
_AUTOSCALING = (
    r"(min|max)(imum)?(_(replicas|size|count|capacity|instances))?|auto_?scal\w*|scal(e|ing)|hpa|desired\w*"
)
_SHARDS = r"(num_)?(shard|cell|partition)s?(_count|_size)?|(shuffle_)?shard(ing|ed)|replication(_factor)?|rf"
_MOST_KEYS, _NEAREST_KEYS = 6, 3

_PLACES: dict[RecordName, str] = {
    "failover": "under 'failover'",
    "block": "to a block, under 'blocks' or 'architectures'",
    "component": "to a component",
    "file": "at the top level",
    "incident": "to an incident, under 'incidents'",
    "task": "to a task, under 'maintenance'",
    "scenario": "to a scenario, under 'scenarios'",
}


def for_key(name: str, key: Scalar, value: YamlNode, record: RecordName) -> str:
    """Return advice for an unknown key, whose standard spelling is `name`."""
    known = [each for each in BY_NAME[record] if each != "$schema"]
    if isinstance(value, Scalar) and not value.text:
        if re.search("[:：=]", key.text):
            return "write 'key: value', with a space after the colon"
        if re.search(r"\{.*, *$", key.location.source[: key.location.column - 1][-500:]):
            return "within braces a comma ends a value, so put a list in [ ], and text with commas in quotes"
    if name == "choose" and "choose" not in known:
        return "'choose' stands for a block or a count of replicas; choose between whole components or blocks"
    if meant := [each for each, words in _SYNONYMS_IN.get(record, {}).items() if name in words.split()]:
        return f"did you mean '{meant[0]}'?"
    if service_hours.is_named_in(name, "^(hours|schedule|coverage|service_window)$"):
        return f"{service_hours.NOT_MODELLED}, so remove it"
    if "replicas" in known and re.fullmatch(_AUTOSCALING, name):
        return (
            "a group that scales is judged at one size; write the copies that run at the busiest time as "
            "'replicas', and the fewest that can carry that load as 'need'"
        )
    if "replicas" in known and re.fullmatch(_SHARDS, name):
        return (
            "write all the copies as 'replicas', and how many of them serve one user as 'shard_size', which "
            "is 1 for cells and the replication factor for partitions"
        )
    synonym = "low" if name == "min" and record == "range" else _SYNONYMS.get(name)
    if synonym in known:
        return f"did you mean '{synonym}'?"
    if synonym == "start_failure":
        return "give the component that must start 'start_failure', and its group's failover 'standby: cold'"
    if "failover" in known and "standby" in (name, synonym):
        return (
            "it belongs under 'failover', as in 'failover: {mode: active-standby, standby: cold, time: 15s}'"
        )
    if "failover" in known and re.sub("^failover[_.]", "", name) in BY_NAME["failover"]:
        return "it belongs under 'failover', as in 'failover: {mode: cluster, time: 2min}'"
    if (unit := re.fullmatch(r"(.+?)_\(?(?:in_)?(h|hrs|hours|min|minutes|days|seconds)\)?", name)) and (
        unit[1] in known
    ):
        return f"the unit goes with the value, as in '{unit[1]}: 4 {unit[2]}'"
    if record == "defaults":
        return "only 'mttr' has a default; share other figures with a YAML anchor"
    if record == "incident" and name in ("ride_through", "depends_on", "optional"):
        return f"put the incident in a series, and give '{name}' to that"
    place = next((text for other, text in _PLACES.items() if name in BY_NAME[other]), None)
    if place:
        return f"it belongs {place}, so check its place and its indentation"
    inner = {key.text for key, _ in value.pairs} if isinstance(value, YamlMapping) else set()
    if "series" in known and inner & {"series", "parallel", "replicas"}:
        return f"to name a block write 'name: {key.text[:60]}' beside its keys, or define it in 'blocks'"
    close = did_you_mean(name, known)
    if close and record == "file":
        return close
    advice = next((text for words, text in _OPERATIONS.items() if re.search(words, name)), None)
    if advice and not inner & {
        "availability",
        "mtbf",
        "series",
        "parallel",
        "replicas",
    }:  # a stray definition
        return advice
    if close:
        return close
    if record == "file" and inner:
        return "indent it under its section, or if it is yours or holds anchors, begin it with 'x-'"
    if len(known) <= _MOST_KEYS:
        return f"use one of {', '.join(known)}"
    from difflib import get_close_matches

    nearest = get_close_matches(name[:200], known, _NEAREST_KEYS, cutoff=0)
    return f"the nearest keys are {listed(nearest)}, and 'specgen schema' lists them all"


def for_stray_key(name: str, inner: RecordName) -> str | None:
    """Return advice for a name that is probably one of the format's keys, wrongly indented."""
    if name in BY_NAME[inner]:
        owner = {"incident": "an incident", "architecture": "a block"}.get(inner, f"a {inner}")
        return f"'{name}' is a key of {owner}; indent it further, under the name that it belongs to"
    if name in BY_NAME["file"]:
        return f"'{name}' is a top-level key; remove its indentation"
    return None


def for_name(name: str, defined: Collection[str]) -> str | None:
    """Return advice for an unknown name. `defined` is empty if there are too many names to compare."""
    if name[:1] in "“‘„«" and name:
        return "typographic quotes are part of a name; use straight ones, or none"
    if re.match(r"-\S", name):
        return "in a list, put a space after each dash"
    if " - " in name:
        return "line up the dashes of the list"
    if re.search("[,，;]", name):
        return f"for several names write a list, [{re.sub('[,，;] ?', ', ', name[:100])}]"
    if name.lower() == "none":
        return "for none, leave the key out"
    words = re.findall(r"[^\s+>→]+", name.replace("->", " "))
    if len(words) > 1 and all(word in defined for word in words):
        return f"for several names write a list, [{', '.join(words)}]"
    close = did_you_mean(unicodedata.normalize("NFKC", name), defined)
    odd = next((char for char in name if not char.isascii() and char not in (close or name)), None)
    return f"{close} ({quoted(odd)} here is U+{ord(odd):04X})" if odd else close
