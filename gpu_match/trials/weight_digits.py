"""The weight of a matching as an exact integer, which kernels/weights.h sums in 32-bit digits."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph, remembered

_BIAS = 1075  # a double is its 53-bit mantissa times 2 to its stored exponent less this


@dataclass(frozen=True)
class WeightDigits:
    lowest_exponent: int
    places: int

    @classmethod
    def of(cls, graph: Graph) -> "WeightDigits | None":
        """None unless the graph has weights, and all are finite."""

        def work_out() -> "WeightDigits | None":
            if graph.weights is None or not np.isfinite(graph.weights).all():
                return None
            sizes = np.abs(graph.weights[graph.weights != 0])
            extremes = np.array([sizes.min(), sizes.max()] if len(sizes) else [1.0, 1.0])
            lowest, highest = np.maximum(extremes.view(np.int64) >> 52, 1).tolist()
            return cls(lowest, (highest - lowest) // 32 + 3)

        return remembered(graph, "weight digits", work_out)

    @property
    def unit(self) -> Fraction:
        """What 1 stands for. Every weight is a whole number of these."""
        return Fraction(2) ** (self.lowest_exponent - _BIAS)


def kernel_weights(graph: Graph, digits: WeightDigits | None) -> dict[str, Any]:
    """The fields of `Weights` in kernels/weights.h."""
    if digits is None or graph.weights is None:
        return {"bits": None, "lowest_exponent": 0, "places": 0}
    weights = remembered(graph, "packed weights", lambda: np.ascontiguousarray(graph.weights))
    return {"bits": weights.view(np.uint64), **vars(digits)}


def whole_numbers(digits: NDArray[np.uint64]) -> list[int]:
    """One for each row of summed digits."""
    powers = np.array([1 << 32 * place for place in range(digits.shape[1])], object)
    return list(digits.view(np.int64).astype(object) @ powers)
