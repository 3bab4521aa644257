"""Sizes past which a spec is refused or sampled, so that no input can exhaust memory or time."""

FILE_BYTES = 5_000_000
YAML_DEPTH = 256
YAML_VALUES = 1_000_000  # in a spec and its includes, after aliases are expanded
CHARACTERS_PER_VALUE = 100  # a long text counts as several values
INCLUDED_FILES = 200
ERRORS = 500  # listed for one spec
ARCHITECTURES = 1_000
JOURNEYS = 200  # in one architecture
GROUP_STEPS = 10_000_000  # the members of a `parallel`, times the lesser of its need and its spares
COMPONENTS = 1_000_000  # in one architecture, after replication
EVENTS = 30_000  # in one architecture, after like replicas are folded into one
PARTS = 200_000  # components and blocks in one architecture, counted in the same way
DIAGRAM_VARIABLES = 10_000  # the diagram library recurses once for each, on the native stack
DIAGRAM_NODES = 8_000_000
LINKS = 2_000  # in one network
NETWORK_STATES = 300_000  # of the frontier, summed over all the links of one network
COLD_REPLICAS = 64  # in one group, since each is followed by itself
UNLIKE_CREW_MEMBERS = 6
MEAN_OVER_MEDIAN = 1_000  # beyond this, nearly all downtime would lie in outages that nobody has seen

# Past these, a design whose failures have phases or whose maintenance has steps is sampled.
PHASED_TREE_NODES = 8_000
PHASED_DIAGRAM_NODES = 200_000
STEPPED_DIAGRAM_NODES = 1_000_000  # for a design whose figures are exact
