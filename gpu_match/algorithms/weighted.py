"""The two algorithms that sort edges into classes by powers of α."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_reference.greedy import Edge
from cpu_reference.weighted import classes_of, weight_class, weight_classes, weight_thresholds

from ..errors import real_number
from ..graph import Graph, usable_weights
from .base import Algorithm, Kind, recipe_for
from .greedy import Greedy

NEVER_MATCHED = 0xFFFFFFFF
_HEAVIEST_CLASS = 2**30  # above any that a float can reach


@dataclass(frozen=True)
class _Weighted(Greedy):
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
        occurring, levels = self._occurring(graph)
        bits = max((len(occurring) - 1).bit_length(), 1)
        packed = np.searchsorted(occurring, levels).astype(np.uint32) << np.uint32(32 - bits)
        packed[levels == NEVER_MATCHED] = NEVER_MATCHED
        arc_level = packed[graph._adjacency["arc_edge"]]
        return graph._adjacency | {"arc_level": arc_level, "level_bits": bits}

    def _occurring(self, graph: Graph) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        levels = self.levels(usable_weights(graph))
        return np.unique(levels[levels != NEVER_MATCHED]), levels

    def _classes(self, graph: Graph) -> dict[Edge, int]:
        weights = dict(zip(graph.edge_labels(), usable_weights(graph).tolist(), strict=True))
        return classes_of(weights, self.alpha)


@dataclass(frozen=True)
class WeightClasses(_Weighted):
    name = "weight-classes"

    @property
    def guarantee(self) -> str:
        return f"at least 1/{2 * self.alpha:g} of the maximum weight"

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]]:
        return partial(weight_classes, classes=self._classes(graph))


@dataclass(frozen=True)
class WeightThresholds(_Weighted):
    name = "weight-thresholds"
    runs_in_lanes = False

    @property
    def updates_locally(self) -> bool:
        return False

    @property
    def guarantee(self) -> str:
        return f"at least 1/{4 * self.alpha:g} of the maximum weight"

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]]:
        return partial(weight_thresholds, classes=self._classes(graph))

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any]:
        return recipe_for(Kind.THRESHOLDS, rounds=len(self._occurring(graph)[0]))
