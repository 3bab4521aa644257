"""Writes a run as Markdown, for a job summary or a pull-request comment."""

from collections.abc import Iterable, Iterator, Sequence

from specgen.gate.outcomes import Finding, Outcome, Run, ScenarioVerdict, Verdict
from specgen.support import formats
from specgen.support.markdown import escaped
from specgen.wording.losses import result_in_brief

# A comment on GitHub holds 65,536 characters. There are at most two lists, and the rest is short.
_MAX_CHARACTERS_PER_LIST = 30_000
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
    """Write the summary. Problems come first, because a long list is cut short."""
    lines = [
        f"### specgen {run.command}: {'passed' if run.status == 'passed' else 'FAILED'}",
        "",
        run.summary,
    ]
    if findings := run.worst_first:
        lines += ["", *_within_limit(list(map(_bullet, findings)))]
    specs = sorted(run.specs, key=lambda outcome: outcome.status == "passed")
    if run.command == "validate" and specs:
        rows = [[_RESULTS[outcome.status], escaped(outcome.path)] for outcome in specs]
        lines += ["", *table(["result", "spec"], rows, 2)]
    elif specs:
        header = ["result", "spec", "architecture", "availability", "target", "downtime a year"]
        if any(verdict.baseline for outcome in specs for verdict in outcome.verdicts):
            header.append("at the base")
        rows = [row[: len(header)] for outcome in specs for row in _rows(outcome)]
        lines += ["", *table(header, rows, 3)]
    return "\n".join(lines)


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
            yield [_RESULTS[outcome.status_of(each)], *map(escaped, [outcome.path, *cells])]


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
