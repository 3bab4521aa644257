"""Expressions written as MathML, HTML, LaTeX or plain text. No text of a user's ever enters one."""

import re
from collections.abc import Callable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context
from typing import NamedTuple

from specgen.report.equations.expressions import FUNCTIONS, ONE, Equation, Expression, Operation, Symbol


class Notation(NamedTuple):
    letter: Callable[[str], str]
    word: str
    number: str
    signs: dict[str, str]
    subscript: str
    power: str
    fraction: str
    brackets: str
    tall_brackets: str  # around a fraction
    unit: str


def _italic(letter: str) -> str:
    """Return the letter in Unicode's mathematical italics, which look the same in print and on screen."""
    special = {"h": "\u210e"}
    first, start = ("a", 0x1D44E) if letter.islower() else ("A", 0x1D434)
    return special.get(letter) or chr(start + ord(letter) - ord(first))


_MOST_IN_UNBROKEN_BRACKETS = 4  # terms and factors
_SIGNS = {"+": "+", "-": "−", "=": "=", "≈": "≈", "*": "·"}
_TIGHT = {"×": "×", "/": "/", "!": "!", ",": ",\u2009", "minus": "−"}
MATHML = Notation(
    lambda letter: f"<mi>{_italic(letter)}</mi>",
    "<mtext>{}</mtext>",
    "<mn>{}</mn>",
    {key: f'<mo form="infix">{sign}</mo>' for key, sign in _SIGNS.items()}
    | {key: f"<mtext>{sign}</mtext>" for key, sign in _TIGHT.items()},
    "<msub><mrow>{}</mrow><mrow>{}</mrow></msub>",
    "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
    "<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
    "<mtext>(</mtext>{}<mtext>)</mtext>",
    "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    "{}<mtext>\u2009{}</mtext>",
)
# WeasyPrint has no MathML, so the PDF gets ordinary elements that the stylesheet stacks.
HTML = Notation(
    _italic,
    "{}",
    "{}",
    {key: f"\xa0{sign}\xa0" for key, sign in _SIGNS.items()} | {"*": "\u2009·\u2009"} | _TIGHT,
    "{}<sub>{}</sub>",
    "{}<sup>{}</sup>",
    '<span class="fraction"><span>{}</span><span>{}</span></span>',
    "({})",
    '<span class="tall">(</span>{}<span class="tall">)</span>',
    "{}\u2009{}",
)
LATEX = Notation(
    str,
    r"\mathrm{{{}}}",
    "{}",
    {"+": " + ", "-": " - ", "=": " = ", "≈": r" \approx ", "*": r" \cdot ", "×": r"\times"}
    | {"!": "!", ",": ", ", "/": "/", "minus": "-"},
    "{}_{{{}}}",
    "{{{}}}^{{{}}}",
    r"\frac{{{}}}{{{}}}",
    "({})",
    r"\left({}\right)",
    r"{}\ \mathrm{{{}}}",
)
TEXT = Notation(
    str,
    "{}",
    "{}",
    {key: f" {sign} " for key, sign in _SIGNS.items()} | _TIGHT,
    "{}_{}",
    "{}^({})",
    "({})/({})",
    "({})",
    "({})",
    "{} {}",
)


