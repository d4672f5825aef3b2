"""Arrow tables, and whatever converts to one, as edge lists or matrices."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import InputError, quoted
from ...graph import Graph, Origin
from ...graph.labels import Labels, LabelTable
from ..build import build_graph, number_integers, two_sides
from ..matrices import Dense, from_dense
from ..options import ReadOptions
from .arrow_rows import text_column
from .columns import Columns, Head, column_names, describe_columns
from .frames import HEAD_ROWS, as_cells, not_numbers, read_frame, shape_of, split_matrix
from .matrix_shape import COLUMNS_SEEN


def from_table(
    table: Any, options: ReadOptions, name: str, vertices: Any = None, as_text: bool = False
) -> Graph:
    """`vertices` is an Arrow array of labels that count even without an edge."""

    def holds_numbers(place: int) -> bool:
        kind = table.column(place).type
        return bool(
            pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        )

    top = table.slice(0, HEAD_ROWS)
    rows = as_cells(map(_values, top.columns[:COLUMNS_SEEN]))
    head = Head(name, table.column_names, rows, table.num_columns, holds_numbers)

    def read_edges(columns: Columns) -> Graph:
        options.refuse_others(name, "source", "target", "weight", "bipartite")
        origin = Origin(
            name, "table", describe_columns(columns, head), columns=column_names(columns, head)
        )
        return from_columns(table, columns, origin, options, vertices, as_text)

    def read_matrix() -> Graph:
        return _matrix(table, head, options, as_text)

    shape = shape_of(head, [table.column_names, *rows])
    return read_frame(head, shape, options, read_edges, read_matrix)


def _values(column: Any) -> list[Any]:
    """Python cannot hold every time that Arrow can, and a column that is not read must not fail."""
    return ["a time"] * len(column) if pa.types.is_temporal(column.type) else column.to_pylist()


def _matrix(table: Any, head: Head, options: ReadOptions, as_text: bool) -> Graph:
    named, places = split_matrix(head, options)
    values = np.empty((table.num_rows, len(places)))
    for column, place in enumerate(places):
        try:
            values[:, column] = table.column(place).cast(pa.float64(), safe=False)
        except pa.ArrowException:
            raise not_numbers(head, place) from None
    row_names, origin = None, Origin(head.where, "matrix")
    if named is not None:
        labels = _plain(table.column(named))
        row_names = (_as_text(labels) if as_text else labels).to_pylist()
        origin = Origin(head.where, "matrix", columns=(head.name(named), "", ""))
    matrix = Dense(values, row_names, list(map(head.name, places)), as_text)
    return from_dense(matrix, origin, options)


def from_columns(
    table: Any,
    columns: Columns,
    origin: Origin,
    options: ReadOptions,
    vertices: Any = None,
    as_text: bool = False,
) -> Graph:
    name, names = origin.name, table.column_names
    ends = [_plain(table.column(place)) for place in (columns.source, columns.target)]
    if as_text:
        ends = [_as_text(column) for column in ends]
    for place, column in zip((columns.source, columns.target), ends, strict=True):
        may_lack = column.null_count or pa.types.is_floating(column.type)
        if may_lack and (row := column.is_null(nan_is_null=True).index(True).as_py()) >= 0:
            raise InputError(f"{name}, row {row}: column {quoted(names[place])} has no label")
    if options.bipartite:
        (left, (sources,)), (right, (targets,)) = (_number([column]) for column in ends)
        rows = np.column_stack([sources, targets])
        labels = two_sides(left, right, rows, as_text)
    else:
        labels, numbers = _number([*ends, *([] if vertices is None else [_plain(vertices)])])
        rows = np.column_stack(numbers[:2])

    weights = None
    if columns.weight is not None:
        try:
            weights = table.column(columns.weight).cast(pa.float64(), safe=False).to_numpy()
        except pa.ArrowException as error:
            raise InputError(
                f"{name}: {quoted(names[columns.weight])} is no weight: {error}"
            ) from None
    return build_graph(labels, rows, weights, origin, options)


def _as_text(column: Any) -> Any:
    # pandas makes floats of whole numbers once one is missing.
    if pa.types.is_floating(column.type):
        column = pc.if_else(column.is_nan(), None, column)
        with suppress(pa.ArrowInvalid):
            column = column.cast(pa.int64())
    return column.cast(pa.large_string())


def _plain(column: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        value_type = column.type.value_type
        if pa.types.is_string_view(value_type):  # Arrow cannot decode these directly
            column = column.cast(pa.dictionary(column.type.index_type, pa.large_string()))
        column = column.cast(column.type.value_type)
    is_text = pa.types.is_string(column.type) or pa.types.is_string_view(column.type)
    column = column.cast(pa.large_string()) if is_text else column
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _number(columns: list[Any]) -> tuple[Labels, list[NDArray[Any]]]:
    """The distinct labels, and each column as positions among them."""
    if all(pa.types.is_large_string(column.type) for column in columns):
        table = LabelTable()
        numbers = [table.add(text_column(column)) for column in columns]
        return table.labels(), numbers
    cuts = np.cumsum([len(column) for column in columns])[:-1]
    if all(pa.types.is_integer(column.type) for column in columns):
        values = np.concatenate([column.to_numpy() for column in columns])
        if values.dtype.kind in "iu":  # NumPy would join int64 and uint64 as floats
            labels, positions = number_integers(values)
            return labels, np.split(positions, cuts)
    seen: dict[Any, int] = {}
    try:
        flat = [seen.setdefault(x, len(seen)) for column in columns for x in column.to_pylist()]
    except TypeError:
        raise InputError(f"a column of {columns[0].type} cannot hold labels") from None
    return Labels.of_objects(list(seen)), np.split(np.array(flat, np.int32), cuts)
