"""All that one import has found, ready to be written."""

from dataclasses import dataclass, field

from specgen.importers.deployments.workloads import Workload
from specgen.importers.histories.coincidence import Coincidence
from specgen.importers.histories.estimates import Measurement, Range
from specgen.importers.histories.outages import CountedHistory
from specgen.importers.slos.objective import Objective


@dataclass
class Draft:
    title: str
    platform: str
    default_place: str  # of the containers that are not sure to be spread
    workloads: dict[str, Workload]  # with no cycles
    entries: list[str]
    required: set[str]  # the workloads whose failures count as downtime
    are_entries_chosen: bool
    figures: dict[str, Measurement | Objective] = field(default_factory=dict)  # by workload
    unattributed: str | None = None  # the measurement of the downtime that matches no workload


@dataclass
class Findings:
    histories: list[CountedHistory] = field(default_factory=list)
    measurements: dict[str, Measurement] = field(default_factory=dict)
    usual_mttr: Range | None = None  # of all outages in the histories
    coincidences: list[Coincidence] = field(default_factory=list)
    objectives: dict[str, Objective] = field(default_factory=dict)
    draft: Draft | None = None
    notes: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)  # the gravest first
