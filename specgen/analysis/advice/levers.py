"""The common form of everything that advice can propose."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from specgen.spec.edits import Edit, KeyPath
from specgen.spec.rewriting import Record, StatedDesign
from specgen.spec.types import Changes


class Proposal(NamedTuple):
    """One change. `apply` gives the design that the `edits` would state."""

    text: str
    edits: tuple[Edit, ...]
    apply: Callable[[], StatedDesign]
    figures: Changes | None = None  # the same change as a what-if, where that is possible


@dataclass(frozen=True, eq=False)
class Lever:
    """Something that can be changed by one step or, up to `most_steps`, by several."""

    kind: str
    owner: Record
    subject: str
    path: KeyPath
    most_steps: int

    @property
    def key(self) -> tuple[str, KeyPath]:
        """Identifies the lever, also after other changes to the design."""
        return self.kind, self.path

    @property
    def is_wish(self) -> bool:
        """Failing less often is an outcome, and nothing that one can do. It only says what would suffice."""
        return self.kind in ("failure_rate", "incident_rate")

    def propose(self, steps: int) -> Proposal:
        raise NotImplementedError
