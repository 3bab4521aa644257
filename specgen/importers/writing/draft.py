"""A draft spec, from workloads and whatever figures were found for them."""

from specgen.importers.deployments.images import Scheme
from specgen.importers.deployments.workloads import Workload
from specgen.importers.findings import Draft, Findings
from specgen.importers.histories.estimates import Measurement
from specgen.importers.names import unused_name
from specgen.importers.writing.figures import measured_lines, promised_lines
from specgen.importers.writing.yaml_text import comment, flow_list, heading, open_questions, scalar
from specgen.support.messages import printable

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
    "machine": (
        "one virtual machine",
        ["mtbf: {value: 180d, low: 60d, high: 720d}", "mttr: {value: 30min, low: 5min, high: 4h}"],
    ),
    "managed": (
        "a service that the cloud provider runs, such as a queue or a load balancer",
        ["mtbf: {value: 1y, low: 120d, high: 3y}", "mttr: {value: 1h, low: 20min, high: 4h}"],
    ),
    "outside": (
        "a host of which the files tell nothing",
        ["mtbf: {value: 60d, low: 20d, high: 1y}", "mttr: {value: 1h, low: 15min, high: 4h}"],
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
_WHY_NEED: dict[Scheme, str] = {
    "any": "Guess: one copy is enough.",
    "standby": "Guess: any copy can take over, with all data.",
    "majority": "Guess: the copies vote, so a majority is needed.",
    "sharded": "Guess: each copy holds a part of the data, so at most one may be lost.",
}


def draft_yaml(draft: Draft, findings: Findings) -> str:
    return _Writer(draft, findings).text()


class _Writer:
    def __init__(self, draft: Draft, findings: Findings) -> None:
        self.draft, self.findings = draft, findings
        self.anchors: set[str] = set()
        self.taken = {*draft.workloads, draft.unattributed or ""}
        # Figures from a history or an SLO are those of the whole service, with its replicas and its zones.
        assumed = [each for name, each in draft.workloads.items() if name not in draft.figures]
        self.replicated = [each for each in assumed if each.replicas * each.shards > 1]
        self.block_names = {each.name: self._new_name(f"{each.name}-replicas") for each in self.replicated}
        self.has_unspread = any(each.is_in_default_place and each.name in draft.required for each in assumed)
        places = [draft.default_place] * self.has_unspread + [
            place for each in assumed for place in each.places
        ]
        self.places = {place: self._new_name(place) for place in sorted(set(places))}

    def text(self) -> str:
        workloads = self.draft.workloads.values()
        components = [line for each in workloads if each.kind != "group" for line in self._component(each)]
        if name := self.draft.unattributed:
            figures = measured_lines(self.findings.measurements[name], None)
            components += ["  # The downtime in the history that matches no workload.", f"  {scalar(name)}:"]
            components += [f"    {line}" for line in figures]
        for place, name in self.places.items():
            components.append(f"  {scalar(name)}: {self._alias('host' if place == 'host' else 'zone')}")
        blocks = [line for each in self.replicated for line in self._replicas(each)]
        blocks += [line for each in workloads if each.kind == "group" for line in self._group(each)]
        introduction = (
            f"A draft from {self.draft.platform} files, written by `specgen import`. Check each guess."
        )
        sections = [
            heading(introduction, self.findings.notes),
            [f"title: {scalar(self.draft.title)}"],
            open_questions(self.findings.questions),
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
        remarks, figures = list(workload.remarks), self.draft.figures.get(workload.name)
        if figures is None:
            body = [f"<<: {self._alias(workload.kind)}"]
        elif isinstance(figures, Measurement):
            body = measured_lines(figures, self.findings.usual_mttr)
        else:
            body = promised_lines(figures)
        if figures and workload.replicas > 1:
            remarks.append(
                f"Its figures are for the service as a whole, so they cover its {workload.replicas} replicas."
            )
        lines = [line for remark in remarks for line in comment(remark, 2)]
        places = workload.places if figures is None and len(workload.places) == 1 else []
        needs = [f"  - {scalar(self.places[place])}" for place in places] + self._links(workload.depends_on)
        body += ["depends_on:", *needs] if needs else []
        body += ["optional:", *self._links(workload.optional)] if workload.optional else []
        if figures is None and len(body) == 1:
            return [*lines, f"  {scalar(workload.name)}: {self._alias(workload.kind)}"]
        return [*lines, f"  {scalar(workload.name)}:", *(f"    {line}" for line in body)]

    def _links(self, reasons: dict[str, str]) -> list[str]:
        return [
            f"  - {scalar(self._whole(name))}" + (f"  # from {printable(why)}" if why != name else "")
            for name, why in reasons.items()
        ]

    def _redundancy(self, workload: Workload) -> list[str]:
        lines = [f"need: {workload.need}"] if workload.need > 1 else []
        if lines and workload.scheme == "majority":
            lines = ["need: majority"]
        if workload.need < workload.copies:
            lines.append(f"failover: {self._alias('rerouting' if workload.scheme == 'any' else 'takeover')}")
        return lines

    def _replicas(self, workload: Workload) -> list[str]:
        body = [f"replicas: {workload.replicas}", f"of: {scalar(workload.name)}"]
        if len(workload.places) > 1:
            body.append(f"across: {flow_list(self.places[place] for place in workload.places)}")
        body += self._redundancy(workload)
        if workload.kind == "managed":
            body.append("common_cause: 25%  # Guess: the provider's own faults hit all zones at once.")
        if workload.shards > 1:
            shard = ["of:", *(f"  {line}" for line in body)] if workload.replicas > 1 else body[1:2]
            body = [f"replicas: {workload.shards}  # shards", f"need: {workload.shards}", *shard]
        return self._block(self._whole(workload.name), workload, body)

    def _group(self, group: Workload) -> list[str]:
        members = flow_list(self._whole(name) for name in group.depends_on)
        if len(group.depends_on) == 1:
            return [f"  {scalar(group.name)}: {{series: {members}}}"]
        return self._block(group.name, group, [f"parallel: {members}", *self._redundancy(group)])

    def _block(self, name: str, workload: Workload, body: list[str]) -> list[str]:
        guesses = comment(" ".join([_WHY_NEED[workload.scheme], *workload.guesses]), 2)
        return [*guesses, f"  {scalar(name)}:", *(f"    {line}" for line in body)]

    def _architecture(self) -> list[str]:
        draft, lines = self.draft, ["architectures:", "  current:", "    series:"]
        if not draft.are_entries_chosen:
            lines += comment(
                "Guess: users need all that nothing calls. Remove any tools, or pass --entry.", 6
            )
        needed = [self._whole(name) for name in draft.entries if name in draft.required]
        lines += [f"      - {scalar(name)}" for name in (*needed, draft.unattributed) if name]
        if self.has_unspread:
            guess = "all that is not sure to be spread runs in one zone"
            guess = "all containers run on one machine" if draft.default_place == "host" else guess
            lines.append(f"      - {scalar(self.places[draft.default_place])}  # Guess: {guess}.")
        if optional := [self._whole(name) for name in draft.entries if name not in draft.required]:
            lines += ["    optional:", *(f"      - {scalar(name)}" for name in optional)]
        return lines
