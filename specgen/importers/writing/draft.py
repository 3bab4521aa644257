"""A draft spec, from workloads and whatever figures were found for them."""

import re
from string import ascii_lowercase

from specgen.importers.deployments.workloads import Workload
from specgen.importers.findings import Draft, Findings
from specgen.importers.histories.estimates import Measurement
from specgen.importers.names import unused_name
from specgen.importers.writing.figures import measured_lines, promised_lines
from specgen.importers.writing.yaml_text import comment, flow_list, heading, scalar
from specgen.support.messages import listed, printable

# For each anchor: what it stands for, and its figures.
_ASSUMPTIONS = {
    "stateless": (
        "one copy of a workload that keeps no data",
        ["mtbf: {value: 60d, low: 15d, high: 240d}", "mttr: {value: 5min, low: 1min, high: 20min}"],
    ),
    "stateful": (
        "one copy of a workload that keeps data",
        ["mtbf: {value: 180d, low: 45d, high: 720d}", "mttr: {value: 30min, low: 10min, high: 2h}"],
    ),
    "zone": (
        "an availability zone",
        ["mtbf: {value: 2y, low: 1y, high: 5y}", "mttr: {value: 3h, low: 1h, high: 8h}"],
    ),
    "host": (
        "the machine that runs the containers",
        ["mtbf: {value: 1y, low: 120d, high: 3y}", "mttr: {value: 2h, low: 30min, high: 8h}"],
    ),
    "rerouting": (
        "until a failed copy gets no more requests",
        ["mode: active-active", "time: {value: 30s, low: 10s, high: 90s}"],
    ),
    "takeover": (
        "until another copy takes over the data",
        ["mode: active-standby", "time: {value: 60s, low: 20s, high: 5min}"],
    ),
}
_TELEMETRY = re.compile(r"(?i)otel|otlp|jaeger|zipkin|tracing|statsd|metrics|sentry")


def draft_yaml(draft: Draft, findings: Findings) -> str:
    return _Writer(draft, findings).text()


