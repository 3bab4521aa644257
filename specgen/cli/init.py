"""`specgen init` writes the starter spec."""

import argparse
import os
from importlib.resources import files
from pathlib import Path

from specgen.cli import console
from specgen.support.files import create_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "the file to create, or - for standard output (default: %(default)s); it is never overwritten"
    parser.add_argument(
        "path", metavar="FILE", nargs="?", type=console.output_path, default="spec.yaml", help=text
    )


def run(options: argparse.Namespace) -> int:
    path: Path = options.path / "spec.yaml" if os.path.isdir(options.path) else options.path
    starter = files("specgen.templates").joinpath("starter.yaml").read_bytes()
    if path == console.STANDARD_OUTPUT:
        console.write_output(path, starter)
    else:
        create_atomically(path, starter)
        print(f"Wrote {path}. Put in your own figures, then run: specgen report {path}")
    return console.FINE