_SCRIPT_DIGITS = {
    "sup": str.maketrans("−0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"),
    "sub": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


def with_script_digits(html: str) -> str:
    """Write numeric powers and subscripts as characters, which WeasyPrint lays out faster than elements."""
    return re.sub(r"<(su[bp])>(−?\d+)</\1>", lambda found: found[2].translate(_SCRIPT_DIGITS[found[1]]), html)


def name_of(symbol: Symbol, notation: Notation) -> str:
    base, _, index = symbol.name.partition("_")
    shown = notation.letter(base) if len(base) == 1 else notation.word.format(base)
    return notation.subscript.format(shown, notation.word.format(index)) if index else shown


def _exponent(symbol: Symbol) -> int:
    """Return the power of ten with which the value is written, or 0 if it is written in plain digits."""
    power = symbol.value.adjusted()
    return power if symbol.value and not -4 < power < 7 else 0


def value_of(symbol: Symbol, notation: Notation) -> str:
    exact, exponent = Context(30, Emin=MIN_EMIN, Emax=MAX_EMAX), _exponent(symbol)
    text = notation.number.format(f"{exact.normalize(exact.scaleb(symbol.value, -exponent)):f}")
    if exponent:
        power = (notation.signs["minus"] if exponent < 0 else "") + notation.number.format(str(abs(exponent)))
        text += notation.signs["×"] + notation.power.format(notation.number.format("10"), power)
    return notation.unit.format(text, symbol.unit) if symbol.unit else text


class _Writer(NamedTuple):
    notation: Notation
    with_numbers: bool
    is_in_fraction: bool = False

    def pieces(self, expression: Expression) -> Iterator[str]:
        """Yield the expression in pieces, between which a line may break."""
        if not isinstance(expression, Operation) or expression.operator not in "+-*":
            yield self._whole(expression)
            return
        sign = expression.operator
        for index, operand in enumerate(expression.operands):
            is_bracketed = _is_sum(operand) and (sign == "*" or (sign == "-" and index))
            first, *rest = self._bracketed_pieces(operand) if is_bracketed else self.pieces(operand)
            yield (self.notation.signs[sign] if index else "") + first
            yield from rest

    def _text(self, expression: Expression) -> str:
        return "".join(self.pieces(expression))

    def _bracketed(self, expression: Expression) -> str:
        text, notation = self._text(expression), self.notation
        is_tall = notation.fraction.partition("{")[0] in text
        return (notation.tall_brackets if is_tall else notation.brackets).format(text)

    def _bracketed_pieces(self, expression: Expression) -> list[str]:
        """A line may break inside plain brackets, if they hold too much for one line."""
        pieces, whole = list(self.pieces(expression)), self._bracketed(expression)
        if len(pieces) <= _MOST_IN_UNBROKEN_BRACKETS or whole != self.notation.brackets.format(
            "".join(pieces)
        ):
            return [whole]
        opening, _, closing = self.notation.brackets.partition("{}")
        return [opening + pieces[0], *pieces[1:-1], pieces[-1] + closing]

    def _operand(self, expression: Expression) -> str:
        """Write a divisor, or the base of a power or factorial, in brackets unless it is one plain term."""
        is_plain = isinstance(expression, Symbol) and not (
            self.with_numbers and (_exponent(expression) or expression.unit)
        )
        return self._text(expression) if is_plain else self._bracketed(expression)

    def _whole(self, expression: Expression) -> str:
        notation = self.notation
        if isinstance(expression, Symbol):
            return (name_of if expression.name and not self.with_numbers else value_of)(expression, notation)
        assert isinstance(expression, Operation)
        if expression.operator in FUNCTIONS:
            name, sign = (
                ("exp", notation.signs["minus"])
                if expression.operator == "decay"
                else (expression.operator, "")
            )
            inside = self._replace(is_in_fraction=True)._text(*expression.operands)
            return notation.word.format(name) + notation.brackets.format(sign + inside)
        first, second = expression.operands
        match expression.operator:
            case "^":
                return notation.power.format(self._operand(first), self._text(second))
            case "choose":
                pair = self._text(first) + notation.signs[","] + self._text(second)
                return notation.word.format("C") + notation.brackets.format(pair)
            case "falling":
                top, bottom = (self._operand(each) + notation.signs["!"] for each in (first, second))
                return top if second == ONE else notation.fraction.format(top, bottom)
            case "log":
                logarithm = notation.subscript.format(notation.word.format("log"), self._text(first))
                return logarithm + self._replace(is_in_fraction=True)._bracketed(second)
        if self.is_in_fraction:
            top = self._bracketed(first) if _is_sum(first) else self._text(first)
            return top + notation.signs["/"] + self._operand(second)
        inner = self._replace(is_in_fraction=True)
        return notation.fraction.format(inner._text(first), inner._text(second))


def _is_sum(expression: Expression) -> bool:
    return isinstance(expression, Operation) and expression.operator in "+-"


def lines_of(equation: Equation, notation: Notation) -> list[list[str]]:
    """Return the equation in symbols, then in numbers, then its result. Each line is a list of pieces."""
    symbols, numbers = (list(_Writer(notation, each).pieces(equation.right)) for each in (False, True))
    result = [value_of(equation.result, notation)]
    signs = notation.signs
    lines = [
        [
            name_of(equation.result, notation) + signs["=" if equation.is_exact else "≈"] + symbols[0],
            *symbols[1:],
        ]
    ]
    for pieces in [numbers, result] if numbers != result else [result]:
        lines.append([signs["="] + pieces[0], *pieces[1:]])
    return lines
