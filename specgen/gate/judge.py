"""Loads one file, and judges its architectures against their targets and scenarios."""

from collections.abc import Iterable

from specgen.engine.loading import load
from specgen.engine.results import all_warnings, compile_all
from specgen.engine.screening import judged_models
from specgen.gate.other_files import belongs_to_another_tool, is_unfetched_yaml
from specgen.gate.outcomes import Finding, Outcome
from specgen.gate.policy import Policy
from specgen.gate.search import Candidate
from specgen.gate.verdicts import verdict_on
from specgen.spec.loader import Catalogue, NotASpec
from specgen.support.messages import Location, SpecError, crash_text


def examine(policy: Policy, candidate: Candidate) -> Outcome:
    """Judge one file. A crash becomes a finding, so that it cannot hide the verdicts of other files."""
    try:
        outcome = _examine(policy, candidate)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in a native library is no Exception
        return crashed(candidate, crash_text(error))
    return outcome._replace(findings=under(policy, outcome.findings))


def crashed(candidate: Candidate, text: str) -> Outcome:
    return Outcome(candidate.path, findings=(Finding("spec", "crash", Location(candidate.path), text),))


def under(policy: Policy, found: Iterable[Finding]) -> tuple[Finding, ...]:
    """Return the findings, with each warning turned into an error if the policy is strict."""
    return tuple(
        each._replace(
            level="error", text=f"{each.text} (a warning, which --strict makes an error)", was_warning=True
        )
        if policy.strict and each.level == "warning"
        else each
        for each in found
    )


def _examine(policy: Policy, candidate: Candidate) -> Outcome:
    try:
        spec = load(candidate.path)
        if policy.judges:
            models, warnings = judged_models(spec, policy.method, policy.floor)
        else:
            models, warnings = {}, all_warnings(spec, compile_all(spec))
    except SpecError as error:
        if isinstance(error, Catalogue) and candidate.is_named and not policy.judges:
            return _catalogue(candidate.path, error)
        if candidate.is_named or not (isinstance(error, NotASpec) or belongs_to_another_tool(candidate.path)):
            return Outcome(candidate.path, findings=tuple(map(Finding.from_message, error.messages)))
        return _skipped(candidate, policy.base)
    found = list(map(Finding.from_message, warnings))
    verdicts = [verdict for model in models.values() if (verdict := verdict_on(model, policy.floor, found))]
    outcome = Outcome(candidate.path, spec.title, tuple(verdicts), tuple(found))
    if policy.base is None:
        return outcome
    from specgen.gate.base.regression import against_base

    return against_base(outcome, candidate.names, spec, models, policy)


def _catalogue(path: str, catalogue: Catalogue) -> Outcome:
    text = "the file has no 'architectures', so it was read as a catalogue for specs to include"
    note = Finding("spec", "notice", Location(path), text)
    return Outcome(path, findings=(note, *map(Finding.from_message, catalogue.own_messages())))


def _skipped(candidate: Candidate, base: str | None) -> Outcome:
    found = []
    if is_unfetched_yaml(candidate.path):
        text = "this is only a Git LFS pointer, so it is not judged; run 'git lfs pull', or --exclude it"
        found.append(Finding("search", "warning", Location(candidate.path), text))
    elif base is not None:
        from specgen.gate.base.regression import lost_spec

        found += lost_spec(candidate.names, base)
    return Outcome(candidate.path, findings=tuple(found), is_spec=False)
