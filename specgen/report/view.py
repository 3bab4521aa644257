"""The template variables. Everything in them is finished text or a position, so templates only lay out.

Users' templates rely on these names: add fields, and never rename or remove one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from specgen.report.figures.diagrams import Diagram

Tone = Literal["", "good", "bad"]


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = ""
    note: str = ""  # smaller, after the text
    bar: float | None = None  # a length in percent
    link: str = ""  # an anchor in the document
    edit: str = ""  # to the spec, on a line of its own


@dataclass(frozen=True)
class Column:
    title: str
    is_figure: bool = True
    group: str = ""  # a heading over several columns


@dataclass(frozen=True)
class Row:
    cells: Sequence[Cell]
    is_focus: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""  # what it leaves out, or how to read it


@dataclass(frozen=True)
class Span:
    """A stretch of a bar chart's width, in percent."""

    style: str
    left: float
    width: float


@dataclass(frozen=True)
class Bar:
    label: str
    spans: Sequence[Span]
    value: str
    is_focus: bool = False


@dataclass(frozen=True)
class Tick:
    position: float
    text: str


@dataclass(frozen=True)
class BarChart:
    bars: Sequence[Bar]
    ticks: Sequence[Tick]
    legend: Sequence[tuple[str, str]]  # a span's style, and its meaning
    alternative: str
    label_width: float  # in percent
    axis: str  # its title


@dataclass(frozen=True)
class Curve:
    """Positions are in the pixels of a drawing of 320 by 180, whose plot runs from (38, 10) to (308, 142)."""

    title: str
    points: str
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    x_title: str
    level: Tick | None  # a horizontal line
    limit: Tick | None  # a vertical line
    dot: tuple[float, float] | None
    alternative: str
    marks: Sequence[tuple[float, float, str]] = ()  # points with a label


@dataclass(frozen=True)
class Formula:
    mathml: Sequence[Sequence[str]]  # its lines, each in pieces between which it may wrap
    html: Sequence[Sequence[str]]  # the same, for the PDF
    latex: str
    text: str


@dataclass(frozen=True)
class EquationView:
    label: str
    formula: Formula
    is_long: bool  # too long for one line
    model: str  # the model's value, if there is one to compare with
    difference: str  # empty within 5%


@dataclass(frozen=True)
class Definition:
    values: Sequence[Formula]
    meaning: str


@dataclass(frozen=True)
class StepView:
    title: str
    text: str
    definitions: Sequence[Definition]
    equations: Sequence[EquationView]
    anchor: str = ""


@dataclass(frozen=True)
class Figure:
    value: str
    label: str
    tone: Tone = ""


@dataclass(frozen=True)
class Summary:
    tone: Tone
    verdict: str
    details: Sequence[str]
    focus: str  # the architecture that the figures, risks and changes are of
    figures: Sequence[Figure]
    table: Table
    chart: BarChart
    risks: Table
    changes: Table
    changes_heading: str
    journeys: Table | None  # of the focus, with those that miss their target first


@dataclass(frozen=True)
class Comparison:
    sentences: Sequence[str]
    chart: BarChart
    causes: Table
    readers: Table
    costs: Table | None
    cheapest: str | None
    simulation: Table | None


@dataclass(frozen=True)
class ArchitectureView:
    anchor: str
    number: int
    name: str
    title: str
    short_title: str
    is_proposed: bool
    description: str | None  # Markdown
    tone: Tone
    verdict: str
    single_points: str
    diagrams: Sequence[Diagram]
    diagrams_note: str
    blocks: Table | None
    contributors: Table
    cut_sets: Table
    changes: Table
    sufficiency: str | None
    sufficient: Sequence[str]
    curves: Sequence[Curve]
    risk: Sequence[str]
    ranges: str | None
    tornado: BarChart | None
    steps: Sequence[StepView]
    steps_note: str
    is_focus: bool  # whether page 1, the risks and the recommendation are about it
    correction: str  # empty unless groups that fail over together change the downtime
    failure_modes: Table
    degraded: str | None
    has_optional_parts: bool
    floor: str | None  # the downtime from the parts that the owners do not control
    sufficient_changes: Table  # those of `sufficient`, with their figures and edits
    plan: Table  # empty unless it fails
    plan_summary: str | None  # None unless the plan has several steps
    placement: Table | None  # None for a design without zones


@dataclass(frozen=True)
class Described:
    name: str
    description: str  # Markdown


@dataclass(frozen=True)
class Appendix:
    components: Table
    steps: Sequence[StepView]
    steps_note: str
    descriptions: Sequence[Described]
    inputs: Table
    groups: Table | None
    settings: Sequence[str]
    warnings: Sequence[str]
    version: str
    files: Sequence[tuple[str, str]]  # a name, and its SHA-256


@dataclass(frozen=True)
class Section:
    anchor: str  # also the name of its template, without the extension
    title: str
    content: object = None  # whatever that template needs


@dataclass(frozen=True)
class Report:
    title: str
    short_title: str
    description: str | None  # Markdown
    is_description_short: bool
    authors: Sequence[str]
    date: str | None
    status: str | None
    summary: Summary
    comparison: Comparison
    architectures: Sequence[ArchitectureView]
    appendix: Appendix
    sections: Sequence[Section]  # those between page 1 and the architectures
    appendices: Sequence[Section]
    numbers: Mapping[str, str]  # the number or letter of each part that is shown, by its anchor
