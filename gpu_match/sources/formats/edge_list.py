"""Edge lists: a row per edge, as in SNAP, CSV and TSV files.

`_read_rows` defines what a block of lines means and names the line of any fault. Large blocks go to
Arrow's parser first, and come back to `_read_rows` if they are anything but regular.
"""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import InputWarning, quoted
from ...graph import Graph, Origin
from ...graph.labels import FIRST_HASHED_KEY, Labels, LabelTable, TextColumn
from ..build import build_graph, two_sides
from ..options import ReadOptions
from ..tables.cells import SPACES, is_missing, is_number, parse_number
from ..tables.columns import Columns, choose_columns, column_names, describe_columns
from ..tables.layout import Layout, describe, find_layout
from ..tables.spreadsheet import is_own_header, unprotect
from ..text import Text
from .declarations import read_declarations

_ARROW_FROM_BYTES = 1 << 18  # below this, importing Arrow costs more than it saves
_MOST_LOOKALIKE_CHECKS = 100_000
_NETWORKX_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,})]+)")

Block = tuple[TextColumn, TextColumn, NDArray[np.float64]]


@dataclass(frozen=True)
class _Table:
    text: Text
    layout: Layout
    columns: Columns
    decimal: str
    protected: bool  # written by gpu-match, with spreadsheet formulas defused


def read_edge_list(text: Text, options: ReadOptions) -> Graph:
    layout = find_layout(text, options.header)
    columns = _choose_columns(text, layout, options)
    protected = is_own_header(layout.header or [])
    table = _Table(
        text, layout, columns, options.decimal or _decimal_mark(text, layout, columns), protected
    )

    declared = read_declarations(text, layout.sample[0].offset if layout.sample else len(text.data))
    is_bipartite = options.bipartite or declared.bipartite
    left = LabelTable()
    right = LabelTable() if is_bipartite else left
    for table_of_side, count in zip((left, right), declared.sides, strict=False):
        table_of_side.add(TextColumn.of(list(map(str, range(1, count + 1)))))
    rows, weights = [np.empty((0, 2), np.int32)], [np.empty(0)]
    for sources, targets, values in _parsed_blocks(table):
        rows.append(np.column_stack([left.add(sources), right.add(targets)]))
        weights.append(values)

    ends, labels = np.concatenate(rows), left.labels()
    rows.clear()
    declared.check(
        text, len(ends), (len(labels), len(right.labels()) if is_bipartite else len(labels))
    )
    details = text.details | describe(layout) | describe_columns(columns, layout.header)
    if is_bipartite:
        ends[:, 1] += len(labels)
        labels = two_sides(labels, right.labels(), ("left", "right"), as_text=True)
        details["sides"] = "left and right"
    elif labels.keys.max(initial=0) >= FIRST_HASHED_KEY and (
        not text.data.isascii() or re.search(rb"\.0", text.data)
    ):
        _warn_of_lookalikes(text.name, labels)
    origin = Origin(
        text.name,
        "edgelist",
        details,
        declared.directed,
        columns=column_names(columns, layout.header),
        sides=("left", "right") if is_bipartite else None,
    )
    return build_graph(
        labels, ends, None if columns.weight is None else np.concatenate(weights), origin, options
    )


def _parsed_blocks(table: _Table) -> Iterator[Block]:
    """Arrow parses each block on another thread while the caller numbers the last one's labels."""
    if not table.layout.sample:
        return
    first, quotes = table.layout.sample[0], table.layout.dialect.delimiter != SPACES
    with ThreadPoolExecutor(1) as pool:
        blocks = table.text.blocks(first.offset, first.number, quotes)
        started = (
            (pool.submit(_read_regular, table, block), block, line) for line, block in blocks
        )
        for current, _ in pairwise(chain(started, [None])):
            if current is not None:
                parsed, block, line = current
                yield parsed.result() or _read_rows(table, block, line)


