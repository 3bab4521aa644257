"""The steps of an import: read the files, sort them by kind, work out the findings, and write them."""

from collections.abc import Sequence
from pathlib import Path

from specgen.engine.loading import loads
from specgen.importers import limits
from specgen.importers.deployments.compose.reader import read_compose
from specgen.importers.deployments.joining import join
from specgen.importers.deployments.kubernetes.reader import read_kubernetes
from specgen.importers.deployments.terraform.reader import read_terraform
from specgen.importers.drafting import add_draft
from specgen.importers.findings import Findings
from specgen.importers.histories.records import HistorySettings
from specgen.importers.kinds import SortedInputs
from specgen.importers.measuring import add_measurements
from specgen.importers.names import clean_name, unused_name
from specgen.importers.reading.files import read_input
from specgen.importers.slos.readers import read_objectives
from specgen.importers.writing.catalog import catalog_yaml
from specgen.importers.writing.draft import draft_yaml
from specgen.spec.loader import Catalogue
from specgen.support.messages import Message, SpecError, UsageError, listed, printable


def import_files(
    paths: Sequence[str], settings: HistorySettings, entries: Sequence[str] = (), encoding: str | None = None
) -> Findings:
    findings, inputs = Findings(), SortedInputs(settings)
    for path in dict.fromkeys(paths):
        file = read_input(path, encoding)
        inputs.add(file)
        findings.notes += [f"{file.name}: {note}" for note in file.notes]
    if histories := inputs.histories():
        _limit_components(len({name for each in histories for r in each.records for name in r.components}))
        add_measurements(findings, histories, settings)
    _add_objectives(findings, inputs)
    _add_deployment(findings, inputs, entries, settings.name)
    if not (findings.measurements or findings.objectives or findings.draft):
        if inputs.terraform:
            remedy = "import the plan that creates the machines, stores and load balancers"
            raise inputs.terraform[0][1].error(
                1, f"no resource here runs anything that specgen can model; {remedy}"
            )
        what = "no incident history, objective or workload that keeps running"
        raise UsageError(printable(f"there is {what} in {listed(paths)}; name the files that hold them"))
    if entries and not findings.draft:
        raise UsageError(
            "--entry names a workload, but there is none; add Kubernetes, Compose or Terraform files"
        )
    return findings


def as_yaml(findings: Findings) -> str:
    """Return the draft or the components, once they are seen to open as a spec."""
    if not (
        findings.draft or findings.objectives or any(each.mtbf for each in findings.measurements.values())
    ):
        raise UsageError(
            "the outages fill the whole period, so there is no uptime; give a longer one with --from and --to"
        )
    text = draft_yaml(findings.draft, findings) if findings.draft else catalog_yaml(findings)
    if errors := _errors_in(text):
        problem = printable(errors[0].text)
        raise UsageError(f"the result would not open as a spec ({problem}); import fewer files")
    return text


def _errors_in(text: str) -> Sequence[Message]:
    try:
        loads(text)
    except Catalogue as catalogue:
        return [message for message in catalogue.own_messages() if message.severity == "error"]
    except SpecError as error:
        return error.messages
    return []


def _add_objectives(findings: Findings, inputs: SortedInputs) -> None:
    objectives = list(dict.fromkeys(read_objectives(inputs.slos)))
    _limit_components(len(findings.measurements) + len(objectives))
    taken = set(findings.measurements)
    for objective in objectives:
        taken.add(name := unused_name(clean_name(objective.name), taken))
        findings.objectives[name] = objective
    if objectives:
        findings.notes.append(
            "An objective is a promise, not a measurement, and it gives no repair time. "
            "Add an mttr, or defaults.mttr in your spec, to get counts of outages."
        )


def _add_deployment(
    findings: Findings, inputs: SortedInputs, entries: Sequence[str], name: str | None
) -> None:
    if inputs.kubernetes and inputs.compose:
        text = "a draft is of one deployment, and these are Kubernetes and Compose files; import them apart"
        raise inputs.compose[0][1].error(1, text)
    if not (documents := inputs.kubernetes or inputs.compose or inputs.terraform):
        return
    infrastructure, node_zones = read_terraform(inputs.terraform)
    if inputs.kubernetes:
        deployment = read_kubernetes(inputs.kubernetes, entries, node_zones)
    else:
        deployment = (
            read_compose(inputs.compose, entries, inputs.env_files) if inputs.compose else infrastructure
        )
    if inputs.terraform and deployment is not infrastructure:
        join(deployment, infrastructure)
    _limit_components(len(deployment.workloads))
    if any(each.kind != "outside" for each in deployment.workloads.values()):
        files = {file.path for _, file in documents}
        is_one_file = len(files) == 1 and Path(documents[0][1].path).is_file()
        title = name or (entries[0] if entries else documents[0][1].stem if is_one_file else "Draft")
        add_draft(findings, deployment, clean_name(title) or "Draft", entries)


def _limit_components(count: int) -> None:
    if count > limits.COMPONENTS:
        text = f"the files name {count:,} components, over the limit of {limits.COMPONENTS:,}"
        raise UsageError(f"{text}; import fewer, or choose another column with --component-column")
