"""Python objects to Graph."""

import os
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import Any, Protocol, Unpack, cast

import numpy as np

from ..errors import InputError
from ..graph import Graph
from .arrays import from_array, from_nested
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
        graph: A file name or a generator; rows of `(u, v)` or `(u, v, weight)` in a list, an array
            or a tensor; a (2, edges) array or tensor; a dense or sparse matrix; a pandas, Polars,
            Arrow or cuDF table; or a NetworkX, igraph, rustworkx, NetworKit or cuGraph graph.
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
        return from_array(
            graph if isinstance(graph, np.ndarray) else cast(Any, graph).get(), options
        )
    if isinstance(graph, Sequence) and options.format == "matrix":
        return from_nested(graph, options)
    if isinstance(graph, Sequence | Set | Iterator) and not isinstance(graph, bytes):
        options.refuse_others("rows", "bipartite")
        return from_rows(graph, options)
    raise InputError(
        f"cannot make a graph from a {type(graph).__name__}; pass a file name, a generator such as"
        " 'grid:10x10', rows of (u, v), a table, a sparse matrix or another library's graph"
    )
