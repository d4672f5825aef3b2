"""Results as files: CSV or Parquet tables, HTML reports, and NumPy batches of matchings."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..atomic import check_output, replacing
from ..graph import DeletionKind
from ..graph.labels import Labels
from ..results import DeletionTable, Matching
from ..results.base import FileName, Result
from ..sources.tables.spreadsheet import EDGE_COLUMNS, PAIR_COLUMNS, TABLE_COLUMNS, protect
from .pair_table import columns_of, pairs_by_side

TABLE_SUFFIXES = (".csv", ".parquet")
REPORT_SUFFIXES = (".html", ".htm")
BATCH_SUFFIXES = (".npz", ".npy")
_ROWS_AT_ONCE = 1 << 17

Columns = dict[str, list[Any] | NDArray[np.float64]]


def save_report(result: Result, name: FileName) -> None:
    check_output(path := Path(name), REPORT_SUFFIXES)
    page = result.to_html().encode("utf-8", "replace")
    with replacing(path) as file:
        file.write(page)


def save_table(table: DeletionTable, path: FileName) -> None:
    def parts() -> Iterator[Columns]:
        names = EDGE_COLUMNS if table._kind is DeletionKind.EDGES else PAIR_COLUMNS[:1]
        columns = ("stands_for",) * table._is_uneven + TABLE_COLUMNS
        for start in range(0, max(len(table), 1), _ROWS_AT_ONCE):
            part = table[start : start + _ROWS_AT_ONCE]
            numbers = {name: getattr(part, name) for name in columns}
            yield _label_columns(names, part.deleted) | numbers

    _save(parts(), path)


def save_pairs(matching: Matching, path: FileName) -> None:
    _save(iter([_label_columns(PAIR_COLUMNS, pairs_by_side(matching))]), path)


def save_pair_table(matching: Matching, path: FileName, unmatched: bool) -> None:
    def as_text(column: Any) -> Any:
        if not isinstance(column, list):
            return column
        return [None if label is None else str(label) for label in column]

    _save(iter([{k: as_text(v) for k, v in columns_of(matching, unmatched).items()}]), path)


def write_pairs(matching: Matching, file: BinaryIO) -> None:
    _write_csv([_label_columns(PAIR_COLUMNS, pairs_by_side(matching))], file)


def save_batch(mates: NDArray[np.int32], labels: Labels, path: Path) -> None:
    with replacing(path) as file:
        if path.suffix.lower() == ".npy":
            np.save(file, mates)
        else:
            np.savez(file, mates=mates, labels=np.array(list(map(str, labels)), dtype=str))


def _label_columns(names: Sequence[str], rows: list[tuple[Any, ...]]) -> Columns:
    return {name: [str(row[place]) for row in rows] for place, name in enumerate(names)}


def _save(parts: Iterator[Columns], name: FileName) -> None:
    check_output(path := Path(name), TABLE_SUFFIXES)
    with replacing(path) as file:
        (_write_csv if path.suffix.lower() == ".csv" else _write_parquet)(parts, file)


def _write_csv(parts: Iterable[Columns], file: BinaryIO) -> None:
    for number, part in enumerate(parts):
        columns = [
            map(_protected, column) if isinstance(column, list) else _cells(column)
            for column in part.values()
        ]
        text = io.StringIO()
        header = [list(map(protect, part))] if number == 0 else []
        csv.writer(text, lineterminator="\n").writerows(chain(header, zip(*columns, strict=True)))
        file.write(text.getvalue().encode("utf-8", "replace"))


def _protected(label: str | None) -> str:
    return "" if label is None else protect(label)


def _cells(numbers: NDArray[np.float64]) -> Iterator[str]:
    return ("" if number != number else repr(number) for number in numbers.tolist())


def _write_parquet(parts: Iterable[Columns], file: BinaryIO) -> None:
    import pyarrow as pa
    from pyarrow import parquet

    def kind(column: object) -> Any:
        return pa.string() if isinstance(column, list) else pa.float64()

    tables = (pa.table({k: pa.array(v, kind(v)) for k, v in part.items()}) for part in parts)
    first = next(tables)
    with parquet.ParquetWriter(file, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_table(table)
