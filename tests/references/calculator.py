"""Reads equations back from finished documents, and works them out as a reviewer would."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import tinyhtml5

_ELEMENTS = {"mfrac": "(({})/({}))", "fraction": "(({})/({}))", "msup": "{}**({})", "msub": "{}_{}"}


@lru_cache(maxsize=8)
def parsed(html):
    return tinyhtml5.parse(html, namespace_html_elements=False)


def with_class(root, name):
    return [each for each in root.iter() if name in each.get("class", "").split()]


def as_text(element):
    """MathML, or the PDF's stacked spans, as one line."""
    tag = element.tag.rpartition("}")[2]
    if form := _ELEMENTS.get(tag) or _ELEMENTS.get(element.get("class")):
        return form.format(*map(as_text, element))
    text = (element.text or "") + "".join(as_text(child) + (child.tail or "") for child in element)
    return {"sup": "**({})", "sub": "_{}"}.get(tag, "{}").format(text)


def latex_as_text(latex):
    signs = {r"\cdot": "·", r"\times": "×", r"\approx": "≈", r"\beta": "β", r"\left": "", r"\right": ""}
    text = re.sub(r"\\(begin|end)\{aligned\}|&|\\quad|\\\\", "", latex)
    text = re.sub(r"\\mathrm\{(.*?)\}", r"\1", text).replace("\\ ", " ")
    for command, sign in signs.items():
        text = text.replace(command, sign)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text)
    while True:
        simpler = re.sub(r"\{([^{}]*)\}\^\{([^{}]*)\}", r"\1**(\2)", text)
        simpler = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", simpler)
        if simpler == text:
            return text
        text = simpler


def plain_as_text(text):
    return text.replace("^", "**")


def tidy(text):
    text = re.sub("[₀-₉]+", r"_\g<0>", re.sub("[⁻⁰¹²³⁴-⁹]+", r"**(\g<0>)", text))
    return " ".join(
        unicodedata.normalize("NFKC", text).replace("\u200b", "").replace("−", "-").replace("·", "*").split()
    )


def value(text, symbols):
    text = re.sub(r"(?<=[\d)]) /?h\b", "", text).replace("log_10", "log")
    text = re.sub(r"([\d.]+)×10\*\*\((-?\d+)\)", r"\1e\2", text)
    text = re.sub(r"(\([^()]*\)|\w+)!", r"factorial(\1)", text)
    text = re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", r"Fraction('\g<0>')", text)
    functions = {
        "Fraction": Fraction,
        "C": lambda n, k: math.comb(int(n), int(k)),
        "exp": lambda x: Fraction(math.expm1(x)) + 1 if x > -1 else Fraction(Decimal(float(x)).exp()),
        "floor": math.floor,
        "ln": lambda x: Fraction(math.log(x)),
        "Φ": lambda x: Fraction(math.erfc(-x / math.sqrt(2)) / 2),
        "factorial": lambda n: Fraction(math.factorial(int(n))),
        "log": lambda x: Fraction(math.log10(x.numerator) - math.log10(x.denominator)),
    }
    return eval(text, {"__builtins__": {}} | functions | symbols)


def check_step(formulas):
    """Each equation must hold in numbers, and in the symbols defined before it. Returns their count."""
    symbols, count = {}, 0
    for formula in formulas:
        name, *sides = (side.strip() for side in re.split("[=≈]", tidy(formula)))
        printed = value(sides[-1], {})
        for side in sides[:-1]:
            allowed = Fraction(1, 999 if name == "N" else 1999)  # half of the last digit; nines are cut off
            assert abs(value(side, symbols) - printed) <= printed * allowed, formula
        symbols[name], count = printed, count + bool(sides[:-1])
    return count


def check_html(html):
    return sum(
        check_step(map(as_text, with_class(step, "formula"))) for step in with_class(parsed(html), "step")
    )


def check_markdown(markdown):
    steps = (
        re.findall(r"```(math|text)\n(.*?)```|(\$?)`([^`\n]*=[^`\n]*)`", part, re.DOTALL)
        for part in markdown.split("\n#### ")
    )
    return sum(
        check_step(
            latex_as_text(block or inline) if kind == "math" or dollar else plain_as_text(block or inline)
            for kind, block, dollar, inline in step
        )
        for step in steps
    )
