"""The reference backend: `cpu_reference` behind the Engine protocol. It recomputes everything."""

from collections.abc import Collection, Hashable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cpu_reference.greedy import Edge, greedy, random_order, without

from ..algorithms import Algorithm
from ..evaluate.deletions import Deletions
from ..evaluate.tally import Tally
from ..graph import Graph
from .protocol import Advance, Pairs, unwatched


class ReferenceEngine:
    backend = "reference"
    hardware = "plain Python"

    def __init__(self, graph: Graph, algorithm: Algorithm, seed: int) -> None:
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self._ordered_trial: int | None = None
        self._order: list[Edge] = []

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates = np.full((len(trials), self.graph.vertex_count), -1, np.int32)
        for row, trial in zip(mates, trials, strict=True):
            for u, v in self._match(trial):
                row[u], row[v] = v, u
            advance(1)
        return mates

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        rows = deletions.ends.tolist()
        for trial in trials:
            before = self._match(trial)
            present = {*before, *((vertex,) for pair in before for vertex in pair)}
            matched = [tuple(row) in present for row in rows]
            changes = [len(before ^ self._match(trial, row)) for row in rows]
            into.add_trial(trial, len(before), matched, changes)
            advance(1)

    def changed_edges(self, trial: int, deleted: NDArray[np.int32]) -> Pairs:
        return self._match(trial) ^ self._match(trial, deleted.tolist())

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.graph.labels)}

    def _match(self, trial: int, deleted: Collection[int] = ()) -> Pairs:
        if trial != self._ordered_trial:
            edges = self.graph.labels.rows(self.graph.edges)
            self._order = random_order(edges, self.seed, trial, self.algorithm.rank_bits)
            self._ordered_trial = trial
        labels = self.graph.labels.take(list(deleted))
        order = without(self._order, labels) if deleted else self._order
        return {(self._index[u], self._index[v]) for u, v in greedy(order)}
