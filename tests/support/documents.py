"""Documents that several test files read, each built once."""

import subprocess
from functools import cache
from textwrap import dedent

import specgen
from specgen.report.document import Document
from specgen.wording.explanation import explain

SMALL = """
    title: Small service
    target: 99.9%
    components:
      node: {mtbf: 4000h, mttr: 4h}
    architectures:
      main: {replicas: 2, of: node}
"""


@cache
def document_of(source):
    """`source` is a path, or the text of a spec."""
    return Document(
        explain(specgen.loads(dedent(source)) if isinstance(source, str) else specgen.load(source))
    )


def pdf_text(content, *options):
    return subprocess.run(
        ["pdftotext", *options, "-", "-"], input=content, capture_output=True, check=True
    ).stdout.decode()
