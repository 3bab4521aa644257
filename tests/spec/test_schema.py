"""The spec's JSON Schema, and its agreement with the loader and the manual."""

import json
import re
from random import Random

import pytest
import yaml
from jsonschema import Draft202012Validator
from support import EXAMPLES, ROOT
from support.generated import Generator, places
from support.reading import CLEAN, with_component, with_design

import specgen
from spec.test_quantities import READINGS
from specgen.spec import keys, numbers, quantities
from specgen.spec.schema import schema_text
from specgen.support import limits

SCHEMA = json.loads(schema_text())
VALIDATOR = Draft202012Validator(SCHEMA)
KEYS = {
    f"{name}.{key}": rule
    for name, definition in SCHEMA["$defs"].items()
    for key, rule in definition.get("properties", {}).items()
}
MANUAL = (ROOT / "docs" / "spec.md").read_text("utf-8")
# What no schema can see: how names refer to each other, and how one figure compares with another.
BEYOND_A_SCHEMA = "no component or block is named|is not an architecture|not a member|leaves out|goes by name"
BEYOND_A_SCHEMA += r"|(need|spares) is \d+ of|do not add up|twice|cycle|give an availability of|two blocks"
BEYOND_A_SCHEMA += "|is a key of a block|is a top-level key|share repair crews|depends on how often"
BEYOND_A_SCHEMA += "|has no 'architectures'"  # without them, it may be a file that a spec includes


def loader_errors(text):
    try:
        specgen.loads(text)
    except specgen.SpecError as error:
        return [message.text for message in error.messages]
    return []


def test_the_schema_is_valid():
    assert SCHEMA["$schema"] == "https://json-schema.org/draft/2020-12/schema"
    Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("key", KEYS)
def test_every_key_is_explained(key):
    rule = KEYS[key]
    assert rule["description"].endswith(".")
    assert rule["examples"]
    for example in rule["examples"]:
        Draft202012Validator(rule | {"$defs": SCHEMA["$defs"]}).validate(example)
    assert re.search(rf"`(\w+\.)?{re.escape(key.partition('.')[2])}`", MANUAL)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_examples_satisfy_the_schema(path):
    VALIDATOR.validate(json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str)))


def test_both_accept_generated_specs():
    for seed in range(30):
        data = Generator(Random(seed)).spec()
        VALIDATOR.validate(data)
        assert loader_errors(json.dumps(data)) == [], seed


def test_both_judge_a_changed_spec_alike():
    """A key is dropped, given a value of another form, or added where it may not belong."""
    verdicts = []
    for seed in range(120):
        random = Random(seed)
        data = Generator(random).spec()
        holder, key = random.choice([place for place in places(data) if isinstance(place[0], dict)])
        name, rule = random.choice([each for each in KEYS.items() if each[0] != "file.include"])
        if seed % 3 == 0:
            del holder[key]
        elif seed % 3 == 1:
            holder[key] = random.choice([{"colour": "red"}, [["x"]], "soon", -1])
        else:
            holder[name.partition(".")[2]] = rule["examples"][0]
        errors = loader_errors(json.dumps(data))
        if not errors or not all(re.search(BEYOND_A_SCHEMA, text) for text in errors):
            verdicts.append(not errors)
            assert VALIDATOR.is_valid(data) == (not errors), (seed, errors)
    assert min(verdicts.count(True), verdicts.count(False)) > 10


