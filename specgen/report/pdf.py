"""Turns HTML into PDF with WeasyPrint, which is not allowed to fetch any file or URL."""

import contextlib
import gc
import io
import logging
import warnings
from typing import Any

from specgen.support.messages import SetupError

Pdf = tuple[bytes, list[str]]

_INSTALL_PANGO = """\
PDF needs the Pango library, which was not found. HTML and Markdown work without it. To install it:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
                   If it is still not found: export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"
  Windows:         install MSYS2, and run 'pacman -S mingw-w64-ucrt-x86_64-pango' in its UCRT64 shell.
                   If it is still not found, set WEASYPRINT_DLL_DIRECTORIES to MSYS2's ucrt64\\bin folder."""


class _MissingGlyphs(logging.Handler):
    """WeasyPrint draws a box for a character that no font has, and only logs it."""

    def __init__(self) -> None:
        super().__init__()
        self.characters: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if ".notdef" in str(record.msg) and isinstance(record.args, tuple):
            self.characters[str(record.args[0])] = None


def load_weasyprint() -> Any:
    try:
        # It prints advice of its own as it fails, and warns of a lack of system fonts, which we do not need.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            import weasyprint
    except (OSError, ImportError) as error:
        raise SetupError(_INSTALL_PANGO) from error
    return weasyprint


def to_pdf(html: str) -> Pdf:
    """Return the PDF, and the characters that no font could draw."""
    weasyprint = load_weasyprint()
    page = weasyprint.HTML(string=html, url_fetcher=weasyprint.urls.URLFetcher(allowed_protocols=["data"]))
    missing, log = _MissingGlyphs(), logging.getLogger("weasyprint")
    log.addHandler(missing)
    try:
        content = page.write_pdf(pdf_tags=True, font_config=weasyprint.text.fonts.FontConfiguration())
    finally:
        log.removeHandler(missing)
        gc.collect()  # WeasyPrint removes its temporary folder of fonts only when that is collected
    return content, list(missing.characters)
