"""Whatever is done to a spec, the outcome is a sound result or an error with a place."""

import copy
import json
import math
import re
from random import Random

import pytest
import yaml
from support import EXAMPLES, seeds
from support.generated import Generator, places

import specgen

SEEDS = seeds(35)
SMALL_EXAMPLES = [path.read_text("utf-8") for path in EXAMPLES if path.stat().st_size < 6000]
SPLINTERS = [*"{}[]:,-#&*!|>'\"%?\t\n \\0.9e", "\xa0", "–", "\0", "²", "٣", "<<: ", "---\n", "null", "ǅ", "İ"]
STAND_INS = [
    None,
    "",
    [],
    {},
    [[]],
    0,
    -1,
    1,
    7,
    1.5,
    True,
    "x",
    "0%",
    "100%",
    "0s",
    "1e-90 h",
    "1e999",
    "nan",
]
STAND_INS += [{"value": "1h"}, {"series": []}, {"value": "1h", "low": "0s", "high": "2h"}, 10**30]


def as_yaml(data, random):
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, default_flow_style=random.choice([None, False]), sort_keys=False)


def with_damaged_text(text, random):
    lines = text.split("\n")
    here, there = random.randrange(len(lines)), random.randrange(len(lines))
    line, column = lines[here], random.randint(0, len(lines[here]))
    words = re.findall(r"[\w.%-]+", text)
    lines[here] = random.choice(
        [
            "",
            f" {line}",
            line[2:],
            lines[there],
            f"{line}\n{lines[there]}",
            line[:column],
            line[:column] + line[column + 1 :],
            line[:column] + random.choice(SPLINTERS) + line[column:],
            line.replace(random.choice(line.split() or ["x"]), random.choice(words), 1),
        ]
    )
    return "\n".join(lines)


def with_damaged_data(data, random):
    found = list(places(data))
    (holder, key), (other, other_key) = random.choice(found), random.choice(found)
    action = random.randrange(4)
    if action == 0:
        del holder[key]
    elif action == 1:
        holder[key] = copy.deepcopy(random.choice(STAND_INS))
    else:
        holder[other_key if action == 2 and isinstance(holder, dict) else key] = copy.deepcopy(
            other[other_key]
        )
    return data


def is_evaluated(text):
    """Asserts that the outcome is sound, and says which of the two it was."""
    try:
        evaluation = specgen.evaluate(specgen.loads(text))
    except specgen.SpecError as error:
        assert error.messages
        for message in error.messages:
            assert 1 <= message.location.line <= text.count("\n") + 1
            assert re.match(r"spec\.yaml:\d+:\d+: \S", message.with_excerpt())
        return False
    json.dumps(evaluation.to_dict(), allow_nan=False)
    designs = evaluation.architectures.values()
    for metrics in [
        *evaluation.components.values(),
        *designs,
        *(b for d in designs for b in d.blocks.values()),
    ]:
        assert 0 <= metrics.unavailability <= 1
        assert 0 <= metrics.availability <= 1
        assert math.isclose(metrics.availability + metrics.unavailability, 1, rel_tol=1e-9)
        assert all(
            (each or 0) >= 0 for each in (metrics.outages_per_year, metrics.mtbf_hours, metrics.mttr_hours)
        )
    for design in designs:
        assert all(0 <= part <= 1 for part in design.causes.values())
        assert math.isclose(sum(design.causes.values()), design.unavailability, rel_tol=1e-6, abs_tol=1e-300)
    return True


def extreme_figures(random):
    return as_yaml(Generator(random, extreme=random.choice([0.1, 0.3, 0.8])).spec(), random)


def damaged_data(random):
    return as_yaml(with_damaged_data(Generator(random, extreme=0.02).spec(), random), random)


def damaged_text(random):
    return with_damaged_text(as_yaml(Generator(random).spec(), random), random)


def damaged_example(random):
    text = random.choice(SMALL_EXAMPLES)
    for _ in range(random.randint(1, 3)):
        text = with_damaged_text(text, random)
    return text


@pytest.mark.usefixtures("rough_sampling")
@pytest.mark.parametrize("make", [extreme_figures, damaged_data, damaged_text, damaged_example])
def test_outcome_is_a_result_or_a_located_error(make):
    outcomes = set()
    for seed in SEEDS:
        text = make(Random(seed))
        try:
            outcomes.add(is_evaluated(text))
        except Exception as error:
            error.add_note(f"seed {seed}:\n{text}")
            raise
    assert outcomes == {True, False}
