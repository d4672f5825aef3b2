"""What the public functions return. Each result's `to_dict()` is what `--json` prints."""

from .base import Estimate, GraphInfo
from .matching import Batch, Matching
from .sensitivity import Distribution, Sensitivity, Worst
from .table import DeletionTable

__all__ = [
    "Batch",
    "DeletionTable",
    "Distribution",
    "Estimate",
    "GraphInfo",
    "Matching",
    "Sensitivity",
    "Worst",
]
