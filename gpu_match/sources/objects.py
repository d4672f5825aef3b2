"""Python objects to Graph."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, quoted
from ..graph import Graph, Origin
from ..labels import Labels
from .build import build_graph, number_integers
from .files import read_graph
from .options import ReadOptions


def as_graph(source: Any) -> Graph:
    """Make a Graph from a file name, a generator specification, or rows of edges.

    Rows are `(u, v)` or `(u, v, weight)`, in a list, a NumPy or CuPy array, or a cuDF frame; a
    `cugraph.Graph` also works. Labels may be any hashable
    objects, and results hand the same objects back.

    >>> as_graph([("a", "b"), ("b", "a"), ("b", "c")])
    <Graph rows: 3 vertices, 2 edges>
    >>> as_graph("grid:3x4")
    <Graph grid:3x4: 12 vertices, 17 edges>
    """
    if isinstance(source, Graph):
        return source
    if isinstance(source, str | os.PathLike):
        return read_graph(source)
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "cugraph" in libraries or ("cudf" in libraries and hasattr(source, "columns")):
        from .rapids import from_cudf, from_cugraph

        return (from_cugraph if "cugraph" in libraries else from_cudf)(source, ReadOptions())
    if "cupy" in libraries:
        return _from_array(source.get())
    if isinstance(source, np.ndarray):
        return _from_array(source)
    if isinstance(source, Sequence | Set | Iterator) and not isinstance(source, bytes):
        return _from_rows(source)
    raise InputError(
        f"cannot make a graph from a {type(source).__name__}; pass a file name, a generator such as"
        " 'grid:10x10', or a list or array of (u, v) pairs"
    )


def _from_array(array: NDArray[Any]) -> Graph:
    if array.size == 0:
        return _from_rows([])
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
        return _from_rows(array.tolist())
    labels, rows = number_integers(ends.ravel())
    weights = array[:, 2].astype(np.float64) if array.shape[1] == 3 else None
    return build_graph(labels, rows.reshape(-1, 2), weights, Origin("array", "array"))


def _from_rows(rows: Iterable[Any]) -> Graph:
    numbers: dict[Hashable, int] = {}
    ends: list[int] = []
    weights: list[float] = []
    width = 0
    for position, row in enumerate(rows):
        try:
            width = width or len(row)
            if isinstance(row, str | bytes | dict) or len(row) != width or width not in (2, 3):
                raise ValueError
            u, v, *weight = row
            ends += numbers.setdefault(u, len(numbers)), numbers.setdefault(v, len(numbers))
            weights += map(float, weight)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"row {position} is {quoted(row)}; rows must all be (u, v) or all (u, v, weight),"
                " with hashable labels"
            ) from None
        if u is None or v is None or u != u or v != v:
            raise InputError(f"row {position} is {quoted(row)}, which lacks a label")
    return build_graph(
        Labels.of_objects(list(numbers)),
        np.array(ends, np.int32).reshape(-1, 2),
        np.array(weights) if width == 3 else None,
        Origin("rows", "rows"),
    )
