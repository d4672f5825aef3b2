"""A pandas frame, as an edge list or a matrix."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph import Graph, Origin
from ..matrices import Dense, from_dense
from ..options import TABLE_OPTIONS, ReadOptions
from ..rows import from_rows
from .arrow import from_columns
from .columns import Columns, Head, column_names, describe_columns
from .frames import HEAD_ROWS, as_cells, not_numbers, read_frame, shape_of, split_matrix
from .matrix_shape import COLUMNS_SEEN, Rows, Verdict


def from_pandas(frame: Any, options: ReadOptions) -> Graph:
    names, kinds = list(map(str, frame.columns)), [dtype.kind for dtype in frame.dtypes]
    top = frame.iloc[:HEAD_ROWS, :COLUMNS_SEEN]
    rows = as_cells(column.tolist() for _, column in top.items())
    head = Head("pandas frame", names, rows, len(names), lambda place: kinds[place] in "iuf")
    is_numeric = set(kinds) <= set("biuf")
    is_pivoted = is_numeric and None not in (frame.index.name, frame.columns.name)
    if is_pivoted and options.format is None and not options.chooses_columns:
        options = replace(options, format="matrix")
    shape = shape_of(head, _grid(frame, head))
    if is_numeric and _is_numbered(frame.columns) and head.width > 3:  # as if made from an array
        shape = max(shape, Verdict.MAYBE)
    return read_frame(
        head,
        shape,
        options,
        lambda columns: _edges(frame, head, columns, options),
        lambda: _matrix(frame, head, options),
    )


def _is_numbered(index: Any) -> bool:
    """Whether it is only what pandas gives by default."""
    is_plain = index.name is None and index.dtype.kind in "iu"
    return is_plain and np.array_equal(index, np.arange(len(index)))


def _grid(frame: Any, head: Head) -> Rows:
    index, names = frame.index, head.names or []
    if _is_numbered(frame.columns) and _is_numbered(index):
        return head.rows if head.width <= COLUMNS_SEEN else [["", *names], *_indexed(frame, head)]
    # Filtering an edge list leaves an index of numbers, which names nothing.
    is_square = frame.shape[0] == frame.shape[1] and set(index) == set(frame.columns)
    has_names = is_square or (index.dtype.kind == "O" and index.nlevels == 1)
    return [["", *names], *_indexed(frame, head)] if has_names else [names, *head.rows]


def _indexed(frame: Any, head: Head) -> Rows:
    return [[str(name), *row] for name, row in zip(frame.index, head.rows, strict=False)]


def _edges(frame: Any, head: Head, columns: Columns, options: ReadOptions) -> Graph:
    options.refuse_others(head.where, *TABLE_OPTIONS)
    details, names = describe_columns(columns, head), column_names(columns, head)
    origin = Origin(head.where, "table", details, columns=names)
    series = [frame.iloc[:, place] for place in vars(columns).values() if place is not None]
    # Arrow would turn tuples into lists and refuse mixed types, so objects stay in Python.
    if any(column.dtype == object for column in series):
        return from_rows(zip(*(column.tolist() for column in series), strict=True), options, origin)
    table = pa.table(list(map(pa.array, series)), list(names[: len(series)]))
    return from_columns(table, Columns(0, 1, 2 if series[2:] else None), origin, options)


def _matrix(frame: Any, head: Head, options: ReadOptions) -> Graph:
    named, places = split_matrix(head, options)
    values = np.empty((len(frame), len(places)))
    for column, place in enumerate(places):
        try:
            values[:, column] = frame.iloc[:, place].to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise not_numbers(head, place) from None
    rows, columns = frame.index if named is None else frame.iloc[:, named], frame.columns[places]
    titles = (str(side.name or "").replace("Unnamed: 0", "") for side in (rows, columns))
    is_shuffled = set(rows) == set(columns) and list(rows) != list(columns)
    names = (None if _is_numbered(x) and not is_shuffled else x.tolist() for x in (rows, columns))
    origin = Origin(head.where, "matrix", columns=(next(titles), next(titles), ""))
    return from_dense(Dense(values, next(names), next(names)), origin, options)
