"""What all typed tables share: pandas, Polars, Arrow, cuDF and Parquet."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError, quoted
from ...graph import Graph
from ..options import ReadOptions
from .columns import Columns, Head, choose_columns, find_column
from .doubts import COULD_BE_A_MATRIX, doubting, question_columns
from .matrix_shape import Rows, Verdict, is_a_matrix

HEAD_ROWS = 200


def as_cells(columns: Iterable[Sequence[Any]]) -> list[list[str]]:
    """Rows of text, from columns of values."""

    def cell(value: Any) -> str:
        text = str(int(value) if isinstance(value, bool) else value)
        return "" if text in ("None", "nan", "<NA>", "NaT") else text

    return [list(map(cell, row)) for row in zip(*columns, strict=True)]


def shape_of(head: Head, grid: Rows) -> Verdict:
    """`grid` is the head as a CSV file would have it, with any names above and to the left."""
    return is_a_matrix(grid, is_whole=len(head.rows) < HEAD_ROWS)


def read_frame(
    head: Head,
    shape: Verdict,
    options: ReadOptions,
    read_edges: Callable[[Columns], Graph],
    read_matrix: Callable[[], Graph],
) -> Graph:
    """`shape` says whether it looks like a matrix. The options may overrule that."""
    if options.format == "matrix":
        verdict = Verdict.YES
    elif options.format == "edgelist" or options.chooses_columns:
        verdict = Verdict.NO
    else:
        verdict = shape
    if verdict is Verdict.YES:
        options.refuse_others("a matrix", "source", "bipartite", "zeros")
        return read_matrix()
    is_doubtful = verdict is Verdict.MAYBE
    with doubting(head.where, COULD_BE_A_MATRIX * is_doubtful):
        columns = choose_columns(head, options)
        graph = read_edges(columns)
    question_columns(head, columns, replace(options, format="edgelist") if is_doubtful else options)
    return graph


def split_matrix(head: Head, options: ReadOptions) -> tuple[int | None, list[int]]:
    """The column of the rows' names, if there is one, and the columns of values."""
    names = head.names or []
    if options.source is None:
        is_index = head.name(0) == "Unnamed: 0" or (head.width and not head.holds_numbers(0))
        named = 0 if is_index and not set(head.column(0)) <= {"0", "1"} else None
    elif options.source == "none":
        named = None
    else:
        named = find_column(head.where, "--source", options.source, names, head.width)
    return named, [place for place in range(head.width) if place != named]


def not_numbers(head: Head, place: int) -> InputError:
    return InputError(
        f"{head.where}: the matrix's column {quoted(head.name(place))} is not numbers"
    )
