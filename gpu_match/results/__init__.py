"""What the public functions return. Each result's `to_dict()` is what `--json` prints."""

from .base import Estimate, GraphInfo
from .matching import Matching
from .sensitivity import Distribution, Sensitivity, Worst
from .table import DeletionTable

__all__ = [
    "DeletionTable",
    "Distribution",
    "Estimate",
    "GraphInfo",
    "Matching",
    "Sensitivity",
    "Worst",
]
