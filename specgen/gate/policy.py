"""What the command line asks of every spec."""

from typing import NamedTuple

from specgen.engine.model import Request
from specgen.spec.types import Target


class Policy(NamedTuple):
    judges: bool = True  # False for `validate`, which only looks for errors
    strict: bool = False
    floor: Target | None = None
    base: str | None = None
    max_regression: float = 0.0
    skip_ignored: bool = False
    method: Request = "auto"
