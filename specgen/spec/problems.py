"""Collects the errors and warnings that are found while one spec is read."""

from specgen.support import limits
from specgen.support.messages import Location, Message, SpecError, warning_at


class Problems:
    """A mistake under a YAML anchor is found once for each alias, but reported only for the first."""

    def __init__(self) -> None:
        self.errors: dict[tuple[Location, str], Message] = {}
        self.warnings: dict[tuple[Location, str], Message] = {}
        self.errors_met = 0  # repeats included
        self.figures_with_commas: dict[Location, str] = {}

    def error(self, location: Location, text: str, owner: str = "") -> None:
        self.errors_met += 1
        if (location, text) in self.errors:
            return
        if len(self.errors) >= limits.ERRORS:
            text = f"reading stopped here, at the limit of {limits.ERRORS} errors; fix those first"
            raise SpecError([*self.errors.values(), Message(location, text)])
        self.errors[location, text] = Message(location, _owned(text, owner))

    def warn(self, location: Location, text: str, owner: str = "") -> None:
        self.warnings.setdefault((location, text), warning_at(location, _owned(text, owner)))


def _owned(text: str, owner: str) -> str:
    return f"{owner}: {text}" if owner else text
