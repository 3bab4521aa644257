"""Turns HTML into PDF with WeasyPrint, which is not allowed to fetch any file or URL."""

import contextlib
import io
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from specgen.garbage import without_garbage_collection
from specgen.messages import SetupError
from specgen.report.fonts import data_urls, font_faces

Pdf = tuple[bytes, list[str]]

_INSTALL_PANGO = """\
PDF needs the Pango library, which was not found. HTML and Markdown work without it. To install it:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
                   If it is still not found: export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"
  Windows:         install MSYS2, and run 'pacman -S mingw-w64-ucrt-x86_64-pango' in its UCRT64 shell.
                   If it is still not found, set WEASYPRINT_DLL_DIRECTORIES to MSYS2's ucrt64\\bin folder."""

# White space before these tags shows nowhere, but WeasyPrint would make a box for it.
_INDENTATION = re.compile(
    r"(?<=>)\s*\n\s*(?=</?(?:table|thead|tbody|tr|td|th|path|rect|text|section|div|p|h\d|li)\b)"
)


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
    with pdf_writer() as write:
        return write(html)


@contextlib.contextmanager
def pdf_writer() -> Iterator[Callable[[str], Pdf]]:
    """Load WeasyPrint and the fonts, which need not wait for the HTML, and yield what `to_pdf` does."""
    weasyprint = load_weasyprint()
    fonts = {f"data:,{name}": url for name, url in data_urls().items()}

    def with_short_urls(text: str) -> str:
        """The parsers read a long data URL slowly, so each font goes by a short one until it is fetched."""
        for short_url, url in fonts.items():
            text = text.replace(f"url({url})", f"url({short_url})")
        return text

    class Fetcher(weasyprint.urls.URLFetcher):  # type: ignore[misc,name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            return super().fetch(fonts.get(url, url), headers)

    def write(html: str) -> Pdf:
        with without_garbage_collection():
            page = weasyprint.HTML(string=_INDENTATION.sub("", with_short_urls(html)), url_fetcher=fetcher)
            return page.write_pdf(pdf_tags=True, font_config=font_config), list(missing.characters)

    fetcher, font_config = Fetcher(allowed_protocols=["data"]), weasyprint.text.fonts.FontConfiguration()
    missing, log = _MissingGlyphs(), logging.getLogger("weasyprint")
    log.addHandler(missing)
    try:
        weasyprint.CSS(string=with_short_urls(font_faces()), url_fetcher=fetcher, font_config=font_config)
        yield write
    finally:
        log.removeHandler(missing)
        font_config.__del__()  # removes its temporary folder, which would otherwise wait for the collector
