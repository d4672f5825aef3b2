"""The two ways to follow a graph: by native local updates, or by matching it afresh each time."""

from typing import Any

from .. import _native
from ..algorithms import Algorithm
from ..algorithms.base import settings_for
from ..backends import Resources, open_engine
from ..backends.protocol import matched_pairs
from ..errors import InputError
from ..graph import find_edges, weights_or_ones
from ..sources import as_graph
from .changes import Changes, DeferredChanges, Pair
from .rows import Row, graph_of


def follow(
    algorithm: Algorithm, seed: int, resources: Resources
) -> "_native.OnlineMatching[Changes] | Rematching":
    """Starts from the empty graph."""
    is_local = algorithm.updates_locally and resources.backend != "reference"
    own = algorithm.kernel_settings(empty := as_graph([]), seed) if is_local else None
    problem = algorithm.weighted_problem(empty) if is_local else {}
    greedy_alone = settings_for("short-paths", phases=0)
    native = _native.OnlineMatching(
        algorithm.orders(seed), own or greedy_alone, problem, Changes, DeferredChanges, InputError
    )
    return native if is_local else Rematching(native, algorithm, seed, resources)


class Rematching:
    """Has the methods of the native class, and uses one only to store the graph."""

    def __init__(
        self,
        store: "_native.OnlineMatching[Changes]",
        algorithm: Algorithm,
        seed: int,
        resources: Resources,
    ) -> None:
        self._store, self._job = store, (algorithm, seed, resources)
        self._weights: dict[Pair, float] = {}  # of the pairs

    def add_edge(self, *edge: Any) -> Changes:
        self._store.add_edge(*edge)
        return self._rematch()

    def add_edges(self, *edges: Any) -> Changes:
        self._store.add_edges(*edges)
        return self._rematch()

    def remove_edge(self, u: Any, v: Any) -> Changes:
        self._store.remove_edge(u, v)
        return self._rematch()

    def remove_edges(self, ends: Any) -> Changes:
        self._store.remove_edges(ends)
        return self._rematch()

    def remove_vertex(self, label: Any) -> Changes:
        self._store.remove_vertex(label)
        return self._rematch()

    def mate(self, label: Any) -> Any:
        self._store.mate(label)  # raises if there is no such vertex
        pairs = (pair[::way] for pair in self._weights for way in (1, -1))
        return next((v for u, v in pairs if str(u) == str(label)), None)

    def size(self) -> int:
        return len(self._weights)

    def pairs(self) -> list[Pair]:
        return list(self._weights)

    def pair_weights(self) -> list[float]:
        return list(self._weights.values())

    def rows(self) -> list[Row]:
        return self._store.rows()

    def _rematch(self) -> Changes:
        graph, old = graph_of(self.rows()), self._weights
        ends = matched_pairs(open_engine(graph, *self._job).mates(range(1))[0])
        weights = weights_or_ones(graph)[find_edges(graph, ends)].tolist()
        new = self._weights = dict(zip(graph.labels.rows(ends), weights, strict=True))
        return Changes(
            tuple(sorted(new.keys() - old, key=str)), tuple(sorted(old.keys() - new, key=str))
        )
