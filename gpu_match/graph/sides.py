"""Edges and vertices as the input had them: which end came first, and without any side's name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .graph import Graph, remembered
from .lookup import find_edges


def as_given(graph: Graph, pairs: NDArray[np.int32]) -> NDArray[np.int32]:
    """Edges, each with the end first that came first. If both did, that is the lower one."""
    if graph._is_reversed is None or len(graph._is_reversed) != graph.edge_count:
        return pairs
    is_reversed = graph._is_reversed[find_edges(graph, pairs)]
    return np.where(is_reversed[:, None], pairs[:, ::-1], pairs)


def second_side(graph: Graph) -> NDArray[np.bool_] | None:
    """For each vertex, whether it is on it. None if some vertex came in both columns."""

    def work_out() -> NDArray[np.bool_] | None:
        if sides := graph.origin.sides:
            return np.array([_split(label)[0] == sides[1] for label in graph.labels], bool)
        if graph.origin.second_side is not None:
            return np.isin(graph.labels.keys, graph.origin.second_side)
        ends, is_second = as_given(graph, graph.edges), np.zeros(graph.vertex_count, bool)
        is_second[ends[:, 1]] = True
        return None if is_second[ends[:, 0]].any() else is_second

    return remembered(graph, "second side", work_out)


def own_labels(graph: Graph, vertices: NDArray[np.integer[Any]]) -> list[Any]:
    labels = graph.labels.take(vertices)
    return [_split(label)[1] for label in labels] if graph.origin.sides else labels


def with_side(graph: Graph, label: Any, side: int) -> Any:
    """The graph's label for one that may lack its side's name."""
    sides = graph.origin.sides
    if not sides or not graph.vertex_count:
        return label
    return f"{sides[side]}:{label}" if isinstance(graph.labels[0], str) else (sides[side], label)


def _split(label: Any) -> tuple[Any, ...]:
    return tuple(label.split(":", 1)) if isinstance(label, str) else label
