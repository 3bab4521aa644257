"""The lengths of a year and a month, and the tolerance within which a figure is on its target."""

HOURS_PER_YEAR = 8760.0
HOURS_PER_MONTH = 720.0
ON_TARGET_TOLERANCE = 1e-9
