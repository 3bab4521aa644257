"""Turns the steps of a derivation into the records that the templates show."""

from specgen.report.equations.expressions import NOTABLE_DEVIATION, Equation, Step, Symbol, symbols_in
from specgen.report.equations.notation import (
    HTML,
    LATEX,
    MATHML,
    TEXT,
    Notation,
    lines_of,
    name_of,
    value_of,
    with_script_digits,
)
from specgen.report.view import Definition, EquationView, Formula, StepView
from specgen.support import formats

_LONGEST_LINE = 112  # in characters of plain text


def step_view(step: Step) -> StepView:
    meanings: dict[str, dict[Symbol, None]] = {}
    for equation in step.equations:
        for each in symbols_in(equation.right):
            if each.meaning:
                meanings.setdefault(each.meaning, {})[each] = None
    definitions = [
        Definition([_stated(each) for each in symbols], meaning) for meaning, symbols in meanings.items()
    ]
    return StepView(step.title, step.text, definitions, [_equation(each) for each in step.equations])


def _stated(given: Symbol) -> Formula:
    def written(notation: Notation) -> str:
        return name_of(given, notation) + notation.signs["="] + value_of(given, notation)

    return Formula([[written(MATHML)]], [[with_script_digits(written(HTML))]], written(LATEX), written(TEXT))


def _equation(equation: Equation) -> EquationView:
    latex, text = (["".join(line) for line in lines_of(equation, each)] for each in (LATEX, TEXT))
    aligned = " \\\\\n".join("&" + line if n == 0 else r"&\quad" + line for n, line in enumerate(latex))
    formula = Formula(
        lines_of(equation, MATHML),
        [list(map(with_script_digits, line)) for line in lines_of(equation, HTML)],
        f"\\begin{{aligned}}\n{aligned}\n\\end{{aligned}}",
        "".join(text),
    )
    model = (
        ""
        if equation.model is None
        else f"{formats.number(equation.model, equation.digits)} {equation.result.unit}"
    )
    is_long = len(formula.text) > _LONGEST_LINE
    return EquationView(equation.label, formula, is_long, model.strip(), _difference(equation.deviation))


def _difference(deviation: float) -> str:
    if abs(deviation) <= NOTABLE_DEVIATION:
        return ""
    side, ratio = ("high", 1 + deviation) if deviation > 0 else ("low", 1 / max(1 + deviation, 1e-300))
    if ratio > 1e6:
        return f"closed form far {side}er"
    return (
        f"closed form {formats.number(ratio, 2)}× {side}er"
        if ratio > 2
        else f"closed form {abs(deviation):.0%} {side}er"
    )
