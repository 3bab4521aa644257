"""Sizes past which a spec is refused, so that no input can exhaust memory or time."""

FILE_BYTES = 5_000_000
YAML_DEPTH = 256
YAML_VALUES = 1_000_000  # counted after aliases are expanded
INCLUDED_FILES = 200
COMPONENTS = 1_000_000  # in one architecture, after replication
EVENTS = 30_000  # in one architecture, after like replicas are folded into one
PARTS = 200_000  # components and blocks in one architecture, likewise
DIAGRAM_VARIABLES = 10_000  # the diagram library recurses once for each, on the native stack
DIAGRAM_NODES = 8_000_000
UNLIKE_CREW_MEMBERS = 6
