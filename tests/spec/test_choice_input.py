"""Reading `choose`, `fixed` and a block's `cost`."""

import pytest
from support import design_of
from support.reading import PARTS, only_error_of, unavailability_of, with_component, with_design

import specgen
from specgen.analysis.cost import running_cost
from specgen.changes.inputs import changes
from specgen.spec.choices import choices_in


def design(text):
    return specgen.loads(with_design(text))


@pytest.mark.parametrize(
    ("chosen", "plain"),
    [
        ("{choose: [a, b]}", "a"),
        ("{choose: [{choose: [{parallel: [a, b]}, a]}, b]}", "{parallel: [a, b]}"),
        ("{choose: [a, {replicas: 2, of: a}], depends_on: b}", "{series: [a, b]}"),
        ("{replicas: {choose: [3, 5]}, of: a, need: majority}", "{replicas: 3, of: a, need: 2}"),
        ("{replicas: 2, of: {choose: [a, b]}, repair: 1}", "{replicas: 2, of: a, repair: 1}"),
    ],
)
def test_the_first_option_is_the_design(chosen, plain):
    assert unavailability_of(design(chosen)) == unavailability_of(design(plain))


def test_a_part_that_only_an_option_uses_is_not_called_unused():
    assert not design("{choose: [a, b]}").warnings
    assert not design("{replicas: {choose: [1, 2]}, of: a, across: [{series: a}, b]}").warnings


def test_each_alias_is_a_choice_and_a_named_block_is_one():
    spec = specgen.loads(
        f"{PARTS}x-n: &n {{choose: [1, 2]}}\nblocks: {{c: {{choose: [a, b]}}}}\narchitectures:\n"
        "  main: {series: [{replicas: *n, of: a, depends_on: c}, {replicas: *n, of: b, depends_on: c}]}"
    )
    assert len(choices_in(spec, spec.architectures["main"].body)) == 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{choose: []}", "5:10: architecture 'main': 'choose' is empty"),
        ("{choose: [a, c]}", "5:22: no component or block is named 'c'"),
        ("{choose: [a, a]}", "list each option once"),
        ("{choose: [a, b], need: 1}", "'choose' stands for a whole block"),
        ("{choose: [a, b], series: [a]}", "'choose' stands for a whole block"),
        ("{replicas: {choose: [3, 1]}, of: a, need: 2}", "need is 2 of 1 members"),
        ("{replicas: {choose: [3, 0]}, of: a}", "'replicas' is zero"),
        ("{replicas: {choose: [3, 3]}, of: a}", "lists each count once"),
        ("{replicas: {choose: []}, of: a}", "lists each count once"),
        ("{replicas: {choose: [2, many]}, of: a}", "5:33: replicas of"),
        ("{replicas: {choose: 2}, of: a}", "'choose' cannot be a single value"),
        ("{replicas: {}, of: a}", "write a count, or several"),
        ("{replicas: 2, of: a, restore_time: {choose: [1h, 2h]}}", "stands for a block or a count"),
        ("{series: [{name: x, series: a}, {choose: [b, {name: x, series: b}]}]}", "two blocks of one"),
        ("{parallel: [{choose: [a, b]}, b], failover: {mode: cluster, time: {a: 1s, b: 1s}}}", "a 'name'"),
        ("{series: [a, b], fixed: maybe}", "neither true nor false"),
    ],
)
def test_mistakes_are_located_and_explained(text, expected):
    assert expected in only_error_of(with_design(text))


def test_an_option_cannot_hide_a_cycle_or_a_copied_incident():
    assert "cycle" in only_error_of(f"blocks: {{c: {{choose: [a, c]}}}}\n{with_design('c')}")
    incident = "incidents: {i: {rate: 1/y, duration: 1h}}\n"
    assert "never copied" in only_error_of(incident + with_design("{replicas: 2, of: {choose: [a, i]}}"))


def test_two_options_may_have_one_name():
    assert not design("{choose: [{name: x, series: a}, {name: x, series: b}]}").warnings


def test_fixed_is_true_false_or_unstated():
    lines = ("fixed: true", "fixed: no", "title: x")
    specs = [specgen.loads(with_component("availability: 99%", line)) for line in lines]
    assert [spec.components["node"].fixed for spec in specs] == [True, False, None]


def test_a_block_costs_once_for_each_copy_and_an_optional_part_costs_too():
    spec = specgen.loads(
        "components: {a: {availability: 99%, cost: 1}, b: {availability: 99%, cost: 10000}}\n"
        "architectures: {main: {replicas: 3, of: {series: a, cost: 10}, cost: 1000, optional: b}}"
    )
    assert running_cost(design_of(spec)) == 11033


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("{series: [a]}", "{series: [{choose: [a, b]}]}", "series.a.choose added (b)"),
        ("{choose: [a, b]}", "{choose: [b, a]}", "series from choose [a, b] to choose [b, a]"),
        ("{choose: [a, {series: b, cost: 1}]}", "{choose: [a, {series: b, cost: 2}]}", "cost from 1 to 2"),
        ("{replicas: {choose: [1, 2]}, of: a}", "{replicas: {choose: [2, 1]}, of: a}", "from 1 to 2"),
    ],
)
def test_diff_shows_a_change_of_options(old, new, expected):
    (change,) = changes(design(old), design(new))
    assert str(change).endswith(expected)
