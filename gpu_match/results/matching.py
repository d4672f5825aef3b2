from dataclasses import dataclass, field
from typing import Any

from .base import PAIRS, FileName, Run, share


@dataclass(frozen=True)
class Matching(Run):
    """One matching.

    Attributes:
        size: The number of pairs.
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
        """`size` over `maximum_size`."""
        return share(self.size, self.maximum_size)

    def save_pairs(self, path: FileName) -> None:
        """Write the pairs as `.csv` or `.parquet`, as `--output` does.

        Raises:
            InputError: The name ends otherwise, or the file cannot be written.
        """
        from ..report.export import save_pairs

        save_pairs(self, path)


@dataclass(frozen=True)
class Batch(Run):
    """What the command reports about a batch of matchings."""

    command = "match-batch"

    trials: int
    sizes: list[int]