@pytest.mark.parametrize(
    "text",
    [
        *(
            with_component(f"mtbf: {mtbf}", "mttr: 4h")
            for mtbf in ["4000", "6M", "4.000 h", "-4h", "0h", "4 std"]
        ),
        *(with_component(f"availability: {each}") for each in ["101%", "5", "0.999%", "3.5 nines", "-1"]),
        *(f"target: {target}\n{CLEAN}" for target in ["4", "0%", "0.001", "5min"]),
        *(f"{line}\n{CLEAN}" for line in ["version: 2", "window: 3m", "window: 0d", "downtime_cost: -1"]),
        with_component("mtbf: 1y", "mttr: 4h", "mtr: 4h"),
        with_component("mtbf: 1y", "mttf: 1y", "mttr: 4h"),
        with_component("failure_rate: 0.001", "mttr: 4h"),
        with_component("failure_rate: 2 per yaer", "mttr: 4h"),
        with_component("mtbf: {value: 4000, low: 1h, high: 1y}", "mttr: 2-4h"),
        with_component("mtbf: 1y"),
        with_component("availability: 99%", "cost: lots"),
        with_design("{series: [a, b], need: 1}"),
        with_design("{series: a, parallel: b}"),
        with_design("{replicas: 2, of: a, common_cause: 200}"),
        f"window: 8x5\n{CLEAN}",
        with_design("{replicas: 2.5, of: a}"),
        with_design("{replicas: 2, of: [a, b]}"),
        with_design("{replicas: 1000001, of: a}"),
        with_design("{parallel: [a, b], repair: 0}"),
        with_design("{parallel: [a, b], across: [a]}"),
        with_design("{series: [{series: a, target: 99%}]}"),
        with_design("{replicas: 2, of: a, failover: {mode: cluster, time: {a: 1s}}}"),
        with_design("{replicas: 2, of: a, failover: {mode: standby, time: 1s}}"),
    ],
)
def test_both_refuse(text):
    assert loader_errors(text)
    errors = list(VALIDATOR.iter_errors(yaml.safe_load(text)))
    assert errors
    for error in errors:
        # The YAML language server shows a rule's own message only for the first five. Its words for a limit
        # on a count or on a list are clear enough.
        if error.validator in ("type", "const", "enum", "pattern", "required"):
            assert error.schema["errorMessage"]
        else:
            assert error.validator in ("minimum", "maximum", "maxItems")
            assert error.path[-1] in ("replicas", "repair", "of")


def test_no_description_hides_that_of_a_key():
    """An editor shows the first description that applies to a value, and a key's own comes last."""

    def descriptions(rule):
        if isinstance(rule, dict):
            yield from [rule["description"]] if isinstance(rule.get("description"), str) else []
        for inner in rule.values() if isinstance(rule, dict) else rule if isinstance(rule, list) else ():
            yield from descriptions(inner)

    own = [*KEYS.values(), *SCHEMA["$defs"]["file"]["patternProperties"].values()]
    assert sorted(descriptions(SCHEMA["$defs"])) == sorted(rule["description"] for rule in own)


@pytest.mark.parametrize(
    ("parse", "key"),
    [
        (quantities.duration, "component.mttr"),
        (quantities.period, "file.window"),
        (quantities.unavailability, "component.availability"),
        (quantities.target_unavailability, "file.target"),
        (quantities.mtbf_of_rate, "component.failure_rate"),
        (quantities.probability, "failover.fault_probability"),
        (quantities.share, "component.hardware_share"),
        (numbers.whole_number, "structure.replicas"),
        (numbers.amount, "component.cost"),
    ],
)
def test_no_spelling_that_loads_is_flagged(parse, key):
    validator = Draft202012Validator(KEYS[key] | {"$defs": SCHEMA["$defs"]})
    assert [
        text for texts in READINGS[parse].values() for text in texts if not validator.is_valid(text)
    ] == []


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{key.name}:\n{CLEAN}"
            for key in keys.KEYS["file"]
            if key.may_be_empty and key.name != "components"
        ),
        *(
            with_component("availability: 99%", f"{key.name}:")
            for key in keys.KEYS["component"]
            if key.may_be_empty
        ),
        *(with_design(f"{{series: [a, b], {key.name}: }}") for key in keys.KEYS["block"] if key.may_be_empty),
        *(f"{line}\n{CLEAN}" for line in ['version: "1"', "title: true", "x_own: 1"]),
        with_design("{parallel: [a, b], repair: 2 crews, failover: {mode: Active/Passive, time: 1s}}"),
    ],
)
def test_both_accept(text):
    assert loader_errors(text) == []
    VALIDATOR.validate(yaml.safe_load(text))


def test_a_catalogue_needs_no_architectures_but_a_file_with_a_target_does():
    catalogue = {"components": {"a": {"availability": "99%"}}}
    assert VALIDATOR.is_valid(catalogue)
    assert not VALIDATOR.is_valid(catalogue | {"target": "99%"})


def test_the_manuals_specs_load_without_warnings(write):
    snippets = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    files = {found[1]: text for text in snippets if (found := re.match(r"# (\S+\.yaml)\n", text))}
    assert len(files) == len(snippets) > 2
    for name, text in files.items():
        write(text, name)
    for name, text in files.items():
        if "architectures:" in text:
            VALIDATOR.validate(yaml.safe_load(text))
            assert specgen.evaluate(specgen.load(name)).warnings == ()


def test_the_manual_states_every_limit():
    section = MANUAL.partition("## Limits")[2].partition("\n## ")[0]
    stated = re.findall(r"^\| [^|]+ \| ([\d,]+) \|$", section, re.MULTILINE)
    assert stated == [f"{value:,}" for name, value in vars(limits).items() if name.isupper()]
