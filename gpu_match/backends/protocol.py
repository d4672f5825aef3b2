"""What the rest of the package may ask of a backend."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..algorithms import Algorithm
from ..evaluate.deletions import Deletions
from ..evaluate.tally import Tally
from ..graph import Graph

NO_VERTEX = 0xFFFFFFFF  # kNone in the kernels

Advance = Callable[[float], None]  # told how many more trials are done
Pairs = set[tuple[int, int]]  # vertex indices, the lower one first


def unwatched(trials: float) -> None:
    """The Advance of work that nobody is watching."""


class Engine(Protocol):
    """One backend, bound to a graph, an algorithm and a seed."""

    backend: str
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
        """Adds what each deletion changes in each trial."""

    def changed_edges(self, trial: int, deleted: NDArray[np.int32]) -> Pairs:
        """The pairs lost or gained when a vertex (one index) or an edge (two) is deleted."""


def matched_pairs(mates: NDArray[np.int32]) -> NDArray[np.int32]:
    """One trial's mates as rows of two vertices, the lower one first."""
    lower = np.flatnonzero(mates > np.arange(len(mates))).astype(np.int32)
    return np.column_stack([lower, mates[lower]])


def pair_set(rows: NDArray[np.int32]) -> Pairs:
    return {(min(u, v), max(u, v)) for u, v in rows.tolist()}
