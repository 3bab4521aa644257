"""`specgen diff` shows which inputs changed between two specs, and what that did."""

import argparse
from collections.abc import Callable, Iterator

from specgen import diff
from specgen.changes.difference import BeforeAndAfter, Difference, Side, growth_text
from specgen.cli import console
from specgen.gate import markdown
from specgen.spec.source import STANDARD_INPUT
from specgen.support import formats
from specgen.support.markdown import escaped
from specgen.support.messages import UsageError, printable
from specgen.wording.losses import result_in_brief, verdict_in_brief

_INPUT_COLUMNS = ("input", "old", "new")
_EFFECT_COLUMNS = ("architecture", "nines", "downtime a year", "change", "target")
_SCENARIO_COLUMNS = ("architecture", "scenario", "outcome", "verdict")
_NO_CHANGE = "No input changed."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "old",
        metavar="OLD",
        type=console.spec_path,
        help="the spec before the change, or - for standard input",
    )
    parser.add_argument(
        "new", metavar="NEW", type=console.spec_path, help="the spec after it, or - for standard input"
    )
    console.add_format_argument(parser, ("text", "json", "markdown"))


def run(options: argparse.Namespace) -> int:
    if options.old == options.new == STANDARD_INPUT:
        raise UsageError("standard input can be only one of the two specs; name a file for the other")
    with console.working():
        difference = diff(options.old, options.new)
    console.show_messages(difference.warnings)
    if options.format == "json":
        console.print_json(difference.to_dict())
        return console.FINE
    title = f"{difference.old.path} → {difference.new.path}"
    inputs = [
        [change.name, change.old or formats.UNKNOWN, change.new or formats.UNKNOWN]
        for change in difference.changes
    ]
    show = _print_markdown if options.format == "markdown" else _print_text
    show(title, inputs, _effect_rows(difference), _scenario_rows(difference))
    return console.FINE


def _print_text(
    title: str, inputs: list[list[str]], effects: list[list[str]], scenarios: list[list[str]]
) -> None:
    print(printable(title))
    console.print_heading("Inputs")
    if inputs:
        console.print_table(_INPUT_COLUMNS, inputs, text_columns=len(_INPUT_COLUMNS))
    else:
        print(f"  {_NO_CHANGE}")
    console.print_heading("Architectures")
    console.print_table(_EFFECT_COLUMNS, effects)
    if scenarios:
        console.print_heading("Scenarios")
        console.print_table(_SCENARIO_COLUMNS, scenarios, text_columns=len(_SCENARIO_COLUMNS))


def _print_markdown(
    title: str, inputs: list[list[str]], effects: list[list[str]], scenarios: list[list[str]]
) -> None:
    inputs, effects, scenarios = (
        [list(map(escaped, row)) for row in rows] for rows in (inputs, effects, scenarios)
    )
    changed = markdown.table(_INPUT_COLUMNS, inputs, len(_INPUT_COLUMNS)) if inputs else [_NO_CHANGE]
    heading = f"### specgen diff: {escaped(title)}"
    losses = [*markdown.table(_SCENARIO_COLUMNS, scenarios, len(_SCENARIO_COLUMNS)), ""] if scenarios else []
    print(heading, "", *markdown.table(_EFFECT_COLUMNS, effects, 1), "", *losses, *changed, sep="\n")


def _labelled(difference: Difference) -> Iterator[tuple[str, BeforeAndAfter]]:
    proposed = difference.new.proposed
    for name, effect in difference.effects.items():
        yield f"{name} (proposed)" if name == proposed else name, effect
    if difference.proposal:
        yield f"the proposal: {difference.old.proposed} → {proposed}", difference.proposal


def _effect_rows(difference: Difference) -> list[list[str]]:
    rows = []
    for label, effect in _labelled(difference):
        rows.append(_row(label, effect))
        rows += [_row(f"{label}, journey {name}", each) for name, each in effect.journeys.items()]
    return rows


def _scenario_rows(difference: Difference) -> list[list[str]]:
    rows = []
    for label, effect in _labelled(difference):
        for name, (old, new) in effect.scenarios.items():
            results = [each for each in (old, new) if each]
            note = "" if old and new else " (added)" if new else " (removed)"
            outcomes = dict.fromkeys(map(result_in_brief, results))
            verdicts = dict.fromkeys(map(verdict_in_brief, results))
            rows.append([label, name + note, " → ".join(outcomes), " → ".join(verdicts)])
    return rows


def _row(label: str, effect: BeforeAndAfter) -> list[str]:
    def cell(write: Callable[[Side], str]) -> str:
        return " → ".join(dict.fromkeys(write(side) for side in effect if side))

    old, new = effect
    change = _change(old, new, effect.noise) if old and new else "added" if new else "removed"
    return [
        label,
        cell(lambda side: formats.nines(side.unavailability)),
        cell(lambda side: formats.downtime(side.unavailability, side.target)),
        change,
        cell(_verdict),
    ]


def _verdict(side: Side) -> str:
    """A design that meets its own target can still fail the gate."""
    facts = [formats.against_target(side.unavailability, side.target, side.too_risky)]
    if missed := sum(each.meets_target is False or each.too_risky for each in side.journeys.values()):
        facts.append(f"MISSES in {formats.counted(missed, 'journey')}")
    if broken := sum(not each.holds for each in side.scenarios.values()):
        facts.append(f"FAILS {formats.counted(broken, 'scenario')}")
    return ", ".join(facts)


def _change(old: Side, new: Side, noise: float) -> str:
    then, now = old.unavailability, new.unavailability
    if noise and then and abs(now - then) <= noise:
        return f"none seen; sampling cannot see under {formats.share(noise / then)}"
    return growth_text(then, now) + " (sampled)" * (new.precision is not None)
