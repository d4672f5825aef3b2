"""What the public functions return. Each result's `to_dict()` is what `--json` prints."""

from .base import Estimate, GraphInfo
from .comparison import Comparison, Contender
from .matching import Batch, Matching
from .sensitivity import Distribution, Phase, Sensitivity, Worst
from .table import DeletionTable

__all__ = [
    "Batch",
    "Comparison",
    "Contender",
    "DeletionTable",
    "Distribution",
    "Estimate",
    "GraphInfo",
    "Matching",
    "Phase",
    "Sensitivity",
    "Worst",
]
