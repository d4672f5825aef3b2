"""Other libraries' tables, matrices and graphs. Each is recognised by name and never imported."""

from collections.abc import Callable, Hashable, Iterable
from numbers import Real
from typing import Any

from ..errors import InputError, quoted
from ..graph import Graph, Origin
from .arrays import from_array
from .label_doubts import question_labels
from .matrices import from_sparse
from .options import ReadOptions
from .rows import from_rows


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
    return from_sparse(matrix, options, Origin("sparse matrix", "SciPy"))


def _arrow(table: Any, options: ReadOptions, name: str = "Arrow table") -> Graph:
    from .tables.arrow import from_table

    return question_labels(from_table(table, options, name), options)


def _pandas(frame: Any, options: ReadOptions) -> Graph:
    from .tables.pandas_frame import from_pandas

    return question_labels(from_pandas(frame, options), options)


def _tensor(tensor: Any, options: ReadOptions) -> Graph:
    try:
        array = tensor.detach().cpu().numpy()
    except (TypeError, RuntimeError) as error:
        raise InputError(f"this tensor does not convert to an array: {error}") from None
    return from_array(array, options, is_tensor=True)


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
    ("torch", "detach", _tensor),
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
