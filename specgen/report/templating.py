"""The Jinja environment, with a user's templates in front of the built-in ones."""

import re
import traceback
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import jinja2
from markupsafe import Markup

from specgen.report import descriptions
from specgen.report.bidi import Isolator
from specgen.report.fonts import font_faces
from specgen.report.view import Report, StepView
from specgen.support.markdown import escaped
from specgen.support.messages import Location, UsageError, error_at, listed

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# The spaces at which a line should not break: before a unit, around an arrow, and inside "(about 1 in 16)".
_GLUED_SPACES = re.compile(
    r"(?<=\d) (?=(ms|s|min|h|days|years)\b)| (?=→)|(?<=→) |(?<=\(about) |(?<=\(about 1) |(?<= 1 in) "
)
_OPENS_A_BLOCK = re.compile(r"^(\d*)([#+=-]|(?<=\d)[.)](?= |$))")
_LAYOUTS = {
    "report.md": ("report.md",),
    "report.html": ("report.html", "contents.html", "comparison.html", "architecture.html", "appendix.html"),
}
_KNOWS_THE_SECTIONS = re.compile(rb"report\.(sections|numbers)|(include|extends)\s+[\"']default/")
# GitHub appears to stop rendering mathematics on a page once it has spent about 2,000.
_MATH_BUDGET = 1800


def has_fixed_layout(folder: Path | None, name: str) -> bool:
    """Whether one of the user's templates numbers the parts by itself, so that none may be added or moved."""
    own = [folder / each for each in _LAYOUTS[name] if (folder / each).is_file()] if folder else []
    return any(not _KNOWS_THE_SECTIONS.search(path.read_bytes()) for path in own)


class _MathBudget:
    """Counts the cost of a page's mathematics on GitHub: one for each expression and each opening brace."""

    def __init__(self) -> None:
        self._spent = 0

    def __call__(self, step: StepView) -> Literal["math", "first plain", "plain"]:
        """Return how to write the next step of the page."""
        if self._spent > _MATH_BUDGET:
            return "plain"
        formulas = [each.formula for each in step.equations]
        formulas += [value for each in step.definitions for value in each.values]
        self._spent += sum(1 + formula.latex.count("{") for formula in formulas)
        return "first plain" if self._spent > _MATH_BUDGET else "math"


def _environment(folder: Path | None, isolate: Isolator, is_html: bool) -> jinja2.Environment:
    def finalize(value: Any) -> Any:
        """Escape text unless a template marks it safe. Jinja itself escapes only for HTML."""
        if type(value) is not str:
            return value
        if is_html:
            return isolate(value, lambda text: _CONTROLS.sub(" ", text))
        return Markup(_OPENS_A_BLOCK.sub(r"\1\\\2", isolate(value, escaped).strip()))

    built_in = jinja2.FileSystemLoader(str(files("specgen.templates")))
    loaders: list[jinja2.BaseLoader] = [built_in, jinja2.PrefixLoader({"default": built_in})]
    if folder is not None:
        names = [
            name for name in built_in.list_templates() if re.fullmatch(r"[\w-]+\.(html|md|css|jinja)", name)
        ]
        if not any((folder / name).is_file() for name in names):
            raise UsageError(f"{folder} holds no template to use; name one like {listed(names, 30)}")
        loaders.insert(0, jinja2.FileSystemLoader(folder, encoding="utf-8-sig"))
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        finalize=finalize,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )

    def source(name: str) -> Markup:
        assert environment.loader
        return Markup(environment.loader.get_source(environment, name)[0])

    environment.filters["markdown"] = descriptions.as_html if is_html else descriptions.as_markdown
    environment.filters["glued"] = lambda text: _GLUED_SPACES.sub("\xa0", text)
    environment.globals |= {"source": source, "font_faces": lambda: Markup(font_faces())}
    environment.globals |= {"is_html": is_html, "notation_for": _MathBudget()}
    # Templates that were written for earlier releases call these two.
    environment.filters["for_print"] = lambda css: css
    environment.globals["column_widths"] = lambda table: []
    return environment


def render_template(
    name: str, report: Report, folder: Path | None, isolate: Isolator, **variables: object
) -> str:
    environment = _environment(folder, isolate, name.endswith(".html"))
    try:
        return environment.get_template(name).render(report=report, **variables)
    except UnicodeDecodeError as error:
        raise UsageError(f"a template in {folder} is not UTF-8; save it as UTF-8") from error
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if folder and Path(frame.filename).is_relative_to(folder)]
        if not own:
            raise
        where = Location(own[-1].filename, own[-1].lineno or 1, 1, own[-1].line or "")
        why = f"there is no template '{error}'" if isinstance(error, jinja2.TemplateNotFound) else error
        raise error_at(where, f"this template fails ({why}); compare it with the built-in one") from error
