"""What the rest of the package may ask of a backend."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..algorithms import Algorithm
from ..graph import Graph
from ..trials.deletions import Deletions
from ..trials.progress import Advance, unwatched
from ..trials.tally import Tally


class Engine(Protocol):
    """One backend, bound to a graph, an algorithm and a seed."""

    backend: str
    reason: str  # why `auto` chose it, if there was a GPU to consider
    graph: Graph
    algorithm: Algorithm
    seed: int

    @property
    def hardware(self) -> str:
        """What the work so far ran on, in words."""

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        """Shape (trials, vertices): each vertex's mate, or -1."""

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        """Adds what each deletion changes in each trial, and traces that for any listeners."""


def matched_pairs(mates: NDArray[np.int32]) -> NDArray[np.int32]:
    """One trial's mates as rows of two vertices, the lower one first."""
    lower = np.flatnonzero(mates > np.arange(len(mates), dtype=np.int32))
    return np.stack([lower, mates[lower]], axis=1, dtype=np.int32)


def matching_weight(graph: Graph, mates: NDArray[np.int32]) -> float:
    if graph.weights is None:
        return float(np.count_nonzero(mates >= 0) // 2)
    is_matched = mates[graph.edges[:, 0]] == graph.edges[:, 1]
    with np.errstate(all="ignore"):
        return float(graph.weights[is_matched].sum())
