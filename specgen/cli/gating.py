"""What `check` and `validate` share: their arguments, and printing a run."""

import argparse
import sys
from collections.abc import Callable, Iterable

from specgen.cli import console
from specgen.gate import ci_formats
from specgen.gate.markdown import as_markdown
from specgen.gate.outcomes import Finding, Run, Status
from specgen.gate.policy import Policy
from specgen.gate.runner import run_gate
from specgen.support.messages import Message, printable

_WRITERS: dict[str, Callable[[Run], str]] = {
    "json": ci_formats.as_json,
    "junit": ci_formats.as_junit,
    "github": ci_formats.as_github,
    "gitlab": ci_formats.as_gitlab,
    "markdown": as_markdown,
}
_EXITS: dict[Status, int] = {
    "passed": console.FINE,
    "failed": console.BELOW_TARGET,
    "error": console.BAD_INPUT,
    "crashed": console.CRASHED,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "a spec, a folder to search for specs, or - for standard input"
    parser.add_argument("paths", metavar="PATH", nargs="+", type=console.spec_path, help=text)
    console.add_format_argument(parser, ["text", *_WRITERS])
    parser.add_argument("--strict", action="store_true", help="make warnings fail")
    parser.add_argument(
        "--exclude",
        metavar="GLOB",
        action="append",
        default=[],
        help="leave matching files and folders out of the search; may be repeated",
    )
    text = "leave files and folders that git ignores out of the search"
    parser.add_argument("--skip-ignored", action="store_true", help=text)


def run(options: argparse.Namespace, policy: Policy) -> int:
    policy = policy._replace(strict=options.strict, skip_ignored=options.skip_ignored)
    with console.working():
        result = run_gate(options.paths, options.exclude, policy, _show_progress)
    if options.format == "text":
        _print_text(result)
    else:
        print(_WRITERS[options.format](result))
        if options.format != "github":  # standard output usually goes to a file, and the log should say why
            sys.stdout.flush()
            _show(result.findings)
    return _EXITS[result.status]


def _show_progress(done: int, total: int) -> None:
    if total > 1 and sys.stderr.isatty():
        text = f"{done:,} of {total:,} files"
        print(text if done < total else " " * len(text), end="\r", file=sys.stderr, flush=True)


def _show(findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.level == "warning" or finding.level == "error":
            console.show_messages([Message(finding.location, finding.text, finding.level)])
        else:
            print(finding, file=sys.stderr)


def _print_text(result: Run) -> None:
    _show(finding for finding in result.findings if finding.level != "failure")
    # Failures come last, where the end of a long log shows them.
    for outcome in result.specs:
        for verdict in (each for judged in outcome.verdicts for each in judged.with_details):
            if all(finding.level != "failure" for finding in outcome.findings_of(verdict)):
                is_pass = outcome.status_of(verdict) == "passed" and verdict.is_tested
                label = f"{console.styled('pass', 'green')}: " if is_pass else ""
                print(f"{printable(str(verdict.location))}: {label}{printable(str(verdict))}")
    for finding in result.findings:
        if finding.level == "failure":
            print(console.styled(str(finding), "red"))
    print(console.styled(result.summary, "green" if result.status == "passed" else "red"))
