"""Turns a spec into its design-review document, in any format."""

import os
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from specgen.backtesting.backtest import Backtest
from specgen.engine.model import Request
from specgen.report.bidi import Isolator
from specgen.report.pdf import to_pdf
from specgen.report.sections.assembly import report_view
from specgen.report.sections.subject import Subject
from specgen.report.templating import has_fixed_layout, render_template
from specgen.spec.labels import labels_of
from specgen.spec.types import Spec
from specgen.support import formats
from specgen.support.messages import Location, Message, UsageError, listed, warning_at
from specgen.wording.explanation import Explanation, explain

if TYPE_CHECKING:
    from specgen.simulation.simulator import SimulationResult

Format = Literal["html", "pdf", "markdown"]
Paper = Literal["a4", "letter"]


class Document:
    """A document whose contents are built once, and can then be written in several formats."""

    def __init__(
        self,
        explanation: Explanation,
        templates: Path | None = None,
        paper: Paper = "a4",
        simulations: "Mapping[str, SimulationResult] | None" = None,
        history: Backtest | None = None,
    ) -> None:
        self._spec, self._templates, self._paper = explanation.spec, templates, paper
        self._view = cache(
            lambda is_fixed: report_view(Subject(explanation, simulations or {}, is_fixed, history))
        )

    def text(self, form: Format) -> str:
        name = "report.md" if form == "markdown" else "report.html"
        report = self._view(has_fixed_layout(self._templates, name))
        isolate = Isolator(_users_texts(self._spec), is_pdf=form == "pdf")
        return render_template(
            name, report, self._templates, isolate, paper=self._paper, is_pdf=form == "pdf"
        )

    def written(self, form: Format) -> tuple[bytes, list[Message]]:
        """Return the content of the file, and any warnings about it."""
        text = self.text(form)
        if form != "pdf":
            return text.encode("utf-8", "replace"), []
        content, missing = to_pdf(text)
        why = f"no font has {listed(missing, 8)}, so the PDF lacks them; install a Noto font for that script"
        return content, [warning_at(Location(self._spec.path), why)] if missing else []


def _users_texts(spec: Spec) -> Iterator[str]:
    """Yield each name and title that the document may show, both whole and shortened."""
    designs = list(spec.architectures.values())
    parts = [*spec.components.values(), *spec.walk(*(each.body for each in designs))]
    texts = [
        spec.title,
        formats.short(spec.title or "", 70),
        *spec.authors,
        spec.date,
        spec.status,
        spec.currency,
    ]
    texts += [text for each in designs for text in (each.name, each.title)]
    texts += [text for each in spec.scenarios.values() for text in (each.name, each.title)]
    texts += [
        text for design in designs for each in design.journeys.values() for text in (each.name, each.title)
    ]
    texts += [text for each in spec.maintenance.values() for text in (each.name, each.title, each.excluded)]
    texts += [phase for each in spec.incidents.values() for phase in each.phases]
    for part in parts:
        texts += [part.name, part.title, formats.short(part.title or ""), part.source]
    yield from filter(None, texts)
    yield from labels_of(spec).of_stated_names()


def render(
    spec: Spec, form: Format, templates: str | os.PathLike[str] | None, paper: Paper, method: Request
) -> bytes:
    for given, choices in ((form, get_args(Format)), (paper, get_args(Paper))):
        if given not in choices:
            raise UsageError(f"{given!r} is not one of {listed(choices)}")
    content, problems = Document(
        explain(spec, method), Path(templates) if templates else None, paper
    ).written(form)
    for problem in problems:
        warnings.warn(problem.text, stacklevel=3)
    return content
