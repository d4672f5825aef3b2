from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from cpu_reference.greedy import Edge
from cpu_reference.weighted import weight_classes

from ..graph import Graph
from .weighted import ByWeightClass


@dataclass(frozen=True)
class WeightClasses(ByWeightClass):
    """Greedy, with the heaviest class first."""

    name = "weight-classes"

    @property
    def guarantee(self) -> str:
        return f"at least 1/{2 * self.alpha:g} of the maximum weight"

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]]:
        return partial(weight_classes, classes=self._reference_classes(graph))
