"""Graphs and batches of edges, to and from the rows that the native matcher takes."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..graph import Graph, Origin, weights_or_ones
from ..sources import ReadKeywords, as_graph
from ..sources.libraries import converter_for

Row = tuple[Any, Any, float]  # a loop stands for a vertex
Ends = list[Any] | NDArray[np.uint64]  # two labels per row


def rows_of_graph(graph: Graph, with_vertices: bool = True) -> list[Row]:
    vertices = [(v, v, 1.0) for v in graph.labels] if with_vertices else []
    edges = zip(graph.edge_labels(), weights_or_ones(graph).tolist(), strict=True)
    return vertices + [(u, v, weight) for (u, v), weight in edges]


def graph_of(rows: list[Row]) -> Graph:
    graph = as_graph(rows)
    weights = None if graph.weights is None or (graph.weights == 1).all() else graph.weights
    return replace(graph, weights=weights, origin=Origin("online", "rows"))


def edge_rows(
    given: Any, reading: ReadKeywords, with_vertices: bool
) -> tuple[Ends, NDArray[np.float64]]:
    """Plain rows keep their order and their repeats. Anything else is read as a graph first."""
    is_plain = isinstance(given, list | np.ndarray) or not (
        isinstance(given, str | os.PathLike | Graph) or converter_for(given)
    )
    is_wide = isinstance(given, np.ndarray) and given.ndim == 2 and given.shape[1] > 3
    if reading or is_wide or not is_plain:
        given = rows_of_graph(as_graph(given, **reading), with_vertices)
    return _split(given)


def _split(rows: Any) -> tuple[Ends, NDArray[np.float64]]:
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
