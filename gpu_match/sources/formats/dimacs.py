"""DIMACS files: a `p` line of counts, then `e u v` for an edge or `a u v weight` for an arc."""

import re
from dataclasses import replace

from ...errors import InputError
from ...graph import Graph, Origin
from ...graph.labels import Labels
from ...limits import check_graph_size
from ..build import build_graph
from ..options import ReadOptions
from ..text import Text
from .numbers import read_number_lines

PROBLEM = re.compile(rb"(?m)^[ \t]*p[ \t]+([a-z]+)[ \t]+(\d{1,30})[ \t]+(\d{1,30})[ \t]*$")
_UNKNOWN_LINE = re.compile(rb"(?m)^[ \t]*(?![aenpdvx][ \t]|c)\S")
_ALL_BUT_NUMBERS = re.compile(rb"(?m)^[ \t]*(?:[ae]|[cnpdvx].*)")


def read_dimacs(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a DIMACS file")
    if not (problem := PROBLEM.search(text.data)):
        raise InputError(f"{text.name} has no DIMACS problem line, such as `p edge 10 15`")
    line, vertices, declared = text.line_at(problem.start()), int(problem[2]), int(problem[3])
    check_graph_size(vertices, declared, f"{text.name}, line {line}")
    if odd := _UNKNOWN_LINE.search(text.data) or PROBLEM.search(text.data, problem.end()):
        raise text.error(text.line_at(odd.start()), "expected a line that starts with c, n, e or a")

    body = read_number_lines(replace(text, data=_ALL_BUT_NUMBERS.sub(b"", text.data)), 0, 1, b"%")
    table = body.table([2, 3, 5], "an edge")  # in a flow problem, the cost follows two bounds
    rows = body.vertices(table[:, :2], vertices)
    weights = body.values[table[:, -1]] if table.shape[1] > 2 else None
    directed = re.search(rb"(?m)^[ \t]*a[ \t]", text.data) is not None
    origin = Origin(text.name, "dimacs", text.details | {"problem": problem[1].decode()}, directed)
    graph = build_graph(
        Labels.numbered(vertices, first=1, as_text=True), rows, weights, origin, options
    )
    # Published colouring files count each edge once or twice, however often they list it.
    if declared not in (
        (len(rows),) if directed else (len(rows), graph.edge_count, 2 * graph.edge_count)
    ):
        raise text.error(line, f"the header declares {declared:,} edges, but {len(rows):,} follow")
    return graph
