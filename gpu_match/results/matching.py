import math
from dataclasses import dataclass, field
from typing import Any

from .base import GraphInfo, envelope


@dataclass(frozen=True)
class Matching:
    """One matching.

    Attributes:
        pairs: Tuples of two of the user's own labels.
        weight: The sum of the pairs' weights. Without weights, each pair weighs 1.
    """

    graph: GraphInfo = field(repr=False)
    algorithm: str
    guarantee: str = field(repr=False)
    seed: int
    backend: str
    size: int
    weight: float
    pairs: list[tuple[Any, ...]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return envelope(
            "match",
            self.graph,
            algorithm=self.algorithm,
            guarantee=self.guarantee,
            seed=self.seed,
            backend=self.backend,
            size=self.size,
            weight=self.weight if math.isfinite(self.weight) else None,
            pairs=[[str(u), str(v)] for u, v in self.pairs],
        )
