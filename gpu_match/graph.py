"""The immutable graph that every source produces and every backend reads."""

import dataclasses
import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from .errors import InputError, quoted
from .hashing import mix
from .labels import Labels, LabelTable, TextColumn


@dataclass(frozen=True)
class Origin:
    """Where a graph came from, and how the input was understood."""

    name: str
    format: str
    details: dict[str, str] = field(default_factory=dict)
    directed: bool = False
    self_loops: int = 0
    repeated_rows: int = 0
    reversed_rows: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An undirected graph without loops or parallel edges. Get one from `read_graph` or `as_graph`.

    Vertices are in order of their keys and edges in order of their ends, so neither numbering
    depends on the order of the input.

    Attributes:
        labels: The user's label for each vertex index.
        edges: Shape (edges, 2), vertex indices with the lower one first.
        weights: One per edge, or None.
    """

    labels: Labels
    edges: NDArray[np.int32]
    weights: NDArray[np.float64] | None
    origin: Origin

    def __post_init__(self) -> None:
        for array in (self.labels.keys, self.edges, self.weights):
            if array is not None:
                array.flags.writeable = False

    @property
    def vertex_count(self) -> int:
        return len(self.labels)

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    @cached_property
    def degrees(self) -> NDArray[np.intp]:
        return np.bincount(self.edges.ravel(), minlength=self.vertex_count)

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the vertices, edges and weights, whatever file or row order they came in."""
        digest = hashlib.sha256(f"{self.vertex_count} {self.edge_count}".encode())
        for array in (self.labels.keys, self.edges, self.weights):
            if array is not None:
                digest.update(array.ravel().data)
        return digest.hexdigest()[:32]

    @cached_property
    def _adjacency(self) -> dict[str, Any]:
        """The fields of `Graph` in kernels/graph.h."""
        arcs, filter_bits = 2 * self.edge_count, 1 + (self.edge_count // 6).bit_length()
        fields: dict[str, Any] = {
            "first_arc": np.zeros(self.vertex_count + 1, np.uint32),
            "arc_head": np.empty(arcs, np.uint32),
            "arc_edge": np.empty(arcs, np.uint32),
            "arc_key": np.empty(arcs, np.uint64),
            "mixed_key": mix(self.labels.keys),
            "filter": np.zeros(1 << filter_bits, np.uint32),
            "filter_shift": 32 - filter_bits,
        }
        _native.adjacency(self.edges.view(np.uint32), *fields.values())
        unweighted = {"arc_level": None, "level_bits": 0}
        return fields | unweighted | {"vertices": self.vertex_count, "vertex_key": self.labels.keys}

    def __getstate__(self) -> dict[str, Any]:
        """Without the cached arrays, which are quicker to rebuild than to send."""
        return {part.name: getattr(self, part.name) for part in dataclasses.fields(self)}

    def edge_labels(self) -> list[tuple[Any, ...]]:
        """Each edge as a pair of labels."""
        return self.labels.rows(self.edges)

    def __repr__(self) -> str:
        return (
            f"<Graph {self.origin.name}: {self.vertex_count:,} vertices, {self.edge_count:,} edges>"
        )


def without(graph: Graph, deleted: NDArray[np.integer[Any]]) -> Graph:
    """The graph less a vertex (one index), an edge (two), or nothing."""
    if not len(deleted):
        return graph
    kept = np.isin(graph.edges, deleted).sum(axis=1) < len(deleted)
    labels, edges = graph.labels, graph.edges[kept]
    if len(deleted) == 1:
        labels = labels.reordered(np.delete(np.arange(len(labels)), deleted))
        edges -= edges > deleted[0]
    return Graph(
        labels, edges, None if graph.weights is None else graph.weights[kept], graph.origin
    )


def weights_or_ones(graph: Graph) -> NDArray[np.float64]:
    return np.ones(graph.edge_count) if graph.weights is None else graph.weights


def usable_weights(graph: Graph) -> NDArray[np.float64]:
    """For whatever uses the weights, which must then be finite."""
    weights = weights_or_ones(graph)
    if len(bad := np.flatnonzero(~np.isfinite(weights))):
        raise InputError(f"edge {edge_name(graph, bad[0])} has the weight {weights[bad[0]]}")
    return weights


def row_keys(graph: Graph, rows: NDArray[np.int32]) -> NDArray[np.uint64]:
    """A key for each row of vertex indices, which depends on their labels alone."""
    return np.asarray(mix(graph.labels.keys)[rows].sum(axis=1))


def edge_name(graph: Graph, edge: int | np.integer[Any]) -> str:
    return " – ".join(map(quoted, graph.labels.take(graph.edges[edge])))


def find_vertices(graph: Graph, labels: Sequence[Hashable]) -> NDArray[np.intp]:
    """The index of each label, or -1. `7` and `"7"` name the same vertex."""
    table = LabelTable()
    numbers = table.add(TextColumn.of([str(label) for label in labels]))
    return find_keys(graph, table.labels().keys[numbers])


def find_rows(graph: Graph, rows: Sequence[Sequence[Hashable]], width: int) -> NDArray[np.intp]:
    """As `find_vertices`, for rows of `width` labels each."""
    return find_vertices(graph, [label for row in rows for label in row]).reshape(-1, width)


def find_keys(graph: Graph, keys: NDArray[np.uint64]) -> NDArray[np.intp]:
    return _search(graph.labels.keys, keys)


def find_edges(graph: Graph, ends: NDArray[np.integer[Any]]) -> NDArray[np.intp]:
    """The index of the edge between each row's two vertices, or -1."""
    return _search(pair_codes(graph.edges), pair_codes(ends))


def pair_codes(ends: NDArray[np.integer[Any]]) -> NDArray[np.int64]:
    """One integer per unordered pair, ascending as a Graph's edges do."""
    codes: NDArray[np.int64] = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    codes <<= 32
    codes |= np.maximum(ends[:, 0], ends[:, 1])
    return codes


def pairs_from_codes(codes: NDArray[np.int64]) -> NDArray[np.int32]:
    halves = codes.astype("<i8", copy=False).view("<i4")
    return np.column_stack([halves[1::2], halves[::2]])


def _search(ascending: NDArray[Any], wanted: NDArray[Any]) -> NDArray[np.intp]:
    if not len(ascending):
        return np.full(len(wanted), -1)
    positions = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    return np.where(ascending[positions] == wanted, positions, -1)
