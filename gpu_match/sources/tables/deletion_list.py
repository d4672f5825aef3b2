"""The deletions that a user names with `only`: a file with one per line, or a Python collection."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, quoted
from ...graph import DeletionKind, Graph, find_edges, find_rows
from ..text import load_text
from .cells import DELIMITER_NAMES, PADDING, Dialect
from .columns import names_an_end, names_both_ends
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
    text = load_text(path)
    lines = [(number, line) for number, _, line in text.lines() if line.strip(PADDING + ",;")]

    def read(delimiter: str) -> tuple[list[tuple[int, list[str]]], NDArray[np.bool_]]:
        rows = [(number, Dialect(delimiter).split(line)) for number, line in lines]
        if rows and is_own_header(rows[0][1]):
            rows = [(number, list(map(unprotect, cells))) for number, cells in rows[1:]]
        elif kind is DeletionKind.VERTICES and delimiter == " ":  # `1 2` is an edge, not vertex 1
            rows = [(n, cells if len(cells) == 1 else [" ".join(cells)]) for n, cells in rows]
        padded = [[*cells, "", ""][: kind.ends] for _, cells in rows]
        return rows, _find(graph, padded, kind) >= 0

    rows, known = max(map(read, reversed(DELIMITER_NAMES)), key=lambda reading: reading[1].sum())
    rows_kept = [
        (number, cells, is_known)
        for (number, cells), is_known in zip(rows, known, strict=True)
        if is_known or not "".join(cells).startswith(("#", "%"))
    ]
    named: Named = []
    for place, (number, cells, is_known) in enumerate(rows_kept):
        is_header = (
            names_both_ends(cells)
            if kind is DeletionKind.EDGES
            else names_an_end("".join(cells[:1]))
        )
        if place == 0 and is_header and not is_known:
            continue
        if len(cells) < kind.ends:
            raise text.error(number, "an edge needs two labels; for vertices add --delete vertices")
        named.append((f"{text.name}, line {number}", list(cells[: kind.ends])))
    return named
