from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from cpu_reference.greedy import Edge
from cpu_reference.weighted import weight_classes

from ..graph import Graph
from .weighted import FINE_ALPHA, ByWeightClass


@dataclass(frozen=True)
class WeightClasses(ByWeightClass):
    """Greedy, with the heaviest class first."""

    name = "weight-classes"
    compared_with = ({}, {"alpha": FINE_ALPHA})

    @property
    def guarantee(self) -> str:
        if self.minimize:
            return "at least 1/2 of the maximum size, lightest class first; no bound on the weight"
        return f"at least 1/{2 * self.alpha:g} of the maximum weight"

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]]:
        return partial(weight_classes, classes=self._reference_classes(graph))
