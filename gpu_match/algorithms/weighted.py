"""What weight-classes and weight-thresholds share: edges in classes by powers of α."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_reference.greedy import Edge
from cpu_reference.weighted import classes_of, weight_class

from ..errors import real_number
from ..graph import Graph, remembered, usable_weights
from .base import Algorithm
from .greedy import Greedy

NEVER_MATCHED = 0xFFFFFFFF
_HEAVIEST_CLASS = 2**30  # above any that a float can reach


@dataclass(frozen=True)
class ByWeightClass(Greedy):
    options = ("alpha",)
    ignores_weights = False
    quick_reference_edges = 20_000

    alpha: float = 3.0

    @classmethod
    def configure(cls, alpha: object = 3.0, **_: Any) -> Algorithm:
        # Nearer to 1, the classes would crowd the ranks out of their shared 32 bits.
        return cls(alpha=real_number("alpha", alpha, 1.001, 1e100))

    @property
    def parameters(self) -> dict[str, Any]:
        return {"alpha": self.alpha}

    def levels(self, weights: NDArray[np.float64]) -> NDArray[np.uint32]:
        """Classes counted down from a fixed top, so that heavier edges come first."""
        positive = weights > 0
        logarithms = np.log(weights[positive]) / math.log(self.alpha)
        classes = np.floor(logarithms).astype(np.int64)
        # Rounding can only mislead next to a power, or where floats are too coarse for powers.
        doubtful = (np.abs(logarithms - np.rint(logarithms)) < 1e-6) | (weights[positive] < 1e-307)
        values, positions = np.unique(weights[positive][doubtful], return_inverse=True)
        exact = np.array([weight_class(value, self.alpha) for value in values.tolist()], np.int64)
        classes[doubtful] = exact[positions]
        levels = np.full(len(weights), NEVER_MATCHED, np.uint32)
        levels[positive] = _HEAVIEST_CLASS - classes
        return levels

    def adjacency(self, graph: Graph) -> dict[str, Any]:
        count, places = self._places(graph)
        bits = max((count - 1).bit_length(), 1)
        packed = np.where(places == NEVER_MATCHED, places, places << np.uint32(32 - bits))
        arc_level = packed[graph._adjacency["arc_edge"]]
        return graph._adjacency | {"arc_level": arc_level, "level_bits": bits}

    def class_count(self, graph: Graph) -> int:
        return self._places(graph)[0]

    def _places(self, graph: Graph) -> tuple[int, NDArray[np.uint32]]:
        """How many classes occur, and each edge's place among those, from the heaviest."""

        def work_out() -> tuple[int, NDArray[np.uint32]]:
            levels = self.levels(usable_weights(graph))
            usable = levels != NEVER_MATCHED
            occurring, levels[usable] = np.unique(levels[usable], return_inverse=True)
            return len(occurring), levels

        return remembered(graph, ("weight classes", self.alpha), work_out)

    def _reference_classes(self, graph: Graph) -> dict[Edge, int]:
        weights = dict(zip(graph.edge_labels(), usable_weights(graph).tolist(), strict=True))
        return classes_of(weights, self.alpha)
