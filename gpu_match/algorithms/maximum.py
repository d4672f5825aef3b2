from dataclasses import dataclass
from typing import Any

from cpu_reference.greedy import without
from cpu_reference.maximum import maximum

from ..graph import Graph
from .base import Algorithm, Kind, ReferenceRun, recipe_for


@dataclass(frozen=True)
class Maximum(Algorithm):
    """The exact optimum, solved afresh after each deletion: the baseline for churn."""

    name = "maximum"
    deterministic = True
    host_only = True

    @property
    def guarantee(self) -> str:
        return "the maximum size"

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        edges = graph.edge_labels()
        return lambda deleted: [maximum(without(edges, deleted))]

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any]:
        return recipe_for(Kind.MAXIMUM)
