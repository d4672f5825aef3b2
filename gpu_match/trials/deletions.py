"""Which edges or vertices a job deletes, one at a time."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..graph import DeletionKind, Graph, row_keys
from ..graph.hashing import Purpose, lowest, scramble
from ..sources.tables.deletion_list import find_named


@dataclass(frozen=True)
class Deletions:
    kind: DeletionKind
    ends: NDArray[np.int32]  # a row per deletion: one vertex, or an edge's two
    population: int  # how many deletions these stand for; more than their number if sampled
    numbers: NDArray[np.uint32] | None = None  # in the graph's list; None if these are all of it

    def __len__(self) -> int:
        return len(self.ends)

    def numbers_at(self, positions: NDArray[Any]) -> NDArray[np.uint32]:
        return positions.astype(np.uint32) if self.numbers is None else self.numbers[positions]

    def subset(self, positions: NDArray[np.intp]) -> Self:
        numbers = self.numbers_at(positions)
        return replace(self, ends=self.ends[positions], population=len(positions), numbers=numbers)

    def sample(self, graph: Graph, count: int, seed: int) -> Self:
        """A smaller sample is part of every larger one."""
        if count >= len(self):
            return self
        chosen = self.subset(lowest(self._draws(graph, seed), count))
        return replace(chosen, population=self.population)

    def sampling_order(self, graph: Graph, count: int, seed: int) -> NDArray[np.intp]:
        """The positions of a sample, in the order that they join it as it grows."""
        draws = self._draws(graph, seed)
        chosen = lowest(draws, count)
        return chosen[np.argsort(draws[chosen], kind="stable")]

    def _draws(self, graph: Graph, seed: int) -> NDArray[np.uint64]:
        return scramble(row_keys(graph, self.ends), seed, Purpose.SAMPLE)


def no_deletions() -> Deletions:
    return Deletions(DeletionKind.VERTICES, np.empty((0, 1), np.int32), 0, np.empty(0, np.uint32))


def choose_deletions(graph: Graph, delete: str, only: Any = None) -> Deletions:
    kind = DeletionKind.named(delete)
    if kind is DeletionKind.EDGES:
        ends = graph.edges
    else:
        ends = np.arange(graph.vertex_count, dtype=np.int32).reshape(-1, 1)
    deletions = Deletions(kind, ends, len(ends))
    if only is not None:
        deletions = deletions.subset(find_named(graph, only, kind))
    return deletions
