"""Turns rows of vertex numbers into the canonical Graph, counting what is dropped or merged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted, warn
from ..graph import Graph, Origin, pair_codes, pairs_from_codes
from ..graph.labels import FIRST_HASHED_KEY, Labels
from ..limits import check_graph_size
from .options import ReadOptions

LEFT_AND_RIGHT = "left", "right"
_ROWS_IN_CACHE = 1 << 15
_DEFAULTS = ReadOptions()
_MERGES: dict[str, np.ufunc] = {"min": np.minimum, "sum": np.add}


def build_graph(
    labels: Labels,
    rows: NDArray[np.integer[Any]],
    weights: NDArray[np.float64] | None,
    origin: Origin,
    options: ReadOptions = _DEFAULTS,
) -> Graph:
    """`rows` holds positions in `labels`."""
    check_graph_size(len(labels), len(rows), origin.name)
    if options.weight == "none":
        weights = None
    new_index = None
    if (labels.keys[1:] < labels.keys[:-1]).any():
        order = np.argsort(labels.keys)
        new_index = np.empty(len(labels), np.int32)
        new_index[order] = np.arange(len(labels), dtype=np.int32)
        labels = labels.reordered(order)

    is_loop = rows[:, 0] == rows[:, 1]
    self_loops, codes = np.count_nonzero(is_loop), _directed_codes(rows, new_index)
    if self_loops:
        codes, weights = codes[~is_loop], None if weights is None else weights[~is_loop]
    if weights is None:
        codes.sort()
    else:
        # A sum of floats depends on its order, so that is made one of value.
        order = (
            np.lexsort((codes & 1, weights, codes >> 1))
            if options.duplicates == "sum"
            else np.argsort(codes)
        )
        codes, weights = codes[order], weights[order]
    in_order = np.sort(codes) if options.duplicates == "sum" else codes
    repeated = len(codes) - np.count_nonzero(starts_of_runs(in_order))
    is_reversed = (codes.astype(np.uint8) & 1).view(bool)
    codes >>= 1
    is_first = starts_of_runs(codes)

    def name_edge(position: Any) -> str:
        return " – ".join(map(quoted, labels.take(divmod(int(codes[position]), 1 << 32))))

    if options.duplicates == "error" and not is_first.all():
        edge = name_edge(np.argmin(is_first))
        raise InputError(f"{origin.name}: edge {edge} is given twice, and --duplicates is error")
    if weights is not None and len(weights):
        differing = np.flatnonzero(
            ~is_first[1:] & (weights[1:] != weights[:-1]) & ~np.isnan(weights[1:])
        )
        if len(differing) and options.duplicates is None:
            warn(
                f"{origin.name}: repeated edges disagree on their weight, as"
                f" {name_edge(differing[0])} does, so the largest was kept;"
                " choose with --duplicates max, min or sum"
            )
        merge = _MERGES.get(options.duplicates or "max", np.maximum)
        with np.errstate(all="ignore"):
            weights = merge.reduceat(weights, np.flatnonzero(is_first)) + 0.0  # -0.0 becomes 0.0
    edges = pairs_from_codes(codes[is_first])

    reversed_rows = len(codes) - len(edges) - repeated
    origin = replace(
        origin,
        sides=origin.sides or (LEFT_AND_RIGHT if options.bipartite else None),
        self_loops=int(self_loops),
        repeated_rows=int(repeated),
        reversed_rows=int(reversed_rows),
    )
    return Graph(labels, edges, weights, origin, is_reversed[is_first])


def _directed_codes(rows: NDArray[Any], new_index: NDArray[np.int32] | None) -> NDArray[np.int64]:
    """Pair codes and a bit for the direction, to tell a reversed row from a repeated one."""
    codes = np.empty(len(rows), np.int64)
    for start in range(0, len(rows), _ROWS_IN_CACHE):
        some = rows[start : start + _ROWS_IN_CACHE]
        some = some if new_index is None else new_index.take(some)
        codes[start : start + len(some)] = pair_codes(some) << 1 | (some[:, 0] > some[:, 1])
    return codes


def two_sides(
    left: Sequence[Any],
    right: Sequence[Any],
    rows: NDArray[Any],
    as_text: bool,
    names: tuple[str, str] = LEFT_AND_RIGHT,
) -> Labels:
    """The left side's labels and then the right's, kept apart as `left:7` or `("left", 7)`.

    `rows` holds a position on each side, and is changed to hold positions in the result.
    """
    rows[:, 1] += len(left)
    sides = zip(names, (left, right), strict=True)
    return Labels.of_objects(
        [f"{n}:{label}" if as_text else (n, label) for n, side in sides for label in side]
    )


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
