"""Rows of Python objects to Graph."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..errors import InputError, quoted, warn
from ..graph import Graph, Origin
from ..graph.labels import Labels
from .build import build_graph, two_sides
from .options import ReadOptions

_ROWS = Origin("rows", "rows")


def from_rows(
    rows: Iterable[Any],
    options: ReadOptions,
    origin: Origin = _ROWS,
    vertices: Iterable[Hashable] = (),
) -> Graph:
    left = {vertex: number for number, vertex in enumerate(vertices)}
    right: dict[Hashable, int] = {} if options.bipartite else left
    ends: list[int] = []
    weights: list[float] = []
    width = 0
    for position, row in enumerate(rows):
        try:
            width = width or len(row)
            if isinstance(row, str | bytes | dict) or len(row) != width or width not in (2, 3):
                raise ValueError
            u, v, *weight = row
            ends += left.setdefault(u, len(left)), right.setdefault(v, len(right))
            weights += map(float, weight if options.weight != "none" else ())
            is_missing = bool(u is None or v is None or u != u or v != v)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"row {position} is {quoted(row)}; rows must all be (u, v) or all (u, v, weight),"
                ' with hashable labels; for a matrix, give format="matrix"'
            ) from None
        if is_missing:
            raise InputError(f"row {position} is {quoted(row)}, which lacks a label")

    if left and re.search(r" at 0x[0-9a-f]+>", str(first := next(iter(left)))):
        warn(
            f"labels such as {quoted(first)} print their memory address, so the matching will"
            " differ from run to run; give them a __str__ that does not"
        )
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    if options.bipartite:
        labels = two_sides(list(left), list(right), pairs, as_text=False)
    else:
        labels = Labels.of_objects(list(left))
    return build_graph(labels, pairs, np.array(weights) if width == 3 else None, origin, options)
