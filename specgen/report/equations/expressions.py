"""Equations whose symbols, numbers and result come from one object, so that they cannot disagree.

A symbol holds its value as it is printed, and results are computed from those. A reader who types the printed
numbers into a calculator gets the printed result.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import reduce
from typing import Literal, NamedTuple

from specgen.support.formats import duration, is_too_small
from specgen.support.units import HOURS_PER_YEAR

Operator = Literal["+", "-", "*", "/", "^", "choose", "falling", "log", "decay", "floor", "exp", "ln", "Φ"]

DIGITS = 4
NOTABLE_DEVIATION = 0.05  # a closed form further than this from the model is pointed out
_EXACT = Context(prec=400, Emin=MIN_EMIN, Emax=MAX_EMAX)  # 1 - (1 - q) must keep the digits of any q
_TRANSCENDENTAL = Context(prec=30, Emin=-400)
_OPERATIONS: dict[Operator, Callable[[Decimal, Decimal], Decimal]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "choose": lambda n, k: Decimal(math.comb(int(n), int(k))),
    "falling": lambda n, rest: Decimal(math.perm(int(n), int(n - rest))),  # n! / rest!
    "log": lambda base, x: x.ln(_TRANSCENDENTAL) / base.ln(_TRANSCENDENTAL),
}
FUNCTIONS: dict[Operator, Callable[[Decimal], Decimal]] = {
    "decay": lambda x: (-x).exp(_TRANSCENDENTAL),  # exp(−x)
    "floor": lambda x: Decimal(math.floor(x)),
    "exp": lambda x: x.exp(_TRANSCENDENTAL),
    "ln": lambda x: x.ln(_TRANSCENDENTAL),
    "Φ": lambda x: Decimal(math.erfc(-float(x) / math.sqrt(2)) / 2),  # the normal distribution function
}


class Expression:
    def __add__(self, other: "Expression | int") -> "Expression":
        return total([self, constant(other)])

    def __sub__(self, other: "Expression | int") -> "Expression":
        return Operation("-", (self, constant(other)))

    def __rsub__(self, other: int) -> "Expression":
        return constant(other) - self

    def __mul__(self, other: "Expression | int") -> "Expression":
        return product([self, constant(other)])

    def __truediv__(self, other: "Expression | int") -> "Expression":
        return Operation("/", (self, constant(other)))

    def __rtruediv__(self, other: int) -> "Expression":
        return constant(other) / self

    def __pow__(self, other: "Expression | int") -> "Expression":
        return Operation("^", (self, constant(other)))


@dataclass(frozen=True)
class Symbol(Expression):
    """A named value, or a constant if `name` is empty. In a name, `_` starts the subscript."""

    name: str
    value: Decimal
    unit: str = ""
    meaning: str = ""  # empty where an equation defines it


@dataclass(frozen=True)
class Operation(Expression):
    operator: Operator
    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class Equation:
    label: str
    result: Symbol
    right: Expression
    is_exact: bool
    digits: int
    model: float | None  # the model's own value, to set beside the result

    @property
    def deviation(self) -> float:
        """Return the relative difference between the result and the model's value."""
        result = float(self.result.value)
        if self.model is None or result == self.model:
            return 0.0
        if is_too_small(self.model) and result <= 2 * self.model:
            return 0.0
        return result / self.model - 1 if self.model else math.inf


class Step(NamedTuple):
    """One titled part of a derivation."""

    title: str
    text: str
    equations: tuple[Equation, ...]


ONE = Symbol("", Decimal(1))
YEAR = Symbol("", Decimal(HOURS_PER_YEAR), "h")


def symbol(name: str, value: float, meaning: str, unit: str = "", digits: int = DIGITS) -> Symbol:
    shown = Decimal(value) if isinstance(value, int) else Context(digits).create_decimal(value)
    bound = " (an upper bound, as the true value is too small to compute)" * is_too_small(value)
    return Symbol(name, shown, unit, meaning + bound)


def hours(name: str, value: float, meaning: str) -> Symbol:
    """Return a time in hours. If it is shorter than one, its meaning also gives it in a natural unit."""
    natural = f" ({duration(value)})" if 0 < value < 1 else ""
    return symbol(name, value, meaning + natural, "h")


def constant(value: Expression | int) -> Expression:
    return Symbol("", Decimal(value)) if isinstance(value, int) else value


def _joined(sign: Operator, terms: Iterable[Expression], neutral: int) -> Expression:
    flat: list[Expression] = []
    for term in terms:
        if isinstance(term, Operation) and term.operator == sign:
            flat += term.operands
        elif term != constant(neutral):
            flat.append(term)
    return Operation(sign, tuple(flat)) if len(flat) > 1 else flat[0] if flat else constant(neutral)


def total(terms: Iterable[Expression]) -> Expression:
    return _joined("+", terms, 0)


def product(factors: Iterable[Expression]) -> Expression:
    return _joined("*", factors, 1)


def decay(exponent: Expression) -> Expression:
    """Return exp(−exponent)."""
    return Operation("decay", (exponent,))


def symbols_in(expression: Expression) -> Iterator[Symbol]:
    if isinstance(expression, Operation):
        for operand in expression.operands:
            yield from symbols_in(operand)
    elif isinstance(expression, Symbol):
        yield expression


def _value(expression: Expression) -> Decimal:
    if isinstance(expression, Symbol):
        return expression.value
    assert isinstance(expression, Operation)
    if expression.operator in FUNCTIONS:
        return FUNCTIONS[expression.operator](_value(*expression.operands))
    return reduce(_OPERATIONS[expression.operator], map(_value, expression.operands))


class Worksheet:
    """Collects the equations of one step of a derivation."""

    def __init__(self, digits: int = DIGITS) -> None:
        self.equations: list[Equation] = []
        self.digits = digits

    def derive(
        self,
        label: str,
        name: str,
        right: Expression,
        model: float | None = None,
        *,
        unit: str = "",
        is_exact: bool = False,
        rounding: str = ROUND_HALF_EVEN,
    ) -> Symbol:
        """Add an equation and return its result. If a figure is not finite, add none and return NaN."""
        unknown = Symbol(name, Decimal("NaN"), unit)
        if not all(each.value.is_finite() for each in symbols_in(right)):
            return unknown
        try:
            with localcontext(_EXACT):
                value = Context(self.digits, rounding, MIN_EMIN, MAX_EMAX).plus(_value(right))
        except ArithmeticError:
            return unknown
        if not value.is_finite():
            return unknown
        known = model if model is not None and math.isfinite(model) else None
        self.equations.append(
            Equation(label, result := Symbol(name, value, unit), right, is_exact, self.digits, known)
        )
        return result
