"""Python objects to Graph."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import Any, Protocol, Unpack, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..graph import Graph, Origin
from .build import build_graph, number_integers
from .files import read_graph
from .libraries import converter_for
from .options import ReadKeywords, ReadOptions
from .rows import from_rows


class _Shaped(Protocol):
    """An array, a sparse matrix or a table."""

    @property
    def shape(self) -> Any: ...


class _NetworkXLike(Protocol):
    def is_directed(self) -> Any: ...


class _NetworKitLike(Protocol):
    def isDirected(self) -> Any: ...  # noqa: N802


class _RustworkxLike(Protocol):
    def weighted_edge_list(self) -> Any: ...


GraphLike = (
    Graph
    | str
    | os.PathLike[str]
    | Iterable[Collection[Any]]
    | _Shaped
    | _NetworkXLike
    | _NetworKitLike
    | _RustworkxLike
)


def as_graph(graph: "GraphLike", /, **reading: Unpack[ReadKeywords]) -> Graph:
    """Make a Graph from whatever holds one. Results hand back the same label objects.

    Args:
        graph: A file name or a generator; rows of `(u, v)` or `(u, v, weight)` in a list or in a
            NumPy or CuPy array; a SciPy sparse matrix; a pandas, Polars, Arrow or cuDF table; or a
            NetworkX, igraph, rustworkx, NetworKit or cuGraph graph.
        **reading: Any option of `read_graph`. For another library's graph, `weight` names an
            attribute of the edges.

    Returns:
        The graph. Making it once saves each later call the work.

    Raises:
        InputError: The object holds no graph, or an option does not apply to it.

    >>> as_graph([("a", "b"), ("b", "a"), ("b", "c")])
    <Graph rows: 3 vertices, 2 edges>
    >>> as_graph("grid:3x4")
    <Graph grid:3x4: 12 vertices, 17 edges>
    """
    for name in sorted(reading.keys() - ReadKeywords.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {name!r}")
    if isinstance(graph, str | os.PathLike):
        return read_graph(graph, **reading)
    options = ReadOptions(**reading)
    if isinstance(graph, Graph):
        options.refuse_others("a Graph")
        return replace(graph, weights=None) if options.weight else graph
    if convert := converter_for(graph):
        return convert(graph, options)
    if isinstance(graph, np.ndarray) or type(graph).__module__.partition(".")[0] == "cupy":
        return _from_array(
            np.asarray(graph) if isinstance(graph, np.ndarray) else cast(Any, graph).get(), options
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
