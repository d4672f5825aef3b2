from dataclasses import dataclass, field
from typing import Any

from .base import OMITTED, PAIRS, Run, share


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


@dataclass(frozen=True, eq=False)
class Batch(Run):
    """The array that `match_batch` returns, with what the command reports about it."""

    command = "match-batch"
    derived = ("sizes",)

    trials: int
    mates: Any = field(default=None, metadata=OMITTED)

    @property
    def sizes(self) -> list[int]:
        return [int((row >= 0).sum()) // 2 for row in self.mates]
