"""Matrices to Graph: sparse ones, and tables with a value for each row and column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted, warn
from ..graph import Graph, Origin
from ..graph.labels import Labels
from ..limits import check_graph_size, check_memory
from .build import build_graph, two_sides
from .options import ReadOptions

_SIDES = "row", "column"
_TOTALS = {"total", "totals", "grand total", "sum", "all"}


@dataclass(frozen=True)
class Dense:
    values: NDArray[np.float64]  # NaN is a blank
    row_names: Sequence[Any] | None = None
    column_names: Sequence[Any] | None = None
    as_text: bool = False  # it is from a file, where labels are text and numbers start from 1


def from_entries(
    shape: tuple[int, int],
    entries: NDArray[np.integer[Any]],
    weights: NDArray[np.float64] | None,
    origin: Origin,
    options: ReadOptions,
    as_text: bool,
    first: int,
) -> Graph:
    """Rows and columns are numbered from `first`, and are the same vertices only in a square."""
    if weights is not None and options.zeros == "drop":
        entries, weights = entries[weights != 0], weights[weights != 0]
    if shape[0] == shape[1] and not options.bipartite:
        labels = Labels.numbered(shape[0], first=first, as_text=as_text)
        return build_graph(labels, entries, weights, origin, options)
    check_memory(200 * sum(shape), origin.name)
    rows, columns = (range(first, count + first) for count in shape)
    ends = entries.astype(np.int64)
    labels = two_sides(rows, columns, ends, as_text, _SIDES)
    return build_graph(labels, ends, weights, replace(_two_sided(origin), sides=_SIDES), options)


def _two_sided(origin: Origin) -> Origin:
    return replace(origin, directed=False, details=origin.details | {"sides": "rows and columns"})


def from_sparse(matrix: Any, options: ReadOptions, origin: Origin, as_text: bool = False) -> Graph:
    """Every stored entry of SciPy's is an edge, zeros too."""
    options.refuse_others("a sparse matrix", "bipartite", "zeros")
    if matrix.ndim != 2:
        raise InputError(f"{origin.name} needs two dimensions to be a graph")
    check_graph_size(max(matrix.shape), matrix.nnz, origin.name)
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
    return from_entries(
        matrix.shape,
        rows[kept],
        None if values.dtype == bool else weights,
        replace(origin, directed=not is_symmetric),
        options,
        as_text,
        first=0,
    )


def from_dense(matrix: Dense, origin: Origin, options: ReadOptions) -> Graph:
    """A blank or an infinity is no edge, and nor is a zero unless the options keep those."""
    matrix = _aligned(matrix, origin.name, options)
    values, (height, width) = matrix.values, matrix.values.shape
    is_one_set = height == width and matrix.row_names is matrix.column_names
    is_one_set &= not options.bipartite
    is_edge = _edges_among(values, is_one_set, origin.name, options)
    is_weighted = not (values[is_edge] == 1).all()
    if is_one_set:
        is_edge, is_directed = _undirected(values, is_edge, origin.name, options)
        origin = replace(origin, directed=is_directed)
    zeros = "edges of weight 0" if options.zeros == "keep" else "no edge"
    details = {"matrix": f"{height:,} × {width:,}", "zeros": zeros}
    origin = replace(origin, details=origin.details | details)

    entries, weights = np.argwhere(is_edge), values[is_edge] if is_weighted else None
    if matrix.row_names is None and matrix.column_names is None:
        as_text, first = matrix.as_text, int(matrix.as_text)
        return from_entries((height, width), entries, weights, origin, options, as_text, first)
    if is_one_set:
        labels = Labels.of_objects(matrix.row_names or [])
    else:
        labels, origin = _named_sides(matrix, entries, origin, options)
    return build_graph(labels, entries, weights, origin, options)


