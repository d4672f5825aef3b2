from dataclasses import dataclass, field
from typing import Any

from .base import PAIRS, Run, share


@dataclass(frozen=True)
class Matching(Run):
    """One matching.

    Attributes:
        pairs: Tuples of two of the user's own labels.
        weight: The sum of the pairs' weights. Without weights, each pair weighs 1.
        maximum_size: The most pairs that any matching has, if it was worked out.
    """

    command = "match"
    derived = ("share_of_maximum",)

    size: int
    weight: float
    maximum_size: int | None = field(repr=False)
    pairs: list[tuple[Any, ...]] = field(repr=False, metadata=PAIRS)

    @property
    def share_of_maximum(self) -> float | None:
        return share(self.size, self.maximum_size)


@dataclass(frozen=True)
class Batch(Run):
    """What the command reports about a batch of matchings."""

    command = "match-batch"

    trials: int
    sizes: list[int]
