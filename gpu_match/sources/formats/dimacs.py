"""DIMACS files: a `p` line of counts, then `e u v` for an edge or `a u v weight` for an arc.

The PACE challenges use the same `p` line, and then a plain `u v` for each edge.
"""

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

PROBLEM = re.compile(
    rb"(?m)^[ \t]*p[ \t]+(?:ocr[ \t]+(?P<fixed>\d{1,30})|(?P<kind>[a-z]+))"
    rb"[ \t]+(?P<vertices>\d{1,30})[ \t]+(?P<edges>\d{1,30})[ \t]*$"
)
_NOT_GRAPHS = {"cnf": "a SAT formula", "hs": "a hypergraph"}
_LETTERED_EDGE = re.compile(rb"(?m)^[ \t]*[ae][ \t]")
_UNKNOWN_LINE = re.compile(rb"(?m)^[ \t]*(?![aenpdvx][ \t]|c)\S")
_UNKNOWN_PACE_LINE = re.compile(rb"(?m)^[ \t]*(?![npdvx][ \t]|[c\d])\S")
_ALL_BUT_NUMBERS = re.compile(rb"(?m)^[ \t]*(?:[ae]|[cnpdvx].*)")


def read_dimacs(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a DIMACS file")
    if not (problem := PROBLEM.search(text.data)):
        raise InputError(f"{text.name} has no DIMACS problem line, such as `p edge 10 15`")
    line, kind = text.line_at(problem.start()), (problem["kind"] or b"ocr").decode()
    if kind in _NOT_GRAPHS:
        raise text.error(line, f"this is {_NOT_GRAPHS[kind]}, not a graph")
    vertices = int(problem["vertices"]) + int(problem["fixed"] or 0)
    declared = int(problem["edges"])
    check_graph_size(vertices, declared, f"{text.name}, line {line}")
    is_pace = not _LETTERED_EDGE.search(text.data)
    unknown = _UNKNOWN_PACE_LINE if is_pace else _UNKNOWN_LINE
    if odd := unknown.search(text.data) or PROBLEM.search(text.data, problem.end()):
        raise text.error(text.line_at(odd.start()), "expected a line that starts with c, n, e or a")

    body = read_number_lines(replace(text, data=_ALL_BUT_NUMBERS.sub(b"", text.data)), 0, 1, b"%")
    # In a flow problem, the cost follows two bounds.
    table = body.table([2] if is_pace else [2, 3, 5], "an edge")
    rows = body.vertices(table[:, :2], vertices)
    weights = body.values[table[:, -1]] if table.shape[1] > 2 else None
    directed = re.search(rb"(?m)^[ \t]*a[ \t]", text.data) is not None
    origin = Origin(text.name, "dimacs", text.details | {"problem": kind}, directed)
    graph = build_graph(
        Labels.numbered(vertices, first=1, as_text=True), rows, weights, origin, options
    )
    # Published colouring files count each edge once or twice, however often they list it.
    merged = () if directed or is_pace else (graph.edge_count, 2 * graph.edge_count)
    if declared not in (len(rows), *merged):
        raise text.error(line, f"the header declares {declared:,} edges, but {len(rows):,} follow")
    return graph
