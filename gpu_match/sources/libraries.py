"""Other libraries' tables, matrices and graphs. Each is recognised by name and never imported."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..graph import Graph, Origin
from ..limits import check_graph_size
from .build import from_matrix
from .options import ReadOptions
from .rows import from_rows
from .tables.columns import choose_columns, column_names, describe_columns


def converter_for(source: Any) -> Callable[[Any, ReadOptions], Graph] | None:
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    for library, attribute, convert in _CONVERTERS:
        if library in libraries and hasattr(source, attribute):
            return convert
    return None


def _from_edges(
    name: str,
    vertices: Iterable[Hashable],
    edges: list[tuple[Any, Any, Any]],
    directed: bool,
    options: ReadOptions,
) -> Graph:
    """A weight of None is missing: 1, as in NetworkX, unless all are."""
    options.refuse_others(f"a {name} graph", "weight")
    is_weighted = any(weight is not None for _, _, weight in edges)
    if edges and not is_weighted and options.weight not in (None, "none"):
        raise InputError(f"no edge of this {name} graph has the attribute {quoted(options.weight)}")
    rows = ((u, v, 1.0 if w is None else w) if is_weighted else (u, v) for u, v, w in edges)
    return from_rows(
        rows,
        options,
        Origin(
            f"{name} graph", name, directed=directed, columns=("", "", str(options.weight or ""))
        ),
        vertices,
    )


def _networkx(graph: Any, options: ReadOptions) -> Graph:
    edges = list(graph.edges(data=options.weight or "weight"))
    return _from_edges("NetworkX", graph, edges, graph.is_directed(), options)


def _igraph(graph: Any, options: ReadOptions) -> Graph:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if len(set(names)) < len(names) or None in names:
        raise InputError("this igraph graph's vertex names are missing or repeated")
    attribute = options.weight or "weight"
    weights = graph.es[attribute] if attribute in graph.es.attributes() else [None] * graph.ecount()
    edges = [
        (names[u], names[v], w) for (u, v), w in zip(graph.get_edgelist(), weights, strict=True)
    ]
    return _from_edges("igraph", names, edges, graph.is_directed(), options)


def _rustworkx(graph: Any, options: ReadOptions) -> Graph:
    """Labels are node indices, as in rustworkx's own matchings."""

    def weight(payload: Any) -> Any:
        if isinstance(payload, dict):
            return payload.get(options.weight or "weight")
        return payload if isinstance(payload, Real) else None

    edges = [(u, v, weight(payload)) for u, v, payload in graph.weighted_edge_list()]
    return _from_edges(
        "rustworkx", graph.node_indices(), edges, hasattr(graph, "in_degree"), options
    )


def _networkit(graph: Any, options: ReadOptions) -> Graph:
    weighted = graph.isWeighted()
    edges = [(u, v, w if weighted else None) for u, v, w in graph.iterEdgesWeights()]
    return _from_edges("NetworKit", graph.iterNodes(), edges, graph.isDirected(), options)


def _sparse(matrix: Any, options: ReadOptions) -> Graph:
    """Every stored entry is an edge, zeros too."""
    options.refuse_others("a sparse matrix", "bipartite")
    if matrix.ndim != 2:
        raise InputError("a sparse matrix needs two dimensions to be a graph")
    check_graph_size(max(matrix.shape), matrix.nnz, "sparse matrix")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()  # which is what they mean in SciPy
    is_square = matrix.shape[0] == matrix.shape[1] and not options.bipartite
    rows, values = np.column_stack([entries.row, entries.col]), entries.data
    mirror = np.lexsort((entries.row, entries.col))
    own = np.lexsort((entries.col, entries.row))
    is_symmetric = np.array_equal(rows[own], rows[mirror, ::-1]) and np.array_equal(
        values[own], values[mirror]
    )
    kept = rows[:, 0] <= rows[:, 1] if is_square and is_symmetric else slice(None)
    weights = (np.abs(values) if values.dtype.kind == "c" else values)[kept].astype(np.float64)
    origin = Origin("sparse matrix", "SciPy", directed=not is_symmetric)
    return from_matrix(
        matrix.shape, rows[kept], None if values.dtype == bool else weights, origin, options, False
    )


def _arrow(table: Any, options: ReadOptions, name: str = "Arrow table") -> Graph:
    from .tables.arrow import from_table

    return from_table(table, options, name)


def _pandas(frame: Any, options: ReadOptions) -> Graph:
    import pyarrow as pa

    name, names = "pandas frame", [str(column) for column in frame.columns]
    series = [frame.iloc[:, place] for place in range(len(names))]
    columns = choose_columns(
        name, names, len(names), lambda c: series[c].dtype.kind in "iuf", options
    )
    places = [place for place in vars(columns).values() if place is not None]
    # Arrow would turn tuples into lists and refuse mixed types, so objects stay in Python.
    if any(series[place].dtype == object for place in places):
        rows = zip(*(series[place].tolist() for place in places), strict=True)
        return from_rows(
            rows,
            options,
            Origin(
                name,
                "table",
                describe_columns(columns, names),
                columns=column_names(columns, names),
            ),
        )
    table = pa.table(
        [pa.array(series[place]) for place in places], [names[place] for place in places]
    )
    graph = _arrow(
        table, replace(options, source=1, target=2, weight=3 if places[2:] else "none"), name
    )
    return replace(graph, origin=replace(graph.origin, details=describe_columns(columns, names)))


def _cugraph(graph: Any, options: ReadOptions) -> Graph:
    from .rapids import from_cugraph

    return from_cugraph(graph, options)


_CONVERTERS: list[tuple[str, str, Callable[[Any, ReadOptions], Graph]]] = [
    ("networkx", "is_directed", _networkx),
    ("igraph", "get_edgelist", _igraph),
    ("rustworkx", "weighted_edge_list", _rustworkx),
    ("networkit", "iterEdgesWeights", _networkit),
    ("cugraph", "view_edge_list", _cugraph),
    ("scipy", "tocoo", _sparse),
    ("pandas", "columns", _pandas),
    ("pyarrow", "column_names", _arrow),
    (
        "polars",
        "iter_rows",
        lambda frame, options: _arrow(frame.to_arrow(), options, "Polars frame"),
    ),
    (
        "cudf",
        "columns",
        lambda frame, options: _arrow(frame.to_arrow(preserve_index=False), options, "cuDF frame"),
    ),
]
