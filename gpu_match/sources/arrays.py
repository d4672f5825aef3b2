"""A NumPy array to Graph: rows of edges, two rows of ends, or a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from ..graph import Graph, Origin
from .build import build_graph, number_integers
from .matrices import Dense, from_dense
from .options import ReadOptions
from .rows import from_rows


def from_array(array: NDArray[Any], options: ReadOptions, is_tensor: bool = False) -> Graph:
    if array.size == 0:
        return from_rows([], options)
    if array.ndim != 2:
        raise InputError(
            f"an array needs two dimensions to be a graph, not the shape {array.shape}"
        )
    height, width = array.shape
    is_numeric = array.dtype.kind in "biuf"
    is_wide = (height > 3 and width > 4) or height == width == 4
    if options.format == "matrix" or (options.format is None and is_numeric and is_wide):
        return from_nested(array, options)
    options.refuse_others("an array of edges", "bipartite")
    array = np.asarray(array)
    # PyTorch Geometric keeps its edges in two rows.
    if height == 2 and (width > 3 or (is_tensor and options.format is None)):
        return _from_edges(array.T, options, "column")
    if width not in (2, 3):
        raise InputError(
            f"an edge array has the shape (edges, 2), (edges, 3) or (2, edges), not {array.shape};"
            ' for a matrix, give format="matrix"'
        )
    graph = _from_edges(array, options, "row")
    if options.format is None and is_numeric and (doubt := _other_reading(array)):
        warn(f'each row of the array was read as an edge, as format="edgelist" confirms; {doubt}')
    return graph


def _other_reading(array: NDArray[Any]) -> str:
    if array.shape == (2, 3) and array.dtype.kind in "iu":
        return "if each column is one, pass its transpose"
    if array.shape == (3, 3) and (np.isin(array, (0, 1)).all() or (array == array.T).all()):
        return 'if it is a matrix, give format="matrix"'
    return ""


def from_nested(rows: Any, options: ReadOptions) -> Graph:
    """A matrix, from an array or from lists. None or a masked value is a blank."""
    options.refuse_others("a matrix", "bipartite", "zeros")
    try:
        values = np.ma.filled(np.ma.asarray(rows, np.float64), np.nan)
    except (TypeError, ValueError, OverflowError):
        values = np.empty(0)
    if values.ndim != 2:
        raise InputError("a matrix needs rows of one length, which hold numbers or None")
    return from_dense(Dense(np.asarray(values)), Origin("array", "matrix"), options)


def _from_edges(array: NDArray[Any], options: ReadOptions, noun: str) -> Graph:
    ends = array[:, :2]
    if ends.dtype.kind == "f":
        # Weights make the whole array floating point; its labels still have to be exact.
        exact = (np.abs(ends) < 2.0 ** (np.finfo(ends.dtype).nmant + 1)) & (ends == np.rint(ends))
        if not exact.all():
            row = int(np.flatnonzero(~exact.all(axis=1))[0])
            raise InputError(
                f"{noun} {row}: {ends[row].tolist()} are not two exact whole numbers;"
                ' for a matrix, give format="matrix"'
            )
        ends = ends.astype(np.int64)
    if ends.dtype.kind not in "iu":
        return from_rows(array.tolist(), options)
    if options.bipartite:
        extra = [[]] * len(ends) if array.shape[1] == 2 else array[:, 2:].tolist()
        return from_rows(([*e, *w] for e, w in zip(ends.tolist(), extra, strict=True)), options)
    labels, rows = number_integers(ends.ravel())
    weights = array[:, 2].astype(np.float64) if array.shape[1] == 3 else None
    return build_graph(labels, rows.reshape(-1, 2), weights, Origin("array", "array"), options)
