"""The deletions that a user names with `only`: a file with one per line, or a Python collection."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, quoted
from ...graph import DeletionKind, Graph, find_edges, find_rows
from ..unpacking import load_bytes
from .cell_table import CellTable, cell_table, ends_in, table_text
from .cells import DELIMITER_NAMES, SPACES
from .columns import names_an_end
from .sample import Row
from .spreadsheet import is_own_header, unprotect

Named = list[tuple[str, list[Hashable]]]  # where each deletion was given, and its labels


def find_named(graph: Graph, only: Any, kind: DeletionKind) -> NDArray[np.intp]:
    """The ascending indices of the named vertices or edges."""
    is_file = isinstance(only, str | os.PathLike)
    named = _from_file(graph, only, kind) if is_file else _from_objects(only, kind)
    if not named:
        raise InputError(f"{only if is_file else 'only'} names no deletions")
    found = _find(graph, [labels for _, labels in named], kind)
    if len(missing := np.flatnonzero(found < 0)):
        place, labels = named[missing[0]]
        what = " – ".join(map(quoted, labels))
        raise InputError(f"{place}: the graph has no {kind.noun} {what}")
    return np.unique(found)


def _find(graph: Graph, rows: list[list[Any]], kind: DeletionKind) -> NDArray[np.intp]:
    vertices = find_rows(graph, rows, kind.ends)
    return vertices[:, 0] if kind is DeletionKind.VERTICES else find_edges(graph, vertices)


def _from_objects(only: Any, kind: DeletionKind) -> Named:
    if not isinstance(only, Iterable):
        raise InputError(f"only must be a file name or a list, not {quoted(only)}")
    named: Named = []
    for position, item in enumerate(only):
        is_pair = isinstance(item, Iterable) and not isinstance(item, str)
        labels = list(item) if kind is DeletionKind.EDGES and is_pair else [item]
        if len(labels) != kind.ends:
            raise InputError(f"only[{position}] is {quoted(item)}; an edge is a pair of labels")
        named.append((f"only[{position}]", labels))
    return named


def _from_file(graph: Graph, path: str | os.PathLike[str], kind: DeletionKind) -> Named:
    """The graph knows its labels, so the reading under which the most lines name one wins."""
    text = table_text(load_bytes(path))
    readings = []
    for delimiter in ("", *reversed(DELIMITER_NAMES)):
        try:
            readings.append(_read(graph, cell_table(text, delimiter), kind))
        except InputError:
            if not delimiter:
                raise
        if readings[-1][2].all():
            break
    table, rows, _ = max(readings, key=lambda reading: reading[2].sum())
    table.announce_titles()
    for line, labels in rows:
        if len(labels) < kind.ends:
            raise text.error(line, "an edge needs two labels; for vertices add --delete vertices")
    return [(f"{text.name}, line {line}", list(labels)) for line, labels in rows]


def _read(
    graph: Graph, table: CellTable, kind: DeletionKind
) -> tuple[CellTable, list[Row], NDArray[np.bool_]]:
    """The table's body, each row's labels, and whether the graph has that deletion."""

    def are_known(rows: list[list[str]]) -> NDArray[np.bool_]:
        return _find(graph, [[*cells, "", ""][: kind.ends] for cells in rows], kind) >= 0

    def columns_in(names: list[str]) -> tuple[int, ...] | None:
        if kind is DeletionKind.EDGES:
            return ends_in(graph, names)
        own = [name for name in graph.origin.columns[:2] if name]
        return next(
            ((n,) for n, name in enumerate(names) if name in own or names_an_end(name)), None
        )

    def is_header(cells: list[str]) -> bool:
        return bool(columns_in(cells)) or table.is_unfamiliar_header(graph, cells)

    if kind is DeletionKind.VERTICES and table.dialect.delimiter == SPACES:
        # `1 2` is an edge, and not vertex 1.
        table = replace(table, rows=[(line, [" ".join(cells)]) for line, cells in table.rows])
    table = table.body(is_header, lambda cells: are_known([cells])[0])
    columns = columns_in(table.header or []) or table.label_columns()[: kind.ends]
    plain = unprotect if is_own_header(table.header or []) else str

    # A line that starts like a comment is one, unless it names a deletion.
    marked = [x for x in table.text.lines() if x[2].lstrip().startswith(("#", "%"))]
    lines = dict(table.rows) | {line: table.dialect.split(text) for line, _, text in marked}
    rows = [
        (line, [plain(cells[place]) for place in columns if place < len(cells)])
        for line, cells in sorted(lines.items())
    ]
    known = are_known([labels for _, labels in rows])
    kept = known | ~np.isin(sorted(lines), [line for line, *_ in marked])
    return table, list(compress(rows, kept)), known[kept]
