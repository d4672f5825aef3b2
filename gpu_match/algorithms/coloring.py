from dataclasses import dataclass
from typing import Any

from cpu_reference.coloring import coloring
from cpu_reference.greedy import without

from ..graph import Graph
from .base import Algorithm, Kind, ReferenceRun, recipe_for


@dataclass(frozen=True)
class Coloring(Algorithm):
    """Greedy in the order of a local colouring. It uses no randomness."""

    name = "coloring"
    deterministic = True

    @property
    def guarantee(self) -> str:
        return "at least 1/2 of the maximum size"

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        edges = graph.edge_labels()
        return lambda deleted: [coloring(without(edges, deleted))]

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any]:
        return recipe_for(Kind.COLORING)
