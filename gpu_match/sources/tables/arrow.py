"""Arrow tables, and whatever converts to one, as edge lists."""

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
from ..options import ReadOptions
from .arrow_rows import text_column
from .columns import choose_columns, column_names, describe_columns


def from_table(
    table: Any, options: ReadOptions, name: str, vertices: Any = None, as_text: bool = False
) -> Graph:
    """`vertices` is an Arrow array of labels that count even without an edge."""
    options.refuse_others(name, "source", "target", "weight", "bipartite")
    names = table.column_names

    def holds_numbers(place: int) -> bool:
        kind = table.column(place).type
        return bool(
            pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)
        )

    columns = choose_columns(name, names, len(names), holds_numbers, options)
    ends = [_plain(table.column(place)) for place in (columns.source, columns.target)]
    if as_text:
        ends = [_as_text(column) for column in ends]
    for place, column in zip((columns.source, columns.target), ends, strict=True):
        may_lack = column.null_count or pa.types.is_floating(column.type)
        if may_lack and (row := column.is_null(nan_is_null=True).index(True).as_py()) >= 0:
            raise InputError(f"{name}, row {row}: column {quoted(names[place])} has no label")
    if options.bipartite:
        (left, (sources,)), (right, (targets,)) = (_number([column]) for column in ends)
        labels, numbers = (
            two_sides(left, right, ("left", "right"), as_text),
            [sources, targets + len(left)],
        )
    else:
        labels, numbers = _number([*ends, *([] if vertices is None else [_plain(vertices)])])

    weights = None
    if columns.weight is not None:
        try:
            weights = table.column(columns.weight).cast(pa.float64(), safe=False).to_numpy()
        except pa.ArrowException as error:
            raise InputError(
                f"{name}: {quoted(names[columns.weight])} is no weight: {error}"
            ) from None
    origin = Origin(
        name, "table", describe_columns(columns, names), columns=column_names(columns, names)
    )
    return build_graph(labels, np.column_stack(numbers[:2]), weights, origin, options)


def _as_text(column: Any) -> Any:
    if pa.types.is_floating(
        column.type
    ):  # pandas makes floats of whole numbers once one is missing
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
