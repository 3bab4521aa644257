"""Says how a window's downtime is counted, in the designs in which that makes a difference."""

from specgen.design.design import Design


def as_measured(design: Design) -> str:
    """Return words to follow the name of the window, with a space before them, or nothing."""
    if not design.tells_users_apart:
        return ""
    return " by the count of requests" if design.spec.measured_by == "requests" else " for any one user"
