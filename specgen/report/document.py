"""A spec to its design-review document, in any format."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from specgen.analysis.explanation import Explanation, explain
from specgen.messages import Location, Message, UsageError, listed, warning_at
from specgen.report.contents import contents
from specgen.report.pdf import to_pdf
from specgen.report.templating import fill
from specgen.spec.types import Spec

if TYPE_CHECKING:
    from specgen.simulation.opinion import Opinion

Format = Literal["html", "pdf", "markdown"]
Paper = Literal["a4", "letter"]


class Document:
    """Analysed once, and written in as many formats as are wanted."""

    def __init__(
        self,
        explanation: Explanation,
        templates: Path | None = None,
        paper: Paper = "a4",
        opinions: "Mapping[str, Opinion] | None" = None,
    ) -> None:
        self._spec, self._templates, self._paper = explanation.spec, templates, paper
        self._report = contents(explanation, opinions or {})

    def text(self, form: Format) -> str:
        template = "report.md" if form == "markdown" else "report.html"
        return fill(template, self._report, self._templates, paper=self._paper, is_pdf=form == "pdf")

    def written(self, form: Format) -> tuple[bytes, list[Message]]:
        """The file's content, and warnings about it."""
        text = self.text(form)
        if form != "pdf":
            return text.encode("utf-8", "replace"), []
        content, missing = to_pdf(text)
        why = f"no font has {listed(missing, 8)}, so the PDF lacks them; install a Noto font for that script"
        return content, [warning_at(Location(self._spec.path), why)] if missing else []


def print_html(spec: Spec) -> str:
    """The HTML from which the PDF is made."""
    return Document(explain(spec)).text("pdf")


def render(spec: Spec, form: Format, templates: str | os.PathLike[str] | None, paper: Paper) -> bytes:
    for given, choices in ((form, get_args(Format)), (paper, get_args(Paper))):
        if given not in choices:
            raise UsageError(f"{given!r} is not one of {listed(choices)}")
    content, problems = Document(explain(spec), Path(templates) if templates else None, paper).written(form)
    for problem in problems:
        warnings.warn(problem.text, stacklevel=3)
    return content
