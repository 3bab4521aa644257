"""Embeds the fonts in each report, and measures text in them."""

import base64
import io
from functools import cache
from importlib.resources import files

from fontTools.ttLib import TTFont

from specgen.report.bidi import RIGHT_TO_LEFT_MARK

_FACES = (
    ("inter-regular", "Report Text", 400, "normal"),
    ("inter-semibold", "Report Text", 600, "normal"),
    ("inter-italic", "Report Text", 400, "italic"),
    ("stix-two-math", "Report Math", 400, "normal"),
)


def _content(name: str) -> bytes:
    return files("specgen.templates").joinpath("fonts").joinpath(f"{name}.woff2").read_bytes()


@cache
def font_faces() -> str:
    return "\n".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style}; '
        f"src: url(data:font/woff2;base64,{base64.b64encode(_content(name)).decode()}); }}"
        for name, family, weight, style in _FACES
    )


@cache
def _advances(is_bold: bool) -> dict[str, float]:
    font = TTFont(io.BytesIO(_content("inter-semibold" if is_bold else "inter-regular")))
    em = font["head"].unitsPerEm
    return {chr(code): font["hmtx"][glyph][0] / em for code, glyph in font.getBestCmap().items()}


def text_width(text: str, size: float, *, is_bold: bool = False) -> float:
    """Return the width in pixels. A character that our fonts lack counts as a full square, as in Chinese."""
    advances = _advances(is_bold)
    return size * sum(advances.get(char, 1.0) for char in text if char != RIGHT_TO_LEFT_MARK)


def wrapped(text: str, width: float, size: float, *, is_bold: bool = False) -> list[str]:
    """Break text into lines of at most `width`, after a space or a hyphen where there is one."""
    lines = [""]
    for char in " ".join(text.split()):
        line = lines[-1]
        if line and char != " " and text_width(line + char, size, is_bold=is_bold) > width:
            cut = max(line.rfind(mark) for mark in " -_/") + 1 or len(line)
            lines[-1:] = [line[:cut].rstrip(), line[cut:]]
        lines[-1] += char
    return lines
