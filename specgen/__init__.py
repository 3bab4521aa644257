"""Availability figures, design-review documents and a CI gate from a YAML spec.

The names in `__all__` are the public API. Every module below this one is internal.
"""

from specgen.engine.results import ArchitectureMetrics, Evaluation, Metrics, evaluate
from specgen.messages import Message, SetupError, SpecError
from specgen.spec.loader import load, loads
from specgen.spec.types import Spec
from specgen.version import VERSION as __version__

__all__ = [
    "ArchitectureMetrics",
    "Evaluation",
    "Message",
    "Metrics",
    "SetupError",
    "Spec",
    "SpecError",
    "__version__",
    "evaluate",
    "load",
    "loads",
]
