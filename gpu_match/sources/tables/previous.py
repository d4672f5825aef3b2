"""The pairs that a user had before: a file that `match` wrote, a table, or a Python collection."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, quoted, warn
from ...graph import Graph, find_edges, find_vertices
from ..text import as_text
from ..unpacking import load_bytes
from .cell_table import cell_table, ends_in, label_columns, names_no_vertex, spellings, table_text

_Listed = list[tuple[str, Any, Any]]  # where each pair was given, and its labels


@dataclass(frozen=True)
class Previous:
    kept: NDArray[np.int32]  # those that are still edges, with the lower vertex first
    gone: list[tuple[Any, ...]]  # the labels of the others


def read_previous(graph: Graph, previous: Any) -> Previous:
    is_file = isinstance(previous, str | os.PathLike)
    listed = _from_file(graph, previous) if is_file else _from_objects(graph, previous)
    columns = [
        _in_the_graph(graph, [row[1 + side] for row in listed], side, is_file) for side in (0, 1)
    ]
    pairs = list(zip(*columns, strict=True))
    seen: dict[str, Any] = {}
    unique = []
    for (place, *_), (u, v) in zip(listed, pairs, strict=True):
        if seen.get(str(u)) == str(v):  # listed from both ends
            continue
        for own, other in ((u, v), (v, u)):
            if str(own) in seen:
                raise InputError(f"{place}: {quoted(own)} is in two of the previous pairs")
            seen[str(own)] = str(other)
        unique.append((u, v))
    ends = find_vertices(graph, [label for pair in unique for label in pair]).reshape(-1, 2)
    if len(ends) and (ends < 0).all():
        warn(f"the graph has none of the previous pairs' labels, such as {quoted(unique[0][0])}")
    is_edge = find_edges(graph, ends) >= 0
    gone = [pair for pair, stays in zip(unique, is_edge, strict=True) if not stays]
    return Previous(np.sort(ends[is_edge], axis=1).astype(np.int32), gone)


def _in_the_graph(graph: Graph, labels: list[Any], side: int, is_file: bool) -> list[Any]:
    readings = spellings(graph, labels, side, is_file)
    is_known = np.array([find_vertices(graph, reading) >= 0 for reading in readings])
    # One that has left the graph is read as most of the others were.
    usual = 2 if is_known[2].any() else 1
    chosen = np.where(is_known.any(axis=0), is_known.argmax(axis=0), usual)
    return [readings[reading][row] for row, reading in enumerate(chosen.tolist())]


def _from_file(graph: Graph, path: str | os.PathLike[str]) -> _Listed:
    contents = load_bytes(path)
    if contents.data.lstrip().startswith(b'{"') or contents.suffix == ".json":
        try:
            return _from_objects(graph, json.loads(as_text(contents).data)["pairs"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{contents.name} is JSON, but not what match --json prints") from None

    def is_data(cells: list[str]) -> bool:
        return len(cells) > 1 and bool((find_vertices(graph, cells[:2]) >= 0).all())

    def is_header(cells: list[str]) -> bool:
        return bool(ends_in(graph, cells)) or whole.is_unfamiliar_header(graph, cells)

    whole = cell_table(table_text(contents))
    table = whole.body(is_header, is_data)
    table.announce_titles()
    ends, listed = ends_in(graph, table.header or []) or table.label_columns(), []
    for line, cells in table.rows:
        if len(cells) <= max(ends):
            raise table.error((line, cells), "is not a pair of labels")
        if all(labels := [cells[end] for end in ends]):  # or else it lists an unmatched vertex
            listed.append((f"{contents.name}, line {line}", labels[0], labels[1]))
    if not table.header:
        _question_first_pair(graph, listed)
    return listed


def _question_first_pair(graph: Graph, listed: _Listed) -> None:
    """Two words that the graph lacks may be a header, or a pair that has left."""
    if len(listed) < 2:
        return
    (place, *first), (_, *second) = listed[:2]
    are_words = not any(map(str.isdigit, "".join(first)))
    if are_words and names_no_vertex(graph, first) and not names_no_vertex(graph, second):
        warn(
            f"{place}: {' – '.join(map(quoted, first))} was read as a pair that has left the graph;"
            " if it is a header, call the columns vertex and partner"
        )


def _from_objects(graph: Graph, previous: Any) -> _Listed:
    if hasattr(previous, "columns"):
        previous = _rows_of_frame(graph, previous)
    elif isinstance(previous, Mapping):
        previous = [pair for pair in previous.items() if pair[1] is not None]
    pairs = getattr(previous, "pairs", previous)
    if not isinstance(pairs, Iterable):
        raise InputError(f"previous must be a file name, a table or pairs, not {quoted(previous)}")
    listed = []
    for position, pair in enumerate(pairs.tolist() if isinstance(pairs, np.ndarray) else pairs):
        labels = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(labels) != 2:
            raise InputError(f"previous[{position}] is {quoted(pair)}, not a pair of labels")
        listed.append((f"previous[{position}]", labels[0], labels[1]))
    return listed


def _rows_of_frame(graph: Graph, frame: Any) -> list[tuple[Any, ...]]:
    """Without those of unmatched vertices."""
    names = list(getattr(frame, "column_names", frame.columns))
    if len(names) < 2:
        raise InputError("a table of previous pairs needs two columns of labels")
    header = list(map(str, names))
    ends = [names[end] for end in ends_in(graph, header) or label_columns(header, rows=[])]
    frame = frame.dropna(subset=ends) if hasattr(frame, "dropna") else frame
    columns = (getattr(frame[end], "to_pylist", None) or frame[end].to_list for end in ends)
    return [row for row in zip(*(column() for column in columns), strict=True) if None not in row]
