"""`specgen validate` looks for errors in specs and catalogues, without judging them."""

import argparse

from specgen.cli import gating
from specgen.gate.policy import Policy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    gating.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    return gating.run(options, Policy(judges=False))
