import argparse
from importlib.resources import files
from pathlib import Path

from specgen.cli.console import FINE
from specgen.files import create_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "the file to create (default: %(default)s); one that exists is never overwritten"
    parser.add_argument("path", metavar="FILE", nargs="?", type=Path, default="spec.yaml", help=text)


def run(options: argparse.Namespace) -> int:
    path: Path = options.path / "spec.yaml" if options.path.is_dir() else options.path
    create_atomically(path, files("specgen.templates").joinpath("starter.yaml").read_bytes())
    print(f"Wrote {path}. Put in your own figures, then run: specgen report {path}")
    return FINE
