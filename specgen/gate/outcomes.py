"""What the gate found, as plain data that every output format reads."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from specgen.engine.losses.scenarios import ScenarioResult
from specgen.engine.model import Method
from specgen.spec.types import Target
from specgen.support import formats
from specgen.support.messages import Location, Message, printable, quoted

Status = Literal["passed", "failed", "error", "crashed"]  # each outranks those before it
Level = Literal["notice", "warning", "failure", "error", "crash"]
Rule = Literal[
    "spec",
    "search",
    "target",
    "miss-probability",
    "scenario",
    "regression",
    "base",
    "lowered-target",
    "proposal",
]
Key = tuple[str, str | None, str | None]  # the names of an architecture, a journey and a scenario

_STATUSES: dict[Level, Status] = {"failure": "failed", "error": "error", "crash": "crashed"}


class Finding(NamedTuple):
    rule: Rule
    level: Level
    location: Location
    text: str
    architecture: str | None = None
    excess: float = 0.0  # for a failure: the figure divided by its limit
    was_warning: bool = False  # for an error: it is one only because of --strict
    journey: str | None = None
    scenario: str | None = None

    @classmethod
    def from_message(cls, message: Message) -> "Finding":
        return cls("spec", message.severity, message.location, message.text)

    @property
    def status(self) -> Status:
        return _STATUSES.get(self.level, "passed")

    def __str__(self) -> str:
        label = {"failure": "FAIL: ", "warning": "warning: ", "notice": "note: "}.get(self.level, "")
        return printable(f"{self.location}: {label}{self.text}")


class Baseline(NamedTuple):
    """The architecture or journey at the base revision with which a judged one is compared."""

    architecture: str
    unavailability: float
    journey: str | None
    now: float  # the judged one's unavailability, found by the same method
    noise: float  # the largest difference that is put down to sampling


class ScenarioVerdict(NamedTuple):
    architecture: str
    name: str
    location: Location
    result: ScenarioResult
    explanation: str

    @property
    def key(self) -> Key:
        return self.architecture, None, self.name

    @property
    def is_tested(self) -> bool:
        return self.result.applies

    def __str__(self) -> str:
        holds = "holds for" if self.result.holds else "does not hold for"
        holds = holds if self.result.applies else "does not apply to"
        return f"scenario {quoted(self.name)} {holds} {quoted(self.architecture)}: {self.explanation}"


class Verdict(NamedTuple):
    """The figures of a judged architecture, or of one of its journeys. The findings say whether it passes."""

    architecture: str
    location: Location
    unavailability: float
    target: Target | None  # None only for a journey, or for an architecture whose journeys have the targets
    largest_cause: str | None = None  # only where it is below target
    miss_probability: float | None = None  # only where the spec limits it
    baseline: Baseline | None = None
    journey: str | None = None
    journeys: tuple["Verdict", ...] = ()
    scenarios: tuple[ScenarioVerdict, ...] = ()
    excluded: float = 0.0  # for an architecture: the share of time that its excluded tasks would add
    method: Method = "exact"
    precision: float | None = None
    measure: str = ""  # words that say how the `miss_probability` is measured, where that matters

    @property
    def how_sampled(self) -> str:
        """A remark to follow the availability, which is empty unless that was sampled."""
        return "" if self.precision is None else f" ({formats.sampled(self.precision)})"

    @property
    def key(self) -> Key:
        return self.architecture, self.journey, None

    @property
    def is_tested(self) -> bool:
        """It is false for a journey that has no target, which can neither pass nor miss one."""
        return self.journey is None or self.target is not None

    @property
    def subject(self) -> str:
        name = quoted(self.architecture)
        return name if self.journey is None else f"journey {quoted(self.journey)} of {name}"

    @property
    def with_details(self) -> list["Verdict | ScenarioVerdict"]:
        return [self, *self.journeys, *self.scenarios]

    def finding(self, rule: Rule, level: Level, text: str, excess: float = 0.0) -> Finding:
        return Finding(rule, level, self.location, text, self.architecture, excess, journey=self.journey)

    def __str__(self) -> str:
        down, target = self.unavailability, self.target
        text = f"{self.subject} is at {formats.percent(down, target)}{self.how_sampled}"
        if self.journeys:
            text += " on the mean of its journeys"
        if target:
            text += f"{',' * bool(self.journeys)} against a target of {target.text}"
        text += f", with {formats.downtime(down, target)} of downtime a year"
        if self.baseline:
            text += f" (was {formats.downtime(self.baseline.unavailability)})"
        if not self.is_tested:
            text += "; it has no target of its own"
        if self.excluded:
            text += f"; excluded maintenance would add {formats.downtime(self.excluded)}"
        if self.miss_probability is not None:
            text += (
                f"; the chance of missing a window{self.measure} is {formats.share(self.miss_probability)}"
            )
        return text


class Outcome(NamedTuple):
    """The result of examining one file."""

    path: str
    title: str | None = None
    verdicts: tuple[Verdict, ...] = ()
    findings: tuple[Finding, ...] = ()
    is_spec: bool = True
    changes: tuple[str, ...] = ()  # of its inputs, since the base
    is_unchanged: bool = False  # it was compared with the base, and has the same inputs

    @property
    def status(self) -> Status:
        return worst(self.findings)

    def findings_of(self, verdict: Verdict | ScenarioVerdict) -> list[Finding]:
        """Return the findings about exactly this. Those of its journeys and scenarios are left out."""
        return [
            each for each in self.findings if (each.architecture, each.journey, each.scenario) == verdict.key
        ]

    def status_of(self, verdict: Verdict | ScenarioVerdict) -> Status:
        """An architecture passes only if its journeys and its scenarios do."""
        if verdict.key[1:] == (None, None):
            return worst(each for each in self.findings if each.architecture in (None, verdict.architecture))
        return worst(
            [*self.findings_of(verdict), *(each for each in self.findings if each.architecture is None)]
        )


class Run(NamedTuple):
    command: Literal["check", "validate"]
    specs: tuple[Outcome, ...]
    skipped: tuple[str, ...]
    other_findings: tuple[Finding, ...]  # about folders and skipped files

    @property
    def findings(self) -> list[Finding]:
        """Return each finding once, even if many specs include the file that it is about."""
        of_specs = (finding for outcome in self.specs for finding in outcome.findings)
        return list(dict.fromkeys([*of_specs, *self.other_findings]))

    @property
    def worst_first(self) -> list[Finding]:
        """Return the findings in the order for a reader who sees only the first few."""
        first_errors: dict[str, Finding] = {}
        for finding in (findings := self.findings):
            if finding.level == "error" and not finding.was_warning:
                first_errors.setdefault(finding.location.path, finding)

        def rank(finding: Finding) -> tuple[bool | float, ...]:
            return (
                finding.level == "crash",
                # The further errors of a broken file must not push the failures of other files out of view.
                finding is first_errors.get(finding.location.path),
                finding.level == "failure",
                finding.excess,
                finding.level == "error" and not finding.was_warning,
                finding.level != "notice",
                finding.rule != "spec",  # a warning that the gate has a gap matters more than one on style
            )

        return sorted(findings, key=rank, reverse=True)

    @property
    def status(self) -> Status:
        return worst(self.findings)

    @property
    def summary(self) -> str:
        words = {
            "passed": "passed" if self.command == "check" else "valid",
            "failed": "failed",
            "error": "with errors",
            "crashed": "crashed",
        }
        counts: Counter[str] = Counter(outcome.status for outcome in self.specs)
        tally = ", ".join(f"{counts[status]:,} {word}" for status, word in words.items() if counts[status])
        parts = [formats.counted(len(self.specs), "spec") + (f": {tally}" if tally else "")]
        if errors := sum(finding.status != "passed" for finding in self.other_findings):
            parts.append(formats.counted(errors, "other error" if self.specs else "error"))
        if warnings := sum(finding.level == "warning" for finding in self.findings):
            parts.append(formats.counted(warnings, "warning"))
        if self.skipped:
            parts.append(f"{formats.counted(len(self.skipped), 'other file')} skipped")
        return "; ".join(parts)


def times_over(figure: float, limit: float) -> float:
    return figure / limit if limit else math.inf


def worst(findings: Iterable[Finding]) -> Status:
    ranks: tuple[Status, ...] = get_args(Status)
    return max((finding.status for finding in findings), key=ranks.index, default="passed")
