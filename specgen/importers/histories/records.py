"""What the reader of each kind of history gives, and the settings that steer it."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple

from specgen.importers import limits
from specgen.importers.histories.impact import Impact
from specgen.importers.histories.intervals import Instant, Interval
from specgen.importers.reading.files import InputFile


class Record(NamedTuple):
    start: Instant
    end: Instant | None  # None while the incident is open
    components: tuple[str, ...] = ()
    impact: Impact | None = None
    share: float | None = None  # of the users that it hit, if the file says
    line: int = 1


@dataclass
class History:
    file: InputFile
    records: list[Record] = field(default_factory=list)
    # For sampled data, when each component was watched. An incident log watches all of its period.
    watched: dict[str, list[Interval]] | None = None
    # The times at which sampled data cannot tell whether every component was up.
    gaps: list[Interval] = field(default_factory=list)
    has_only_latest: bool = False  # the feed has cut off older records
    known_until: Instant | None = None  # the latest time at which an open record is known to have been open
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # questions about readings that may hide downtime
    suspects: str = "what the file holds"  # what to check if the result is hard to believe

    def add(self, record: Record) -> None:
        if len(self.records) == limits.RECORDS:
            raise self.file.error(1, f"the file is over the limit of {limits.RECORDS:,} records; split it")
        self.records.append(record)


@dataclass(frozen=True)
class HistorySettings:
    name: str | None = None  # of the component that stands for the whole file
    start: Instant | None = None
    end: Instant | None = None
    min_impact: Impact = Impact.MINOR
    zone: tzinfo | None = None  # of dates that state none
    date_order: str | None = None
    duration_unit: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # the header for a role, such as `start`
    shares: dict[Impact, float] = field(default_factory=dict)  # of the users; other impacts count in full

    def share_of(self, record: Record) -> float:
        if record.share is not None:
            return record.share
        return 1.0 if record.impact is None else self.shares.get(record.impact, 1.0)
