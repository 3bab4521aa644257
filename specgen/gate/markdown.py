"""Writes a run as Markdown, for a job summary or a pull-request comment."""

from collections.abc import Iterable, Iterator, Sequence

from specgen.gate.outcomes import Finding, Outcome, Run, ScenarioVerdict, Verdict
from specgen.support import formats
from specgen.support.markdown import escaped
from specgen.wording.losses import result_in_brief

# A comment on GitHub holds 65,536 characters. There are at most three lists, and the rest is short.
_MAX_CHARACTERS_PER_LIST = 20_000
_MOST_CHANGES = 8  # of one spec

NOTHING_NEW = "<!-- specgen: no spec has changed, and all pass -->"
_RESULTS = {"passed": "pass", "failed": "**FAIL**", "error": "**error**", "crashed": "**crash**"}


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> list[str]:
    """Return a table of cells that are already Markdown. Columns after `text_columns` align right."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    return _within_limit([f"| {' | '.join(row)} |" for row in (header, rule, *rows)])


def _within_limit(lines: list[str]) -> list[str]:
    size = 0
    for count, line in enumerate(lines):
        size += len(line) + 1
        if size > _MAX_CHARACTERS_PER_LIST:
            return [*lines[:count], "", f"… and {len(lines) - count:,} more; the text format shows all."]
    return lines


def as_markdown(run: Run) -> str:
    """Write the summary.

    What changed comes first. Problems lead each list, because a long one is cut short.
    """
    lines = [
        f"### specgen {run.command}: {'passed' if run.status == 'passed' else 'FAILED'}",
        "",
        run.summary,
    ]
    specs = sorted(run.specs, key=lambda outcome: outcome.status == "passed")
    if changed := [line for outcome in specs if outcome.changes for line in _what_changed(outcome)]:
        lines += ["", "#### What changed", "", *_within_limit(changed), "", "#### Verdicts"]
    if findings := run.worst_first:
        lines += ["", *_within_limit(list(map(_bullet, findings)))]
    if run.command == "validate" and specs:
        rows = [[_RESULTS[outcome.status], escaped(outcome.path)] for outcome in specs]
        lines += ["", *table(["result", "spec"], rows, 2)]
    elif specs:
        header = ["result", "spec", "architecture", "availability", "target", "downtime a year"]
        if any(verdict.baseline for outcome in specs for verdict in outcome.verdicts):
            header.append("at the base")
        rows = [row[: len(header)] for outcome in specs for row in _rows(outcome)]
        lines += ["", *table(header, rows, 3)]
    if run.status == "passed" and all(outcome.is_unchanged for outcome in specs):
        lines += ["", NOTHING_NEW]
    return "\n".join(lines)


def _what_changed(outcome: Outcome) -> Iterator[str]:
    from specgen.changes.difference import growth, growth_text  # here, because only --base needs that module

    effects = []
    for verdict in (each for whole in outcome.verdicts for each in (whole, *whole.journeys)):
        if (base := verdict.baseline) and (verdict.journey is None or growth(base.unavailability, base.now)):
            then, now = base.unavailability, base.now
            change = "no change seen" if 0 < abs(now - then) <= base.noise else growth_text(then, now)
            times = " → ".join(dict.fromkeys(map(formats.downtime, (then, now))))
            effects.append(f"{verdict.subject} is down for {times} a year ({change})")
    yield f"- **{escaped(outcome.path)}**: {escaped('; '.join(effects) or 'its architectures are new')}"
    yield from (f"  - {escaped(change)}" for change in outcome.changes[:_MOST_CHANGES])
    if (more := len(outcome.changes) - _MOST_CHANGES) > 0:
        yield f"  - … and {more:,} more; `specgen diff` shows all."


def _bullet(finding: Finding) -> str:
    label = "note" if finding.level == "notice" else finding.level
    place = escaped(f"{finding.location.path}:{finding.location.line}")
    return f"- **{label.capitalize()}** at {place}: {escaped(finding.text)}"


def _rows(outcome: Outcome) -> Iterator[list[str]]:
    if outcome.status != "passed" and outcome.status not in map(outcome.status_of, outcome.verdicts):
        yield [_RESULTS[outcome.status], escaped(outcome.path), *[formats.UNKNOWN] * 5]
    for verdict in outcome.verdicts:
        for each in verdict.with_details:
            cells = _cells(each) if isinstance(each, Verdict) else _scenario_cells(each)
            status = outcome.status_of(each)
            result = _RESULTS[status] if each.is_tested or status != "passed" else formats.UNKNOWN
            yield [result, *map(escaped, [outcome.path, *cells])]


def _cells(verdict: Verdict) -> list[str]:
    down, target, baseline = verdict.unavailability, verdict.target, verdict.baseline
    return [
        verdict.architecture + ("" if verdict.journey is None else f", journey {verdict.journey}"),
        formats.percent(down, target) + verdict.how_sampled,
        target.text if target else formats.UNKNOWN,
        formats.downtime(down, target),
        formats.downtime(baseline.unavailability) if baseline else formats.UNKNOWN,
    ]


def _scenario_cells(verdict: ScenarioVerdict) -> list[str]:
    return [f"{verdict.architecture}, scenario {verdict.name}: {result_in_brief(verdict.result)}", *[""] * 4]
