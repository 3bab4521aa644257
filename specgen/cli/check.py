"""`specgen check` fails if a design misses its target, or has become worse."""

import argparse
import re

from specgen.cli import console, gating
from specgen.gate.policy import Policy
from specgen.spec import numbers, quantities
from specgen.spec.source import STANDARD_INPUT
from specgen.spec.types import Target
from specgen.support.messages import Location, UsageError, printable, quoted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    gating.add_arguments(parser)
    console.add_method_argument(parser)
    text = "a minimum target for every spec; a spec's own target applies if it is stricter"
    parser.add_argument("--target", metavar="T", type=_target, help=text)
    text = "also fail if downtime has grown since this revision"
    parser.add_argument("--base", metavar="GIT_REF", type=_revision, help=text)
    parser.add_argument(
        "--max-regression",
        metavar="SHARE",
        type=_allowance,
        help="with --base, how much downtime may grow, such as 10%% (default: 0%%)",
    )


def run(options: argparse.Namespace) -> int:
    policy = Policy(
        floor=options.target,
        base=options.base,
        max_regression=options.max_regression or 0.0,
        method=options.method,
    )
    if policy.base is None:
        if options.max_regression is not None:
            raise UsageError("--max-regression has nothing to compare with; add --base, as in --base main")
        return gating.run(options, policy)
    if STANDARD_INPUT in options.paths:
        raise UsageError(
            "--base cannot find standard input in git; name the spec's file, or use 'specgen diff'"
        )
    from specgen.gate.base.lookup import close_revisions

    try:
        return gating.run(options, policy)
    finally:
        close_revisions()


def _refusal(text: str, reason: object) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(printable(f"{quoted(text)} {reason}"))


def _target(text: str) -> Target:
    try:
        return Target(
            quantities.target_unavailability(text), quantities.target_text(text), Location("--target")
        )
    except numbers.BadValue as error:
        raise _refusal(text, error) from error


def _revision(text: str) -> str:
    # Git reads a leading '-' as an option, and a leading '^' as a set of commits to leave out.
    if not text.strip() or text.startswith(("-", "^")) or not text.isprintable():
        raise _refusal(text, "is not a revision; name a branch, tag or commit, such as origin/main")
    return text


def _allowance(text: str) -> float:
    try:
        # Unlike a probability, it may be over 100%.
        if percentage := re.fullmatch(rf"\+?({numbers.NUMBER}) ?%", numbers.tidy(text)):
            return float(numbers.number(percentage[1], thousands=False) / 100)
        return quantities.probability(text)
    except numbers.BadValue as error:
        raise _refusal(text, error) from error
