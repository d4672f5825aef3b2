from dataclasses import dataclass

from cpu_reference.coloring import coloring
from cpu_reference.greedy import without

from ..graph import Graph
from .base import Algorithm, ReferenceRun


@dataclass(frozen=True)
class Coloring(Algorithm):
    """Greedy in the order of Cole and Vishkin's local colouring. It uses no randomness."""

    name = "coloring"
    deterministic = True

    @property
    def guarantee(self) -> str:
        return "at least 1/2 of the maximum size"

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        edges = graph.edge_labels()
        return lambda deleted: [coloring(without(edges, deleted))]
