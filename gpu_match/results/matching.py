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
    hardware: str = field(repr=False)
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
            hardware=self.hardware,
            size=self.size,
            weight=self.weight if math.isfinite(self.weight) else None,
            pairs=[[str(u), str(v)] for u, v in self.pairs],
        )


@dataclass(frozen=True, eq=False)
class Batch:
    """The array that `match_batch` returns, with what the command reports about it."""

    graph: GraphInfo
    algorithm: str
    seed: int
    backend: str
    hardware: str
    mates: Any

    @property
    def sizes(self) -> list[int]:
        return [int((row >= 0).sum()) // 2 for row in self.mates]

    def to_dict(self) -> dict[str, Any]:
        about = {name: getattr(self, name) for name in ("algorithm", "seed", "backend", "hardware")}
        return envelope(
            "match-batch", self.graph, **about, trials=len(self.mates), sizes=self.sizes
        )