def _aligned(matrix: Dense, where: str, options: ReadOptions) -> Dense:
    """If the rows and columns are the same things, they get one list of names, in one order."""
    rows, columns = matrix.row_names, matrix.column_names
    for side, names in zip(_SIDES, (rows, columns), strict=True):
        if any(name is None or name != name for name in names or []):
            raise InputError(f"{where}: a {side} of the matrix has no name")
        for name, count in Counter(map(str, names or [])).items():
            if count > 1:
                raise InputError(f"{where}: {count} {side}s are named {quoted(name)}")
            if name.casefold() in _TOTALS:
                warn(f"{where}: the {side} {quoted(name)} was read as a vertex; remove any totals")
    if options.bipartite or matrix.values.shape[0] != matrix.values.shape[1]:
        return matrix
    if rows is None or columns is None or are_named_by_r(rows, columns):
        return replace(matrix, row_names=rows or columns, column_names=rows or columns)
    places = {str(name): place for place, name in enumerate(columns)}
    if places.keys() != set(map(str, rows)):
        return matrix
    order = [places[str(name)] for name in rows]
    return replace(matrix, values=matrix.values[:, order], column_names=rows)


def are_named_by_r(rows: Sequence[Any], columns: Sequence[Any]) -> bool:
    """R keeps a column's name from being a number: it writes row 1 as column V1 or X1."""
    if len(rows) != len(columns) or not all(str(name).isdecimal() for name in rows):
        return False
    return any([f"{letter}{name}" for name in rows] == list(columns) for letter in "VX")


def _edges_among(
    values: NDArray[np.float64], is_one_set: bool, where: str, options: ReadOptions
) -> NDArray[np.bool_]:
    is_filled, is_zero = np.isfinite(values), values == 0
    is_edge, is_blank = is_filled & ~is_zero, ~is_filled
    if is_one_set:
        np.fill_diagonal(is_zero, False)
        np.fill_diagonal(is_blank, False)
    # In a table of costs a zero is the best choice, and beside blanks it must mean something else.
    is_doubtful = (is_blank.any() or not is_one_set) and (values[is_edge] != 1).any()
    if options.zeros is None and is_doubtful and is_zero.any():
        warn(
            f"{where}: each zero ({np.count_nonzero(is_zero):,} in all) was read as no edge;"
            " say which is meant with --zeros drop, or --zeros keep for edges of weight 0"
        )
    return np.asarray(is_edge | is_zero if options.zeros == "keep" else is_edge)


def _undirected(
    values: NDArray[np.float64], is_edge: NDArray[np.bool_], where: str, options: ReadOptions
) -> tuple[NDArray[np.bool_], bool]:
    """The entries to read, and whether they have a direction. A mirror image is no repeat."""
    if (is_edge == is_edge.T).all() and (values == values.T)[is_edge].all():
        return np.triu(is_edge), False
    if is_edge.diagonal().any() and options.bipartite is None:
        warn(
            f"{where}: rows and columns were read as the same vertices, though the matrix is not"
            " symmetric and has a diagonal; say which with --bipartite or --no-bipartite"
        )
    return is_edge, bool(np.triu(is_edge, 1).any() and np.tril(is_edge, -1).any())


def _named_sides(
    matrix: Dense, entries: NDArray[np.intp], origin: Origin, options: ReadOptions
) -> tuple[Labels, Origin]:
    """The labels, with the rows' first. `entries` is changed to hold positions among them."""
    (height, width), first = matrix.values.shape, int(matrix.as_text)
    rows = matrix.row_names or range(first, height + first)
    columns = matrix.column_names or range(first, width + first)
    origin = replace(
        origin, columns=(origin.columns[0] or "row", origin.columns[1] or "column", "")
    )
    if matrix.row_names and matrix.column_names and not options.bipartite:
        places = {str(name): place for place, name in enumerate(rows)}
        shared = [name for name in columns if str(name) in places]
        if not shared or options.bipartite is False:
            labels = Labels.of_objects([*rows, *(x for x in columns if str(x) not in places)])
            numbers = np.array([places.setdefault(str(name), len(places)) for name in columns])
            entries[:, 1] = numbers[entries[:, 1]]
            sided = replace(_two_sided(origin), second_side=labels.keys[height:])
            return labels, origin if shared else sided
        if not str(shared[0]).isdecimal():
            warn(
                f"{origin.name}: {quoted(shared[0])} names a row and a column, which were read as"
                " two vertices as other names differ; say which with --bipartite or --no-bipartite"
            )
    labels = two_sides(rows, columns, entries, matrix.as_text, _SIDES)
    return labels, replace(_two_sided(origin), sides=_SIDES)
