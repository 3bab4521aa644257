"""Different names get different labels, wherever they are shortened."""

import itertools
import json
import random
import re

import pytest
from references.calculator import parsed, with_class
from support.documents import document_of

import specgen
from specgen.analysis.cut_sets.names import name_of
from specgen.spec.labels import distinct_labels
from specgen.support.messages import quoted

START, END = (
    "Managed relational database service in West Europe",
    "zone redundancy and backups kept for a year",
)
WITH, WITHOUT = f"{START} with {END}", f"{START} without {END}"


def test_labels_are_distinct_whatever_the_names():
    chance = random.Random(0)
    for _ in range(300):
        words = [
            chance.choice(["east", "zone", "x" * 30, "a", "…", "数据库"])
            for _ in range(chance.randint(1, 20))
        ]
        joint, names = chance.choice([" ", "-", ""]), set()
        for _ in range(8):
            changed = list(words)
            changed[chance.randrange(len(words))] += chance.choice(["", "1", "2", "out"])
            names.add(joint.join(changed[: len(words) - chance.randint(0, 1)]))
        assert len(set(distinct_labels(names, chance.choice([24, 28, 48])).values())) == len(names)


@pytest.mark.parametrize("width", [24, 28, 34, 40, 48])
def test_a_label_keeps_the_word_that_differs_and_stays_short(width):
    labels = distinct_labels([WITH, WITHOUT], width)
    assert "…with…" in labels[WITH] and "…without…" in labels[WITHOUT]
    assert max(map(len, labels.values())) <= width


def twins_spec():
    failover = {"mode": "cluster", "time": {"value": "1min", "low": "30s", "high": "5min"}}
    blocks = {f"tier {name}": {"replicas": 2, "of": name, "failover": failover} for name in (WITH, WITHOUT)}
    return json.dumps(
        {
            "target": "99.99%",
            "components": {WITH: {"mtbf": "1y", "mttr": "1h"}, WITHOUT: {"mtbf": "1y", "mttr": "2h"}},
            "blocks": blocks,
            "architectures": {
                f"plan {WITH}": {"series": list(blocks)},
                f"plan {WITHOUT}": {"series": [WITH, WITHOUT]},
            },
        }
    )


def test_every_shortened_name_in_every_output_says_which_twin_it_is(cli, write):
    document = document_of(twins_spec())
    root = parsed(document.text("html"))
    for drawing in with_class(root, "drawing"):  # a label in a diagram is wrapped over several elements
        drawing[:] = []
    texts = [*root.find("body").itertext(), *(each.get("aria-label", "") for each in root.iter())]
    texts += [document.text("markdown"), cli("explain", write(twins_spec())).out]
    assert sum(text.count("…") for text in texts) > 100
    for text in texts:  # each label has at most two gaps, with the word that differs between them
        assert len(re.findall(r"…with(?:out)?\b", text)) * 2 >= text.count("…"), text


def test_two_architectures_with_one_title_are_told_apart_by_name():
    text = """
        components: {a: {availability: 99%}, b: {availability: 99.9%}}
        architectures: {old: {title: Plan, series: [a]}, new: {title: Plan, series: [b]}}
    """
    assert "Plan (old) has 10 times the downtime of Plan (new)" in document_of(text).text("markdown")


def test_unnamed_blocks_that_differ_only_in_what_is_left_out_get_different_names():
    components = {name: {"availability": "99%"} for name in "abcde"}
    body = {"parallel": [{"series": list("abcd")}, {"series": list("abce")}]}
    spec = specgen.loads(json.dumps({"components": components, "architectures": {"main": body}}))
    first, second = (name_of(spec, each) for each in spec.architectures["main"].body.members)
    assert first != second


def test_messages_tell_long_names_apart():
    names = [
        f"{'a' * before}{n}{'z' * after}" for n, before, after in itertools.product("12", *[(0, 70, 500)] * 2)
    ]
    assert len(set(map(quoted, names))) == len(names)
    assert max(len(quoted(name)) for name in names) < 130
