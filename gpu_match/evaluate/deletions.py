"""Which edges or vertices a job deletes, one at a time."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..errors import one_of, whole_number
from ..graph import Graph
from ..hashing import Purpose, lowest, mix, scramble
from ..limits import MAX_EDGES
from ..sources.deletion_list import find_named

KINDS = ("edges", "vertices")


@dataclass(frozen=True)
class Deletions:
    ends: NDArray[np.int32]  # a row per deletion: one vertex, or an edge's two
    population: int  # how many deletions these stand for; more than their number if sampled
    are_all: bool = False  # every edge or vertex of the graph, in order

    def __len__(self) -> int:
        return len(self.ends)

    def subset(self, positions: NDArray[np.intp]) -> Self:
        return replace(self, ends=self.ends[positions], population=len(positions), are_all=False)


def choose_deletions(
    graph: Graph, delete: str, *, seed: int = 0, sample: int | None = None, only: Any = None
) -> Deletions:
    if one_of("delete", delete, KINDS) == "edges":
        ends = graph.edges
    else:
        ends = np.arange(graph.vertex_count, dtype=np.int32).reshape(-1, 1)
    deletions = Deletions(ends, len(ends), are_all=True)
    if only is not None:
        deletions = deletions.subset(find_named(graph, only, ends.shape[1]))
    if sample is not None and whole_number("sample", sample, 1, MAX_EDGES) < len(deletions):
        keys = mix(graph.labels.keys)[deletions.ends].sum(axis=1)
        chosen = deletions.subset(lowest(scramble(keys, seed, Purpose.SAMPLE), sample))
        deletions = replace(chosen, population=len(deletions))
    return deletions
