"""Examines every file that a command names, in several processes if there are many."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from specgen.gate.judge import crashed, examine, under
from specgen.gate.outcomes import Finding, Outcome, Run
from specgen.gate.policy import Policy
from specgen.gate.search import Candidate, search
from specgen.spec.source import STANDARD_INPUT
from specgen.support.messages import Location
from specgen.support.processes import NO_PROCESSES, available_cores, map_in_processes

Examiner = Callable[[Candidate], Outcome]

_FILES_PER_PROCESS = 100  # fewer are done before a new process has started
_BATCH = 16


def run_gate(
    paths: Sequence[str],
    excludes: Sequence[str],
    policy: Policy,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Run:
    found = search(paths, excludes, policy.skip_ignored)
    processes = 1 if STANDARD_INPUT in paths else _processes(len(found.candidates))  # workers cannot read it
    outcomes = []
    for outcome in examine_all(partial(examine, policy), found.candidates, processes):
        outcomes.append(outcome)
        progress(len(outcomes), len(found.candidates))
    specs = tuple(outcome for outcome in outcomes if outcome.is_spec)
    others = [outcome for outcome in outcomes if not outcome.is_spec]
    findings = [*found.findings, *(finding for outcome in others for finding in outcome.findings)]
    spec_paths = {outcome.path for outcome in specs}
    for folder, files in found.folders.items():
        if files.isdisjoint(spec_paths):
            text = "no spec is in this folder; a spec is a .yaml, .yml or .json file with 'architectures'"
            findings.append(Finding("search", "warning" if specs else "error", Location(folder), text))
    skipped = tuple(outcome.path for outcome in others)
    return Run("check" if policy.judges else "validate", specs, skipped, under(policy, findings))


def _processes(files: int) -> int:
    return min(available_cores(), files // _FILES_PER_PROCESS)


def examine_all(examiner: Examiner, candidates: Sequence[Candidate], processes: int) -> Iterator[Outcome]:
    """Yield the outcomes in the order of the candidates, even if one of them kills its process."""
    if processes < 2:
        yield from map(examiner, candidates)
        return
    from concurrent.futures import BrokenExecutor

    done, batch = 0, _BATCH
    while done < len(candidates):
        try:
            for outcome in map_in_processes(examiner, candidates[done:], processes, batch):
                done += 1
                yield outcome
        except BrokenExecutor:
            if batch == 1:
                text = "the process that was reading this spec died; give it more memory, or split the spec"
                yield crashed(candidates[done], text)
                done += 1
            processes = batch = 1  # one at a time, so that the file to blame is known
        except NO_PROCESSES:
            yield from map(examiner, candidates[done:])
            return
