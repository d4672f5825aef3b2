"""METIS and Chaco files: a line of counts, then each vertex's neighbours on a line of their own."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, quoted
from ...graph import Graph, Origin, pair_codes
from ...graph.labels import Labels
from ...limits import check_graph_size
from ..build import build_graph
from ..options import ReadOptions
from ..text import Text
from .numbers import NumberLines, read_number_lines

_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+0*([01]{1,3})(?:\s+(\d{1,6}))?)?\s*", re.A)


@dataclass(frozen=True)
class _Header:
    line: int
    body_offset: int
    vertices: int
    edges: int
    vertex_values: int  # a size and weights, ahead of the neighbours
    edge_weights: bool


def read_metis(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a METIS file")
    header = _read_header(text)
    check_graph_size(header.vertices, header.edges, f"{text.name}, line {header.line}")
    body = read_number_lines(text, header.body_offset, header.line + 1, b"%")
    counts = _vertex_lines(body, header)

    step = 1 + header.edge_weights
    degrees, leftover = np.divmod(counts - header.vertex_values, step)
    if len(odd := np.flatnonzero((degrees < 0) | (leftover != 0))):
        expected = (
            f"{header.vertex_values} vertex values" if degrees[odd[0]] < 0 else "edge weights"
        )
        raise text.error(int(body.lines[odd[0]]), f"the header promises {expected}; one is missing")
    tails = np.repeat(np.arange(len(counts), dtype=np.int32), degrees)
    positions = step * np.arange(len(tails)) + header.vertex_values * (tails.astype(np.intp) + 1)
    rows = np.column_stack([tails, body.vertices(positions, header.vertices)])
    _check_listed_twice(body, header, rows)

    labels = Labels.numbered(header.vertices, first=1, as_text=True)
    weights = body.values[positions + 1] if header.edge_weights else None
    # Listing each edge from both ends is the format, not a repeat.
    kept = rows[:, 0] <= rows[:, 1]
    if weights is not None and options.weight != "none":
        _check_weights_agree(body, rows, weights)
    origin = Origin(text.name, "metis", text.details)
    return build_graph(
        labels, rows[kept], None if weights is None else weights[kept], origin, options
    )


def has_metis_shape(text: Text) -> bool:
    """Whether the first line could be a header that counts the lines below it."""
    try:
        header = _read_header(text)
    except InputError:
        return False
    lines = text.data.count(b"\n", header.body_offset) - text.data.count(
        b"\n%", header.body_offset - 1
    )
    blank_tail = text.data[-4096:].count(b"\n") - text.data[-4096:].rstrip().count(b"\n")
    return header.edges > 0 and lines - blank_tail < header.vertices <= lines + 1


def _read_header(text: Text) -> _Header:
    for number, offset, line in text.lines():
        if not line.strip() or line.lstrip().startswith("%"):
            continue
        if not (fields := _HEADER.fullmatch(line.replace("\xa0", " "))):
            raise text.error(
                number,
                f"{quoted(line)} is not a METIS header (vertices, edges, format code);"
                " for an edge list, give --format edgelist",
            )
        has_size, has_weights, edge_weights = (bit == "1" for bit in (fields[3] or "").zfill(3))
        vertex_values = has_size + has_weights * max(int(fields[4] or 1), 1)
        body = offset + len(line.encode()) + 1
        return _Header(number, body, int(fields[1]), int(fields[2]), vertex_values, edge_weights)
    raise InputError(f"{text.name} holds only comments")


def _vertex_lines(body: NumberLines, header: _Header) -> NDArray[np.int64]:
    """The number of values on each vertex's line. Editors drop blank lines from a file's end."""
    if len(extra := np.flatnonzero(body.counts[header.vertices :])):
        line = int(body.lines[header.vertices + extra[0]])
        message = f"the header declares {header.vertices:,} vertices, and this line is past them"
        raise body.text.error(line, f"{message} (a blank line is a vertex without edges)")
    expected_values = 2 * header.edges * (1 + header.edge_weights)
    is_complete = not header.vertex_values and len(body.values) == expected_values
    if len(body.counts) < header.vertices and not is_complete:
        message = f"the file ends after {len(body.counts):,} of its {header.vertices:,} vertices"
        raise body.text.error(body.text.data.count(b"\n"), message)
    return body.counts[: header.vertices]


def _check_listed_twice(body: NumberLines, header: _Header, rows: NDArray[np.int32]) -> None:
    upward, downward = (
        np.sort(pair_codes(rows[chosen]))
        for chosen in (rows[:, 0] < rows[:, 1], rows[:, 0] > rows[:, 1])
    )
    if not np.array_equal(upward, downward) and len(lone := np.setxor1d(upward, downward)):
        u, v = rows[np.flatnonzero(pair_codes(rows) == lone[0])[0]].tolist()
        message = f"vertex {u + 1} lists {v + 1}, but vertex {v + 1} does not list {u + 1}"
        raise body.text.error(int(body.lines[u]), message)
    # Writers count a loop as one edge, as half of one, or not at all.
    loops = len(rows) - len(upward) - len(downward)
    if not len(upward) <= header.edges <= len(upward) + loops:
        message = f"the header declares {header.edges:,} edges, but {len(upward):,} are listed"
        raise body.text.error(header.line, message)


def _check_weights_agree(
    body: NumberLines, rows: NDArray[np.int32], weights: NDArray[np.float64]
) -> None:
    order = np.lexsort((weights, pair_codes(rows)))
    upward, downward = (
        order[side[order]] for side in (rows[:, 0] < rows[:, 1], rows[:, 0] > rows[:, 1])
    )
    if len(upward) == len(downward):
        for row in downward[~np.isclose(weights[upward], weights[downward], 0, 0, equal_nan=True)][
            :1
        ]:
            u, v = rows[row].tolist()
            message = f"vertices {u + 1} and {v + 1} give their edge different weights"
            raise body.text.error(int(body.lines[u]), message)
