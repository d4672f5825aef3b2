"""The reference backend: plain Python behind the Engine protocol. It recomputes everything."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..algorithms import Algorithm
from ..algorithms.base import ReferenceRun
from ..graph import Graph
from ..trials.deletions import Deletions
from ..trials.progress import Advance, unwatched
from ..trials.tally import EACH_CHANGES, EACH_SQUARES, IN_USE, MATCHED, Tally
from ..trials.trace import TRACE_ROW, Trace

Pairs = set[tuple[int, int]]  # vertex indices, the lower one first


class ReferenceEngine:
    backend, reason = "reference", ""
    hardware = "plain Python"

    def __init__(self, graph: Graph, algorithm: Algorithm, seed: int) -> None:
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self._latest: tuple[int, ReferenceRun, list[Pairs]] | None = None

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates = np.full((len(trials), self.graph.vertex_count), -1, np.int32)
        for row, trial in zip(mates, trials, strict=True):
            for u, v in self._stages(trial)[-1]:
                row[u], row[v] = v, u
            advance(1)
        return mates

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        rows = deletions.ends.tolist()
        for trial in trials:
            before = self._stages(trial)
            present = {*before[-1], *((vertex,) for pair in before[-1] for vertex in pair)}
            changed = [
                [old ^ new for old, new in zip(before, self._stages(trial, row), strict=True)]
                for row in rows
            ]
            sums = np.zeros_like(into.sums)
            counts = np.array([list(map(len, stages)) for stages in changed], np.uint64)
            counts = counts.reshape(len(rows), len(before))
            sums[:, MATCHED] = [tuple(row) in present for row in rows]
            sums[:, IN_USE] = sums[:, MATCHED] * counts[:, -1]
            sums[:, EACH_CHANGES], sums[:, EACH_SQUARES] = counts, counts * counts
            into.sums += sums
            into.add_histogram(np.bincount(counts[:, -1].astype(np.intp)))
            into.add_trial(trial, list(map(len, before)), self._weight(before[-1], into), sums)
            if into.listeners:
                traced = [
                    (0, deletion, self._edge_numbers[pair], pair in before[-1])
                    for deletion, stages in enumerate(changed)
                    for pair in stages[-1]
                ]
                alone = range(trial, trial + 1)
                into.add_trace(Trace(self.graph, deletions, alone, np.array(traced, TRACE_ROW)))
            advance(1)

    def _weight(self, pairs: Pairs, into: Tally) -> int:
        if into.digits is None or self.graph.weights is None:
            return 0
        weights = self.graph.weights[[self._edge_numbers[pair] for pair in pairs]]
        return int(sum(map(Fraction, weights.tolist())) / into.digits.unit)

    @cached_property
    def _edge_numbers(self) -> dict[tuple[int, int], int]:
        return {(u, v): number for number, (u, v) in enumerate(self.graph.edges.tolist())}

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.graph.labels)}

    def _stages(self, trial: int, deleted: Sequence[int] = ()) -> list[Pairs]:
        if self._latest is None or self._latest[0] != trial:
            run = self.algorithm.reference(self.graph, self.seed, trial)
            self._latest = trial, run, self._run(run, ())
        return self._run(self._latest[1], deleted) if deleted else self._latest[2]

    def _run(self, run: ReferenceRun, deleted: Sequence[int]) -> list[Pairs]:
        index, matchings = self._index, run(self.graph.labels.take(deleted))
        return [{(index[u], index[v]) for u, v in matching} for matching in matchings]
