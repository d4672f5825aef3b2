"""Python objects to Graph."""

import os
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..graph import Graph, Origin
from .build import build_graph, number_integers
from .files import read_graph
from .libraries import from_library
from .options import ReadKeywords, ReadOptions
from .rows import from_rows


def as_graph(graph: Any, /, **keywords: Unpack[ReadKeywords]) -> Graph:
    """Make a Graph from whatever holds one. Results hand back the same label objects.

    It takes a file name or a generator; rows of `(u, v)` or `(u, v, weight)` in a list or in a
    NumPy or CuPy array; a SciPy sparse matrix; a pandas, Polars, Arrow or cuDF table; or a
    NetworkX, igraph, rustworkx, NetworKit or cuGraph graph. The options are `read_graph`'s.

    >>> as_graph([("a", "b"), ("b", "a"), ("b", "c")])
    <Graph rows: 3 vertices, 2 edges>
    >>> as_graph("grid:3x4")
    <Graph grid:3x4: 12 vertices, 17 edges>
    """
    if isinstance(graph, str | os.PathLike):
        return read_graph(graph, **keywords)
    options = ReadOptions(**keywords)
    if isinstance(graph, Graph):
        options.refuse_others("a Graph")
        return replace(graph, weights=None) if options.weight else graph
    if converted := from_library(graph, options):
        return converted
    if isinstance(graph, np.ndarray) or type(graph).__module__.partition(".")[0] == "cupy":
        return _from_array(
            np.asarray(graph) if isinstance(graph, np.ndarray) else graph.get(), options
        )
    if isinstance(graph, Sequence | Set | Iterator) and not isinstance(graph, bytes):
        options.refuse_others("rows", "bipartite")
        return from_rows(graph, options)
    raise InputError(
        f"cannot make a graph from a {type(graph).__name__}; pass a file name, a generator such as"
        " 'grid:10x10', rows of (u, v), a table, a sparse matrix or another library's graph"
    )


def _from_array(array: NDArray[Any], options: ReadOptions) -> Graph:
    options.refuse_others("an array", "bipartite")
    if array.size == 0:
        return from_rows([], options)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(
            f"an edge array needs the shape (edges, 2) or (edges, 3), not {array.shape}"
        )
    ends = array[:, :2]
    if ends.dtype.kind == "f":
        # Weights make the whole array floating point; its labels still have to be exact.
        exact = (np.abs(ends) < 2.0 ** (np.finfo(ends.dtype).nmant + 1)) & (ends == np.rint(ends))
        if not exact.all():
            row = int(np.flatnonzero(~exact.all(axis=1))[0])
            raise InputError(f"row {row}: {ends[row].tolist()} are not two exact whole numbers")
        ends = ends.astype(np.int64)
    if ends.dtype.kind not in "iu":
        return from_rows(array.tolist(), options)
    if options.bipartite:
        extra = [[]] * len(ends) if array.shape[1] == 2 else array[:, 2:].tolist()
        return from_rows(([*e, *w] for e, w in zip(ends.tolist(), extra, strict=True)), options)
    labels, rows = number_integers(ends.ravel())
    weights = array[:, 2].astype(np.float64) if array.shape[1] == 3 else None
    return build_graph(labels, rows.reshape(-1, 2), weights, Origin("array", "array"), options)