def _warn_of_lookalikes(name: str, labels: Labels) -> None:
    """Spreadsheets and operating systems respell labels in ways that nobody can see or means."""
    hashed = np.flatnonzero(labels.keys >= FIRST_HASHED_KEY)[:_MOST_LOOKALIKE_CHECKS]
    plainer = {}
    for label in labels.take(hashed):
        if not unicodedata.is_normalized("NFC", label):
            plainer[unicodedata.normalize("NFC", label)] = label
        elif label.endswith(".0") and label[:-2].isdecimal():
            plainer[label[:-2]] = label
    table = LabelTable()
    table.add(TextColumn.of(list(plainer)))
    for place in np.flatnonzero(np.isin(table.labels().keys, labels.keys) if plainer else [])[:1]:
        plain, label = list(plainer.items())[place]
        message = f"{name}: {plain!a} and {label!a} are different labels, so they are two vertices"
        warnings.warn(message, InputWarning, stacklevel=2)


def _sampled(layout: Layout, column: int) -> list[str]:
    return [_weight_text("".join(row.cells[column : column + 1])) for row in layout.sample]


def _weight_text(cell: str) -> str:
    if cell.startswith("{"):  # networkx.write_edgelist puts a dictionary in the third column
        return found[1] if (found := _NETWORKX_WEIGHT.search(cell)) else ""
    return cell


def _choose_columns(text: Text, layout: Layout, options: ReadOptions) -> Columns:
    def holds_numbers(column: int) -> bool:
        cells = [cell for cell in _sampled(layout, column) if not is_missing(cell)]
        return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)

    first_used = next((c for c in range(layout.width - 2) if any(_sampled(layout, c))), None)
    first_used = max(layout.width - 2, 0) if first_used is None else first_used
    first_used = 0 if layout.header else first_used
    return choose_columns(
        text.name, layout.header, layout.width, holds_numbers, options, first_used
    )


def _decimal_mark(text: Text, layout: Layout, columns: Columns) -> str:
    """The mark under which the most sampled weights are numbers; on a draw, the delimiter's own."""
    cells = [] if columns.weight is None else _sampled(layout, columns.weight)
    points, commas = (sum(parse_number(cell, mark) is not None for cell in cells) for mark in ".,")
    if points != commas:
        return "." if points > commas else ","
    delimiter = layout.dialect.delimiter
    doubtful = {";": ".", ",": None}.get(delimiter, ",")
    for cell, row in zip(cells, layout.sample, strict=False):
        if doubtful and doubtful in cell and all(parse_number(cell, m) is not None for m in ".,"):
            raise text.error(
                row.number,
                f"the weight {quoted(cell)} could hold a decimal mark or a thousands separator;"
                " give the decimal mark with --decimal . or --decimal ,",
            )
    return "," if delimiter == ";" else "."


def _read_rows(table: _Table, block: bytes, first_line: int) -> Block:
    text, layout, columns = table.text, table.layout, table.columns
    source, target, weight = columns.source, columns.target, columns.weight
    needed = max(source, target, weight or 0) + 1
    sources: list[str] = []
    targets: list[str] = []
    weights: list[float] = []
    for line, cells in layout.dialect.rows(text, block.decode(), first_line):
        if cells == layout.header:  # joined files repeat it
            continue
        if len(cells) < needed or any(cells[layout.width :]):
            row = quoted(layout.dialect.delimiter.join(cells))
            raise text.error(line, f"expected {layout.width} columns, found {len(cells)}: {row}")
        if not cells[source] or not cells[target]:
            raise text.error(
                line, f"column {(target if cells[source] else source) + 1} has no label"
            )
        sources.append(cells[source])
        targets.append(cells[target])
        if weight is not None:
            if (value := parse_number(_weight_text(cells[weight]), table.decimal)) is None:
                raise text.error(
                    line,
                    f"the weight {quoted(cells[weight])} is not a number;"
                    " choose another column with --weight, or --weight none",
                )
            weights.append(value)
    if table.protected:
        sources, targets = list(map(unprotect, sources)), list(map(unprotect, targets))
    return TextColumn.of(sources), TextColumn.of(targets), np.array(weights)


def _read_regular(table: _Table, block: bytes) -> Block | None:
    if len(block) < _ARROW_FROM_BYTES or table.protected:
        return None
    from ..tables.arrow_rows import read_regular_block

    return read_regular_block(block, table.layout, table.columns, table.decimal)
