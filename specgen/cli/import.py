"""`specgen import`: start from incident histories, SLO files, deployment manifests and Terraform plans."""

import argparse
import json
import os
import sys
from pathlib import Path

from specgen.cli import console, histories
from specgen.importers.pipeline import as_yaml, import_files
from specgen.importers.writing.as_json import findings_json
from specgen.support.files import create_atomically, write_atomically
from specgen.support.messages import UsageError, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "incident histories, SLO files, manifests, Compose files or Terraform's JSON; - is standard input"
    parser.add_argument("files", metavar="FILE", nargs="+", type=console.spec_path, help=text)
    text = "the file to create (default: standard output)"
    parser.add_argument("-o", "--output", metavar="FILE", type=console.output_path, default="-", help=text)
    parser.add_argument("--force", action="store_true", help="overwrite the output file if it exists")
    console.add_format_argument(parser, ("yaml", "json"))
    text = "of the component for a whole history, and the title of a draft (default: the file's stem)"
    parser.add_argument("--name", help=text)
    histories.add_arguments(parser)

    text = "keep only what this workload needs; may be repeated"
    deployments = parser.add_argument_group("Kubernetes, Compose and Terraform")
    deployments.add_argument("--entry", metavar="NAME", action="append", default=[], help=text)


def run(options: argparse.Namespace) -> int:
    output: Path | None = None if options.output == console.STANDARD_OUTPUT else options.output
    if output:
        _check_output(output, options)
    findings = import_files(options.files, histories.settings(options), options.entry, options.encoding)
    is_json = options.format == "json"
    text = (
        json.dumps(findings_json(findings), indent=2, allow_nan=False) + "\n"
        if is_json
        else as_yaml(findings)
    )
    if output:
        (write_atomically if options.force else create_atomically)(output, text.encode())
    else:
        console.write_output(options.output, text.encode())
        sys.stdout.flush()
    if output or not sys.stdout.isatty():  # on a terminal the notes have just been shown
        for note in (*findings.notes, *(f"Open question: {each}" for each in findings.questions)):
            print(printable(note), file=sys.stderr)
    if output:
        advice = (
            f" Answer its open questions, then run: specgen report {output}"
            if findings.draft and not is_json
            else ""
        )
        print(printable(f"Wrote {output}.{advice}"))
    return console.FINE


def _check_output(output: Path, options: argparse.Namespace) -> None:
    inputs = [path for path in options.files if os.path.exists(path)]
    if os.path.exists(output) and any(map(output.samefile, inputs)):
        raise UsageError(f"{output} is one of the files to import, and is left as it is; name another file")
    if os.path.lexists(output) and not options.force:
        raise UsageError(f"{output} exists, and is left as it is; name another file, or pass --force")
