"""What the public functions return. Each result's `to_dict()` is what `--json` prints."""

from .base import Estimate, GraphInfo
from .claims import Claim, Claims
from .comparison import Comparison, Contender
from .matching import Batch, Matching
from .sensitivity import Distribution, Exact, ExactRow, Phase, Sensitivity, Worst
from .table import DeletionTable
from .updates import Checkpoint, Churn, Replay, Turnover

__all__ = [
    "Batch",
    "Checkpoint",
    "Churn",
    "Claim",
    "Claims",
    "Comparison",
    "Contender",
    "DeletionTable",
    "Distribution",
    "Estimate",
    "Exact",
    "ExactRow",
    "GraphInfo",
    "Matching",
    "Phase",
    "Replay",
    "Sensitivity",
    "Turnover",
    "Worst",
]
