import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import Any

from .base import Estimate, GraphInfo, envelope
from .table import DeletionTable

_REPORTED_QUANTILES = (0.5, 0.9, 0.99, 0.999)


@dataclass(frozen=True)
class Worst(Estimate):
    """The worst deletion found, measured on `trials` trials that had no part in choosing it."""

    deleted: list[Any]
    trials: int


@dataclass(frozen=True)
class Distribution:
    """How many (trial, deletion) pairs changed how many edges, in ascending order of changes."""

    counts: dict[int, int]

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    @property
    def largest(self) -> int:
        return max(self.counts)

    def quantile(self, share: float) -> int:
        """The least change that this share of the pairs stays within."""
        needed = max(math.ceil(Fraction(str(share)) * self.total), min(self.total, 1))
        reached = zip(self.counts, accumulate(self.counts.values()), strict=True)
        return next((changes for changes, so_far in reached if so_far >= needed), self.largest)

    def to_dict(self) -> dict[str, Any]:
        return {
            "quantiles": {str(share): self.quantile(share) for share in _REPORTED_QUANTILES},
            "largest": self.largest,
            "counts": [list(item) for item in self.counts.items()],
        }


@dataclass(frozen=True)
class Sensitivity:
    """How many pairs are lost or gained per deletion, when the random order is kept.

    Attributes:
        deletions: How many edges or vertices were deleted, one at a time, in each trial.
        population: How many `average` speaks for: more than `deletions` if those are a sample.
        size: The number of pairs in the matching of the whole graph.
        verified: The (trial, deletion) pairs that the backend `verified_by` confirmed.
    """

    graph: GraphInfo = field(repr=False)
    algorithm: str
    guarantee: str = field(repr=False)
    seed: int
    trials: int
    delete: str
    deletions: int
    population: int = field(repr=False)
    size: Estimate
    average: Estimate
    worst: Worst
    distribution: Distribution = field(repr=False)
    verified: int = field(repr=False)
    verified_by: str = field(repr=False)
    backend: str = field(repr=False)
    hardware: str = field(repr=False)
    seconds: float = field(repr=False)
    table: DeletionTable = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        worst = vars(self.worst) | {"deleted": [str(label) for label in self.worst.deleted]}
        parts = {
            "size": asdict(self.size),
            "average": asdict(self.average),
            "worst": worst,
            "distribution": self.distribution.to_dict(),
        }
        plain = {
            name: value for name, value in vars(self).items() if name not in ("graph", "table")
        }
        return envelope("sensitivity", self.graph, **plain | parts)
