from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from cpu_reference.greedy import Edge
from cpu_reference.weighted import weight_thresholds

from ..graph import Graph
from .base import settings_for
from .weighted import ByWeightClass


@dataclass(frozen=True)
class WeightThresholds(ByWeightClass):
    """Yoshida and Zhou's: greedy once per threshold, merged from the heaviest down."""

    name = "weight-thresholds"
    runs_in_lanes = False

    @property
    def updates_locally(self) -> bool:
        return False

    @property
    def guarantee(self) -> str:
        if self.minimize:
            return "at least 1/4 of the maximum size, lightest class first; no bound on the weight"
        return f"at least 1/{4 * self.alpha:g} of the maximum weight"

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]]:
        return partial(weight_thresholds, classes=self._reference_classes(graph))

    def kernel_settings(self, graph: Graph, seed: int) -> dict[str, Any]:
        return settings_for(self.name, rounds=self.class_count(graph))