class _Writer:
    def __init__(self, draft: Draft, findings: Findings) -> None:
        self.draft, self.findings = draft, findings
        self.anchors: set[str] = set()
        self.taken = set(draft.workloads)
        # Figures from a history or an SLO are those of the whole service, with its replicas and its zones.
        assumed = [each for name, each in draft.workloads.items() if name not in draft.figures]
        self.replicated = [each for each in assumed if each.replicas > 1]
        self.block_names = {each.name: self._new_name(f"{each.name}-replicas") for each in self.replicated}
        self.has_unspread = any(each.kind == "workload" and each.zones == 1 for each in assumed)
        self.place_kind = "zone" if draft.platform == "Kubernetes" else "host"
        count = max([int(self.has_unspread), *(each.zones for each in self.replicated)])
        suffixes = [f"-{letter}" for letter in ascii_lowercase[:count]] if count > 1 else [""] * count
        self.places = [self._new_name(self.place_kind + suffix) for suffix in suffixes]

    def text(self) -> str:
        workloads = self.draft.workloads.values()
        components = [line for each in workloads if each.kind != "choice" for line in self._component(each)]
        if len(self.places) > 1:
            components.append(f"  # Guess: the cluster has {len(self.places)} zones.")
        components += [f"  {scalar(place)}: {self._alias(self.place_kind)}" for place in self.places]
        blocks = [line for each in self.replicated for line in self._replicas(each)]
        blocks += [line for each in workloads if each.kind == "choice" for line in self._choice(each)]
        introduction = (
            f"A draft from {self.draft.platform} files, written by `specgen import`. Check each guess."
        )
        sections = [
            heading(introduction, self.findings.notes),
            [f"title: {scalar(self.draft.title)}"],
            self._assumptions(),
            ["components:", *components],
            ["blocks:", *blocks] if blocks else [],
            self._architecture(),
        ]
        return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"

    def _new_name(self, wanted: str) -> str:
        name = unused_name(wanted, self.taken)
        self.taken.add(name)
        return name

    def _alias(self, anchor: str) -> str:
        self.anchors.add(anchor)
        return f"*{anchor}"

    def _whole(self, name: str) -> str:
        """Return the name that stands for all of a workload's replicas."""
        return self.block_names.get(name, name)

    def _assumptions(self) -> list[str]:
        lines = ["# Assumptions: the files tell none of this. Put in your own figures.", "target: 99.9%"]
        if any(not isinstance(figures, Measurement) for figures in self.draft.figures.values()):
            lines.append("defaults: {mttr: 1h}  # an SLO gives no repair time")
        lines += ["x-assumptions:"] if self.anchors else []
        for anchor, (meaning, figures) in _ASSUMPTIONS.items():
            if anchor in self.anchors:
                source = ["source: assumption"] if figures[0].startswith("mtbf") else []
                lines += [
                    f"  {anchor}: &{anchor}  # {meaning}",
                    *(f"    {line}" for line in figures + source),
                ]
        return lines

    def _component(self, workload: Workload) -> list[str]:
        remarks = list(workload.remarks)
        if workload.unknown_hosts:
            remarks.append(
                f"Add what it needs from outside these files: see {listed(workload.unknown_hosts)}."
            )
        figures = self.draft.figures.get(workload.name)
        if figures is None:
            alias = self._alias("stateful" if workload.is_stateful else "stateless")
            body = [f"<<: {alias}"]
        elif isinstance(figures, Measurement):
            body = measured_lines(figures, self.findings.usual_mttr)
        else:
            body = promised_lines(figures)
        if figures and workload.replicas > 1:
            remarks.append(
                f"Its figures are for the service as a whole, so they cover its {workload.replicas} replicas."
            )
        lines = [line for remark in remarks for line in comment(remark, 2)]
        if figures is None and not workload.depends_on:
            return [*lines, f"  {scalar(workload.name)}: {alias}"]
        return [
            *lines,
            f"  {scalar(workload.name)}:",
            *(f"    {line}" for line in body + self._needs(workload)),
        ]

    def _needs(self, workload: Workload) -> list[str]:
        lines = ["depends_on:"] if workload.depends_on else []
        for name, reason in workload.depends_on.items():
            doubt = "; remove it if it is only telemetry" if _TELEMETRY.search(f"{name} {reason}") else ""
            lines.append(f"  - {scalar(self._whole(name))}  # {printable(f'from {reason}{doubt}')}")
        return lines

    def _replicas(self, workload: Workload) -> list[str]:
        body = [f"replicas: {workload.replicas}", f"of: {scalar(workload.name)}"]
        body += [f"need: {workload.need}"] if workload.need > 1 else []
        body += [f"across: {flow_list(self.places[: workload.zones])}"] if workload.zones > 1 else []
        if workload.need < workload.replicas:
            body.append(f"failover: {self._alias('takeover' if workload.is_stateful else 'rerouting')}")
        guesses = comment(" ".join([f"Guess: {workload.why_need}.", *workload.guesses]), 2)
        return [*guesses, f"  {scalar(self._whole(workload.name))}:", *(f"    {line}" for line in body)]

    def _choice(self, service: Workload) -> list[str]:
        members = [self._whole(name) for name in service.depends_on]
        lines = [
            "  # Guess: any one of the workloads behind this Service is enough.",
            f"  {scalar(service.name)}:",
        ]
        if len(members) == 1:
            return [*lines, f"    series: {flow_list(members)}"]
        return [*lines, f"    parallel: {flow_list(members)}", f"    failover: {self._alias('rerouting')}"]

    def _architecture(self) -> list[str]:
        lines = ["architectures:", "  current:", "    series:"]
        if not self.draft.are_entries_chosen:
            text = "Guess: users need all that nothing calls. Remove any tools, or pass --entry."
            lines += comment(text, 6)
        lines += [f"      - {scalar(self._whole(name))}" for name in self.draft.entries]
        if self.has_unspread:
            what = "all that is not sure to be spread runs in one zone"
            guess = what if self.place_kind == "zone" else "all containers run on one machine"
            lines.append(f"      - {scalar(self.places[0])}  # Guess: {guess}.")
        return lines
