import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..algorithms import WeightClasses
from ..algorithms.base import Kind, recipe_for
from ..backends import open_engine
from ..backends.protocol import matched_pairs
from ..errors import InputError, quoted, whole_number
from ..graph import Graph, Origin, weights_or_ones
from ..limits import MAX_SEED
from ..options import Options, resolve
from ..sources import as_graph

Pair = tuple[Any, ...]


class Changes(NamedTuple):
    gained: tuple[Pair, ...]
    lost: tuple[Pair, ...]


class OnlineMatcher:
    """A matching that follows a changing graph. It always equals `match` on the current graph.

    `greedy`, `weight-classes`, `short-paths` and `layered` update locally. The other algorithms,
    and `layered` with a limit on its rounds, match the whole graph again at each call. Updates run
    on the host, and one matcher is for one thread.

    >>> matcher = OnlineMatcher(seed=1)
    >>> matcher.add_edge("ann", "bob")
    Changes(gained=(('ann', 'bob'),), lost=())
    >>> matcher.remove_vertex("ann").lost
    (('ann', 'bob'),)
    """

    def __init__(
        self,
        graph: Any = None,
        *,
        algorithm: Any = "greedy",
        seed: int = 0,
        **options: Unpack[Options],
    ) -> None:
        self._algorithm, resources = resolve(algorithm, options)
        if resources.backend == "cuda" or resources.device is not None:
            raise InputError("online updates run on the host only; use backend cpu")
        self._resources = replace(resources, backend=resources.backend.replace("auto", "cpu"))
        self._seed = whole_number("seed", seed, 0, MAX_SEED)
        chosen = self._algorithm
        is_local = chosen.updates_locally and resources.backend != "reference"
        recipe = chosen.recipe(as_graph([]), self._seed) if is_local else None
        self._core = _native.OnlineMatching(
            chosen.orders(self._seed), recipe or recipe_for(Kind.SHORT_PATHS), Changes, InputError
        )
        # Where matching starts afresh, the core only stores the graph and these are the pairs.
        self._recomputed: set[Pair] | None = None if is_local else set()
        # Where a method below has nothing to add, its Python call would be a third of an update.
        if is_local:
            self.remove_edge = self._core.remove_edge  # type: ignore[method-assign]
        if is_local and chosen.ignores_weights:
            self.add_edge = self._core.add_plain_edge  # type: ignore[method-assign]
        self._level = lru_cache(1024)(lambda weight: int(self._levels(np.array([weight]))[0]))
        if graph is not None:
            graph = as_graph(graph)
            rows = zip(graph.edge_labels(), weights_or_ones(graph).tolist(), strict=True)
            self.add_edges([*((v, v, 1.0) for v in graph.labels), *((*e, w) for e, w in rows)])

    def add_edge(self, u: Hashable, v: Hashable, /, weight: float = 1.0) -> Changes:
        """New labels become vertices. An edge that is there already takes the new weight."""
        self._check_weight(u, v, weight)
        return self._finish(self._core.add_edge(u, v, self._level(float(weight)), weight))

    def remove_edge(self, u: Hashable, v: Hashable, /) -> Changes:
        return self._finish(self._core.remove_edge(u, v))

    def add_vertex(
        self, vertex: Hashable, neighbours: Iterable[Hashable] | Mapping[Hashable, float] = ()
    ) -> Changes:
        """With its edges, as one step. A mapping gives their weights."""
        weights = neighbours if isinstance(neighbours, Mapping) else dict.fromkeys(neighbours, 1.0)
        return self.add_edges(
            [(vertex, vertex, 1.0), *((vertex, *item) for item in weights.items())]
        )

    def remove_vertex(self, vertex: Hashable) -> Changes:
        return self._finish(self._core.remove_vertex(vertex))

    def add_edges(self, rows: Any) -> Changes:
        """Rows of (u, v) or (u, v, weight), as one step. An integer array is the fastest form."""
        ends, weights = _split(rows)
        for row in np.flatnonzero(~np.isfinite(weights))[:1].tolist():
            self._check_weight(ends[2 * row], ends[2 * row + 1], weights[row])
        return self._finish(self._core.add_edges(ends, self._levels(weights), weights))

    def remove_edges(self, rows: Any) -> Changes:
        """As one step. If an edge is missing, none is removed."""
        return self._finish(self._core.remove_edges(_split(rows)[0]))

    @property
    def pairs(self) -> list[Pair]:
        """In no particular order."""
        return self._core.pairs() if self._recomputed is None else list(self._recomputed)

    @property
    def size(self) -> int:
        return self._core.size() if self._recomputed is None else len(self._recomputed)

    def mate(self, vertex: Hashable) -> Any:
        """The vertex's partner, or None."""
        partner = self._core.mate(vertex)
        if self._recomputed is None:
            return partner
        pairs = (pair[::way] for pair in self._recomputed for way in (1, -1))
        return next((v for u, v in pairs if str(u) == str(vertex)), None)

    def graph(self) -> Graph:
        """A copy of the current graph. It is unweighted if every weight is 1."""
        graph = as_graph(self._core.rows())
        weights = None if graph.weights is None or (graph.weights == 1).all() else graph.weights
        return replace(graph, weights=weights, origin=Origin("online", "rows"))

    def _check_weight(self, u: Any, v: Any, weight: float) -> None:
        if not self._algorithm.ignores_weights and not math.isfinite(weight):
            raise InputError(f"edge {quoted(u)} – {quoted(v)} has the weight {weight}")

    def _levels(self, weights: NDArray[np.float64]) -> NDArray[np.uint32]:
        if isinstance(self._algorithm, WeightClasses):
            return self._algorithm.levels(weights)
        return np.zeros(len(weights), np.uint32)

    def _finish(self, changes: Changes) -> Changes:
        if self._recomputed is None:
            return changes
        graph = self.graph()
        mates = open_engine(graph, self._algorithm, self._seed, self._resources).mates(range(1))[0]
        old, self._recomputed = self._recomputed, set(graph.labels.rows(matched_pairs(mates)))
        return Changes(
            tuple(sorted(self._recomputed - old, key=str)),
            tuple(sorted(old - self._recomputed, key=str)),
        )


def _split(rows: Any) -> tuple[list[Any] | NDArray[np.uint64], NDArray[np.float64]]:
    """The rows' labels, flattened, and their weights."""
    if isinstance(rows, np.ndarray):
        if (
            rows.dtype.kind in "iu"
            and rows.shape[1:] == (2,)
            and (rows.astype(np.int64) >= 0).all()
        ):
            return rows.astype(np.uint64).ravel(), np.ones(len(rows))
        if rows.dtype.kind == "f":
            raise InputError(
                "an array of floats holds no exact labels; pass rows of (u, v, weight)"
            )
        rows = rows.tolist()
    ends: list[Any] = []
    weights = []
    for position, row in enumerate(rows):
        try:
            u, v, weight = (*row, 1.0) if len(row) == 2 and not isinstance(row, str) else row
            weights.append(float(weight))
        except (TypeError, ValueError):
            raise InputError(
                f"row {position} is {quoted(row)}, not (u, v) or (u, v, weight)"
            ) from None
        ends += u, v
    return ends, np.array(weights, np.float64)
