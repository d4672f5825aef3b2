"""Turns rows of vertex numbers into the canonical Graph, counting what is dropped or merged."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph, Origin, pair_codes, pairs_from_codes
from ..labels import FIRST_HASHED_KEY, Labels
from ..limits import check_graph_size


def build_graph(
    labels: Labels,
    rows: NDArray[np.integer[Any]],
    weights: NDArray[np.float64] | None,
    origin: Origin,
) -> Graph:
    """`rows` holds positions in `labels`. A pair given several times keeps its largest weight."""
    check_graph_size(len(labels), len(rows), origin.name)
    if (labels.keys[1:] < labels.keys[:-1]).any():
        order = np.argsort(labels.keys)
        new_index = np.empty(len(labels), np.int32)
        new_index[order] = np.arange(len(labels), dtype=np.int32)
        labels, rows = labels.reordered(order), new_index[rows]

    is_loop = rows[:, 0] == rows[:, 1]
    if self_loops := int(is_loop.sum()):
        rows = rows[~is_loop]
        weights = None if weights is None else weights[~is_loop]

    # The lowest bit keeps a row's direction, to tell a reversed row from a repeated one.
    codes = pair_codes(rows)
    codes <<= 1
    codes |= rows[:, 0] > rows[:, 1]
    if weights is None:
        codes.sort()
    else:
        order = np.argsort(codes)
        codes, weights = codes[order], weights[order]
    repeated = len(codes) - int(starts_of_runs(codes).sum())
    codes >>= 1
    is_first = starts_of_runs(codes)
    if weights is not None and len(weights):
        weights = np.maximum.reduceat(weights, np.flatnonzero(is_first)) + 0.0  # -0.0 becomes 0.0
    edges = pairs_from_codes(codes[is_first])

    reversed_rows = len(codes) - len(edges) - repeated
    origin = replace(
        origin, self_loops=self_loops, repeated_rows=repeated, reversed_rows=reversed_rows
    )
    return Graph(labels, edges, weights, origin)


def number_integers(values: NDArray[Any]) -> tuple[Labels, NDArray[Any]]:
    """The distinct labels, and each value's position among them."""
    if len(values) and values.min() >= 0 and values.max() < 4 * len(values):
        present = np.zeros(int(values.max()) + 1, bool)
        present[values] = True
        renumbered = np.cumsum(present, dtype=np.int32) - 1
        return Labels(np.flatnonzero(present).astype(np.uint64)), renumbered[values]
    labels, positions = np.unique(values, return_inverse=True)
    if len(labels) and (labels[0] < 0 or int(labels[-1]) >= FIRST_HASHED_KEY):
        return Labels.of_objects(labels.tolist()), positions
    return Labels(labels.astype(np.uint64)), positions


def starts_of_runs(ascending: NDArray[Any]) -> NDArray[np.bool_]:
    starts = np.ones(len(ascending), bool)
    np.not_equal(ascending[1:], ascending[:-1], out=starts[1:])
    return starts


def distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique`, whose hash table is several times slower than a vectorised sort."""
    ascending = np.sort(values, axis=None)
    return ascending[starts_of_runs(ascending)]
