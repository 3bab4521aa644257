"""Prints advice, for `explain`."""

import textwrap
from collections.abc import Sequence

from specgen.analysis.advice.trials import Change
from specgen.analysis.findings import Analysis
from specgen.cli import console
from specgen.support import formats
from specgen.wording import advice as advice_prose

_MOST_ROWS, _MOST_FIRST, _MOST_HARMFUL = 8, 3, 3
_TEXT_WIDTH = 58


def print_what_to_do(analysis: Analysis) -> None:
    """Print the shortest answer: how to make a failing design pass."""
    found = analysis.improvements
    if found.sufficient is None:
        return
    print()
    if plan := advice_prose.plan(analysis):
        console.print_sentences(plan)
        _print_changes(analysis, "Plan", found.plan)
    if found.sufficient or not plan:
        console.print_sentences(advice_prose.sufficiency(analysis))
        _print_changes(analysis, "Change", found.sufficient, _MOST_FIRST)


def print_other_changes(analysis: Analysis) -> None:
    found = analysis.improvements
    helpful = advice_prose.other_helpful(analysis, _MOST_FIRST)
    harmful = [each for each in reversed(found.changes) if each.saved < 0]
    for heading, changes, most in (
        ("Changes that help, each by itself", helpful, _MOST_ROWS),
        ("Changes that make it worse", harmful, _MOST_HARMFUL),
    ):
        if changes:
            print()
            _print_changes(analysis, heading, changes, most)
    console.print_sentences(advice_prose.trifles(analysis), advice_prose.not_tried(analysis))


def _print_changes(analysis: Analysis, heading: str, changes: Sequence[Change], most: int = 100) -> None:
    target = analysis.model.architecture.target
    has_costs, rows = any(each.added_cost is not None for each in changes[:most]), []
    for change in changes[:most]:
        figures = [advice_prose.effect(change), formats.percent(change.unavailability, target)]
        figures += [advice_prose.added_cost(change)] * has_costs
        first, *rest = textwrap.wrap(change.text, _TEXT_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        for edit in advice_prose.edits(analysis, change):
            rest += textwrap.wrap(
                edit, _TEXT_WIDTH, initial_indent="    ", subsequent_indent="      ", break_on_hyphens=False
            )
        rows += [[first, *figures], *([line, *[""] * len(figures)] for line in rest)]
    if rows:
        console.print_table([heading, "a year", "availability", *["cost/year"] * has_costs], rows)
    if len(changes) > most:
        console.print_sentences(f"… and {len(changes) - most} more in --format json")
